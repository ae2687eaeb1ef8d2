//! The declaration of every option.

use std::{ffi::OsString, path::PathBuf, sync::LazyLock, time::Duration};

use super::{
    declaration::{Declaration, Group},
    values::{Form, FromText, PriorModel},
};
use crate::{
    embedding::DEFAULT_ENCODER,
    links::gold::Convention,
    progress::Observer,
    run::train::DEFAULT_SEED,
    sides::BySide,
    text::{pieces::Pieces, rules::Rules, split::Split, tokens::MAX_SIDE_TOKENS},
};

pub(super) const DEFAULT_CHECKPOINT_EVERY: Duration = Duration::from_secs(600);

/// How pairs are read, learned from and linked. The defaults are the `bayalign` command's, and a
/// value out of range is an [`Error::Usage`](crate::Error::Usage) when the options are used.
///
/// Reading. A saved model or a prior passes its own choices on to new text.
///
/// ```
/// use bayalign::{Options, Pieces, Split};
///
/// let pairs = [("▁The ▁c ar", "▁El ▁co che"), ("▁A ▁c ar", "")];
/// let options = Options::new().pieces(Pieces::SentencePiece).split(Split::Unicode).keep_case(true);
/// assert!(options.train(pairs).is_ok());
/// assert!(options.clone().strict(true).train(pairs).is_err());
/// assert!(options.max_length(1).train(pairs).is_err());
/// ```
///
/// Training:
///
/// ```
/// use std::time::Duration;
/// # let text = std::fs::read_to_string("examples/corpus.txt")?;
/// # let general = text.lines().filter_map(|line| line.split_once("|||"));
/// # let folder = tempfile::tempdir()?;
/// # let (terms, progress) = (folder.path().join("terms.tsv"), folder.path().join("run"));
/// # std::fs::write(&terms, "gasket\tjunta\n")?;
/// let (prior, _) = bayalign::Aligner::train(general)?;
/// let options = bayalign::Options::new()
///     .thorough(true)
///     .prior(&prior)
///     .dictionary(terms)
///     .entries([("worn", "gastada", 5.0)])
///     .seed(7)
///     .checkpoint(progress, Duration::from_secs(600));
/// let found = options.train([("the worn gasket", "la junta gastada")])?.alignments()?;
/// assert_eq!(found[0].links, bayalign::parse_links("0-0 1-2 2-1")?.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// Links:
///
/// ```
/// # let text = std::fs::read_to_string("examples/corpus.txt")?;
/// # let pairs = text.lines().filter_map(|line| line.split_once("|||"));
/// let found = bayalign::Options::new().threshold(0.6).scores(true).train(pairs)?.alignments()?;
/// assert!(found[0].score > Some(0.5));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Options {
    pub(crate) given: Given,
    /// Only a program can give these two, so they have no declaration.
    pub(crate) entries: Vec<(String, String, f64)>,
    pub(crate) observer: Option<Observer>,
    /// How the files of a person's links are written. Only a command can say.
    pub(crate) convention: Convention,
}

/// An option, as a front end sees it.
pub struct DeclaredOption {
    /// Its name in Python. With hyphens for the underscores, it is the flag's.
    pub name: &'static str,
    /// What the user is asked for and told.
    pub declaration: Declaration,
    /// Gives it the value that some words stand for. An error says what was expected.
    pub set: fn(&mut Options, &[OsString]) -> Result<(), String>,
}

/// Each entry is `name: type = declaration;`. It makes a field of `Given` and an item of `OPTIONS`.
/// If `=> pub fn name` follows under a doc comment, it also makes the Rust method. An option whose
/// method does more than store its argument has that in [`super::methods`].
macro_rules! declare_options {
    ($($name:ident: $type:ty = $declaration:expr $(=> $(#[$doc:meta])+ pub fn $method:ident)?;)*) => {
        /// The value of each option that was given.
        #[derive(Clone, Debug, Default)]
        pub(crate) struct Given {
            $(pub $name: Option<$type>,)*
        }

        /// Every option, in the order of `--help`.
        pub static OPTIONS: LazyLock<Vec<DeclaredOption>> = LazyLock::new(|| vec![$(
            DeclaredOption {
                name: stringify!($name),
                declaration: $declaration,
                set: |options, words| {
                    options.given.$name = Some(FromText::from_text(words)?);
                    Ok(())
                },
            },
        )*]);

        impl Options {$($(
            $(#[$doc])+
            pub fn $method(mut self, $name: $type) -> Self {
                self.given.$name = Some($name);
                self
            }
        )?)*}
    };
}

declare_options! {
    raw: bool = Declaration::new(
        Group::Tokens,
        Form::Flag,
        "Tokenise the text first. Words and punctuation are split apart, in any script",
    ) =>
    /// Finds the words of untokenised text, in any script. [`Tokeniser`](crate::Tokeniser) says
    /// where they are.
    pub fn raw;

    whole_words: bool = Declaration::new(
        Group::Tokens,
        Form::Flag,
        "Do not split at hyphens and apostrophes. It applies to raw text, and suits languages \
         such as Tagalog, Swahili and Uzbek",
    ) =>
    /// In raw text, keeps words with hyphens or apostrophes whole.
    pub fn whole_words;

    token_rules: usize = Declaration::new(
        Group::Tokens,
        Form::Integer(1..=Rules::LATEST.version().into()),
        "The version of the tokenising rules. Models saved in formats 1 to 3 use version 1 \
         [default: the saved model's, or else the latest]",
    ) =>
    /// The version of the rules that make words of text. Models of formats 1 to 3 have version 1.
    pub fn token_rules;

    pieces: Pieces = Declaration::new(
        Group::Tokens,
        Form::choice::<Pieces>(),
        "The text is split into subword pieces. The model learns from whole words, and links \
         count pieces",
    )
    .value_name("KIND") =>
    /// Takes the tokens for subword pieces: learns from whole words, and links their pieces.
    pub fn pieces;

    split: Split = Declaration::new(
        Group::Tokens,
        Form::choice::<Split>(),
        "The white space that separates tokens in tokenised text [default: ascii]",
    ) =>
    /// What counts as white space between tokens.
    pub fn split;

    strict: bool = Declaration::new(
        Group::Strictness,
        Form::Flag,
        "Stop at the first bad line. By default it gets a warning and an empty output line",
    ) =>
    /// Fails at a bad pair, instead of warning and giving it no links.
    pub fn strict;

    keep_case: bool = Declaration::new(Group::Words, Form::Flag, "Do not fold case") =>
    /// Tells words apart by case.
    pub fn keep_case;

    max_length: usize = Declaration::new(
        Group::Words,
        Form::Integer(1..=MAX_SIDE_TOKENS as u64),
        "Skip pairs with more than N tokens on a side [default: 2000]",
    ) =>
    /// Skips pairs with more tokens on a side: 2,000 by default, and 4,095 at most.
    pub fn max_length;

    links: Vec<PathBuf> = Declaration::new(
        Group::OutsideLinks,
        Form::Paths,
        "Start training from the links in FILE. It has one column, forward<TAB>reverse, or \
         GIZA++'s A3 format. Give the option twice for separate forward and reverse files",
    );

    gold: PathBuf = Declaration::new(
        Group::GivenLinks,
        Form::Links,
        "Learn from corrected links for some of the lines. Those pairs keep their links, and \
         the others follow the same conventions. Any format that `score-aer` reads will do. An \
         empty line means that the pair is not annotated",
    )
    .conflicts_with(&["counts"]);

    fixed_links: PathBuf = Declaration::new(
        Group::GivenLinks,
        Form::Links,
        "Keep these links, and align the other words. Use it for pairs that are only partly \
         annotated",
    )
    .conflicts_with(&["counts"]);

    thorough: bool = Declaration::new(
        Group::Model,
        Form::Flag,
        "Train longer, for better links. It takes several times as long, and adds suffixes and \
         fertility to the model",
    ) =>
    /// Takes several times as long for better links.
    pub fn thorough;

    prior: PriorModel = Declaration::new(
        Group::Model,
        Form::Model,
        "Use a saved model as prior knowledge. FILE comes from --save-counts or `sum-counts`, \
         on other text",
    )
    .conflicts_with(&["counts"]);

    dictionary: PathBuf = Declaration::new(
        Group::Model,
        Form::Dictionary,
        "Use known translations as prior knowledge. FILE is a TBX glossary, or has lines of \
         source<TAB>target, with an optional count in a third column",
    )
    .conflicts_with(&["counts"]);

    dictionary_languages: BySide<String> = Declaration::new(
        Group::Model,
        Form::Languages,
        "The source and target languages to take from a TBX glossary, such as en,de",
    );

    pretrained: Option<String> = Declaration::new(
        Group::Encoder,
        Form::FlagOrName,
        format!(
            "Use a pretrained multilingual encoder. It is more accurate and much slower. NAME is \
             a folder or a model on the Hugging Face hub [default: {DEFAULT_ENCODER}]"
        ),
    );

    pretrained_layer: usize = Declaration::new(
        Group::Encoder,
        Form::Integer(0..=u64::MAX),
        "The encoder's layer to use, counted from 1. It implies --pretrained [default: just \
         over half way up]",
    ) =>
    /// As [`Self::pretrained`], with the vectors of this layer.
    pub fn encoder_layer;

    checkpoint: PathBuf = Declaration::new(
        Group::Checkpoints,
        Form::Path,
        "Save progress to FILE, and resume from it. On a signal, the run saves and exits with \
         status 75",
    );

    checkpoint_every: Duration =
        Declaration::new(Group::Checkpoints, Form::Seconds, "Time between checkpoints")
            .default(DEFAULT_CHECKPOINT_EVERY.as_secs())
            .requires("checkpoint");

    seed: u64 = Declaration::new(Group::Seed, Form::Integer(0..=u64::MAX), "Seed for random choices")
        .default(DEFAULT_SEED) =>
    /// Seeds the random choices. The default is 1.
    pub fn seed;

    forward: bool = Declaration::new(
        Group::Linking,
        Form::Flag,
        "Print only the forward links. Each target word then has at most one",
    )
    .conflicts_with(&["reverse", "threshold"]);

    reverse: bool = Declaration::new(
        Group::Linking,
        Form::Flag,
        "Print only the reverse links. Each source word then has at most one",
    )
    .conflicts_with(&["threshold"]);

    threshold: f32 = Declaration::new(
        Group::Linking,
        Form::Probability,
        "The minimum probability of a symmetric link. Raise it for higher precision [default: \
         0.3, or 0.4 for a thorough model]",
    ) =>
    /// The least probability of a symmetric link, in place of the model's own.
    pub fn threshold;

    scores: bool = Declaration::new(
        Group::Linking,
        Form::Flag,
        "Add a score from 0 to 1, for filtering. With the default model it is the probability \
         that the pair is a complete translation, so keep pairs that score 0.5 or more",
    ) =>
    /// Also scores each pair as a translation.
    pub fn scores;
}
