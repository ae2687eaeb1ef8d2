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
        "The text is not tokenised: split it into words and punctuation marks, in any script",
    )
 =>
    /// Finds the words of untokenised text, in any script. [`Tokeniser`](crate::Tokeniser) says
    /// where they are.
    pub fn raw;

    whole_words: bool = Declaration::new(
        Group::Tokens,
        Form::Flag,
        "In raw text, keep words with hyphens or apostrophes whole, as Tagalog, Swahili and Uzbek need",
    ) =>
    /// In raw text, keeps words with hyphens or apostrophes whole.
    pub fn whole_words;

    token_rules: usize = Declaration::new(
        Group::Tokens,
        Form::Integer(1..=Rules::LATEST.version().into()),
        "The version of the rules that make words of text; 1 is that of models of formats 1 to 3 \
         [default: a saved model's, or else the latest]",
    ) =>
    /// The version of the rules that make words of text. Models of formats 1 to 3 have version 1.
    pub fn token_rules;

    pieces: Pieces = Declaration::new(
        Group::Tokens,
        Form::choice::<Pieces>(),
        "The tokens are subword pieces: learn from whole words, and link their pieces",
    )
    .value_name("KIND") =>
    /// Takes the tokens for subword pieces: learns from whole words, and links their pieces.
    pub fn pieces;

    split: Split = Declaration::new(
        Group::Tokens,
        Form::choice::<Split>(),
        "What separates tokens, unless the text is raw [default: ascii]",
    ) =>
    /// What counts as white space between tokens.
    pub fn split;

    strict: bool = Declaration::new(
        Group::Strictness,
        Form::Flag,
        "Stop at a bad line, instead of warning and giving it an empty output line",
    ) =>
    /// Fails at a bad pair, instead of warning and giving it no links.
    pub fn strict;

    keep_case: bool = Declaration::new(Group::Words, Form::Flag, "Tell words apart by case") =>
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
        "Start from these links: one column, forward<TAB>reverse, or GIZA++'s A3. Give it twice \
         for a forward and a reverse file",
    );

    gold: PathBuf = Declaration::new(
        Group::GivenLinks,
        Form::Links,
        "Correct links for some lines, in any form that `score-aer` reads. Those pairs keep them, \
         and the rest follow their conventions. An empty line is a pair that is not annotated",
    )
    .conflicts_with(&["counts"]);

    fixed_links: PathBuf = Declaration::new(
        Group::GivenLinks,
        Form::Links,
        "Links that are kept and learnt from, while the rest of each pair is filled in",
    )
    .conflicts_with(&["counts"]);

    thorough: bool = Declaration::new(
        Group::Model,
        Form::Flag,
        "Take several times as long for better links: adds suffixes, fertility and more sweeps",
    ) =>
    /// Takes several times as long for better links.
    pub fn thorough;

    prior: PriorModel = Declaration::new(
        Group::Model,
        Form::Model,
        "Learn on top of the counts of other text, from `sum-counts` or --save-counts",
    )
    .conflicts_with(&["counts"]);

    dictionary: PathBuf = Declaration::new(
        Group::Model,
        Form::Dictionary,
        "Known translations: a TBX glossary, or lines of source, a tab, target, and perhaps a tab \
         and a count",
    )
    .conflicts_with(&["counts"]);

    dictionary_languages: BySide<String> = Declaration::new(
        Group::Model,
        Form::Languages,
        "The source and the target among the languages of a TBX glossary, such as en,de",
    );

    pretrained: Option<String> = Declaration::new(
        Group::Encoder,
        Form::FlagOrName,
        format!(
            "Use a multilingual encoder as the prior, which is slower and more accurate. NAME is a \
             folder or a name on the Hugging Face hub [default: {DEFAULT_ENCODER}]"
        ),
    );

    pretrained_layer: usize = Declaration::new(
        Group::Encoder,
        Form::Integer(0..=u64::MAX),
        "The encoder's layer, counted from 1; implies --pretrained [default: just over half way up]",
    ) =>
    /// As [`Self::pretrained`], with the vectors of this layer.
    pub fn encoder_layer;

    checkpoint: PathBuf = Declaration::new(
        Group::Checkpoints,
        Form::Path,
        "Save progress to FILE, and resume from it if it exists; a signal saves too, and exits 75",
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
        "Print the forward links alone: each target word has at most one",
    )
    .conflicts_with(&["reverse", "threshold"]);

    reverse: bool = Declaration::new(
        Group::Linking,
        Form::Flag,
        "Print the reverse links alone: each source word has at most one",
    )
    .conflicts_with(&["threshold"]);

    threshold: f32 = Declaration::new(
        Group::Linking,
        Form::Probability,
        "The least probability of a symmetric link; raise it for precision [default: 0.3; 0.4 for \
         a thorough model]",
    ) =>
    /// The least probability of a symmetric link, in place of the model's own.
    pub fn threshold;

    scores: bool = Declaration::new(
        Group::Linking,
        Form::Flag,
        "Add a last column from 0 to 1: under the default model, the probability that the pair is \
         a whole translation, so keep what scores 0.5 or more",
    ) =>
    /// Also scores each pair as a translation.
    pub fn scores;
}
