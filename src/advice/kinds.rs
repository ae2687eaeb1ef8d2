//! The kinds of advice.

/// What may fix an error or a warning.
///
/// ```
/// use bayalign::Advice;
///
/// fn word(advice: &Advice) -> Option<&str> {
///     match advice {
///         Advice::ReadRaw => Some("tick the box for raw text"),
///         _ => None,
///     }
/// }
/// assert!(word(&Advice::ReadRaw).is_some());
/// ```
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Advice {
    // Reading text
    /// Say how the sides are laid out: with a separator, in two files, or as CSV.
    StateLayout,
    /// Say which delimiter the CSV has.
    StateDelimiter,
    /// Say which legacy code page the text is in.
    StateEncoding,
    /// Say that the text has a header row, and on which line.
    StateHeader,
    /// Choose the source and the target among the columns, keys or languages.
    ChooseColumns {
        /// The likeliest two: names, or numbers counted from 1.
        likely: Option<[String; 2]>,
    },
    /// Have the text split into words.
    ReadRaw,
    /// Say which kind of subword pieces the text has.
    ReadPieces {
        /// `sentencepiece` or `bpe`.
        kind: &'static str,
    },
    /// Split tokens at any Unicode white space.
    SplitAtUnicodeSpaces,
    /// Allow longer sentences.
    RaiseMaxLength,
    /// Read both texts with the same value of a setting.
    ReadAlike {
        /// Its name as files store it: `keep-case`, `split` or `raw`.
        setting: &'static str,
    },
    /// Ask for the forward or the reverse links alone.
    ChooseDirection,

    // Files of links
    /// State how the file writes its links. `None` leaves a setting as it is.
    LinkConvention {
        /// Whether positions count from 1.
        one_based: Option<bool>,
        /// Whether the target position comes first.
        target_first: Option<bool>,
    },
    /// Split the text into the tokens that the links count.
    SameTokens,
    /// Give one label to each of the tokens that the links count.
    LabelTheTokens,
    /// Give one set of links for each pair: a symmetrised one, or one direction.
    OneSetOfLinks,
    /// Give the links of both directions.
    BothDirections,
    /// Give links as lines of `i-j`.
    PharaohLinks,
    /// State that the gold links cover only the first pairs.
    PartialGold,
    /// Choose the lines that have links.
    ChooseLines,

    // States, counts and checkpoints
    /// Send the output to a file or a pipe, not to the terminal.
    RedirectOutput,
    /// Read the text into a state first.
    MakeState,
    /// Use a counts file as a model or a prior, and not as a corpus.
    UseAsModel,
    /// Go back to the setting that the checkpoint was made with, or delete the checkpoint.
    RestoreSetting {
        /// The setting's name in the checkpoint.
        name: String,
        /// Its value there.
        then: String,
        /// Its value in this run.
        now: String,
    },

    // The default model
    /// Bring in more text, a prior, a dictionary or a pretrained encoder.
    BringKnowledge,
    /// Ask for scores, which tell the false pairs from the true.
    FilterByScore,
    /// Score a corpus in the run that trains on it, which leaves each pair out.
    ScoreInTraining,
    /// Say that the text is cut into pieces, so that they are joined into words.
    JoinPieces,
    /// Train a state before its counts are taken.
    TrainBeforeSumming,
    /// Give a shard the sum of all the shards as they are now.
    SumShards,

    // Pretrained encoders
    /// Fetch the encoder where there is a network, and name the folder that it is copied to.
    CopyEncoder {
        /// Its name on the Hugging Face hub.
        name: String,
    },
    /// Name the encoder that the model was trained with, or a folder with a copy of it.
    UseSameEncoder,
    /// Encode the text first, with the encoder that the rest was encoded with.
    EncodeText,
    /// Leave the encoder out, or choose one that knows both languages.
    ChooseEncoder,
    /// Delete the encoder's damaged file, and fetch it again.
    FetchEncoderAgain,

    // The published models
    /// Train the state with these models first, in order; with none named, with any model.
    TrainFirst {
        /// Their names, such as `ibm1` and `hmm`.
        models: Vec<String>,
    },
    /// Keep to the one direction that is trained, or train these models in both first.
    KeepToDirection {
        /// `forward` or `reverse`.
        direction: String,
        /// Their names, in order.
        models: Vec<String>,
    },
    /// Train a model on the links, or merge the two directions by a heuristic.
    TrainOrSymmetrise,
    /// Train every input in the same directions.
    TrainSameDirections,
    /// Keep fewer samples, by a longer lag.
    KeepFewerSamples,
    /// Keep more samples, by a shorter burn-in or lag.
    KeepMoreSamples,
    /// Resample the Dirichlet concentrations too.
    ResampleConcentrations,

    // Later kinds come last, so that the order of the earlier ones stays as it is.
    /// Score the pairs with more text, a model of other text, or a pretrained encoder.
    ScoreWithMoreText,
    /// Name the key under which records have their spans.
    NameSpans,
    /// Say how the labels mark spans, or what their numbers stand for.
    StateScheme,
    /// Train the default model on the state first.
    TrainDefaultModel,
    /// Choose the source and the target among the languages of a glossary.
    ChooseDictionaryLanguages,
}
