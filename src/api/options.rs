//! What can be chosen, for the `bayalign` command and for programs alike.

use std::{ops::ControlFlow, path::PathBuf, sync::Arc, time::Duration};

use super::{Aligner, Tokeniser};
use crate::{
    advice::{self, Advice},
    embedding::Pretrained,
    error::{Result, bail_usage},
    import::prior::read_prior,
    joint::JointRecipe,
    progress::{Observer, Progress, Show},
    report::render::{Format, Layout, Selection},
    run::{
        embed::{embed, open_encoder},
        train::{Control, train},
    },
    sides::Direction,
    store::state::State,
    text::{
        pieces::Pieces,
        split::Split,
        tokens::{MAX_SIDE_TOKENS, Tokenising},
    },
};

const LEAST_PAIRS: usize = 4;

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
#[derive(Clone, Debug)]
#[must_use]
pub struct Options {
    keep_case: bool,
    split: Option<Split>,
    raw: bool,
    pieces: Option<Pieces>,
    max_length: Option<usize>,
    pub(super) strict: bool,

    thorough: bool,
    pub(crate) pretrained: Option<Pretrained>,
    prior: Option<Aligner>,
    dictionary: Option<PathBuf>,
    entries: Vec<(String, String, f64)>,
    pub(super) links: Vec<PathBuf>,
    pub(crate) control: Control,

    direction: Option<Direction>,
    threshold: Option<f32>,
    scores: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self::new()
    }
}

impl Options {
    /// The defaults.
    pub fn new() -> Self {
        Self {
            keep_case: false,
            split: None,
            raw: false,
            pieces: None,
            max_length: None,
            strict: false,
            thorough: false,
            pretrained: None,
            prior: None,
            dictionary: None,
            entries: Vec::new(),
            links: Vec::new(),
            control: Control::new("sample"),
            direction: None,
            threshold: None,
            scores: false,
        }
    }

    /// Tells words apart by case.
    pub fn keep_case(self, keep_case: bool) -> Self {
        Self { keep_case, ..self }
    }

    /// What counts as white space between tokens.
    pub fn split(self, split: Split) -> Self {
        Self { split: Some(split), ..self }
    }

    /// Finds the words of untokenised text, in any script. [`Tokeniser`] says where they are.
    pub fn raw(self, raw: bool) -> Self {
        Self { raw, ..self }
    }

    /// Takes the tokens for subword pieces: learns from whole words, and links their pieces.
    pub fn pieces(self, pieces: Pieces) -> Self {
        Self { pieces: Some(pieces), ..self }
    }

    /// Skips pairs with more tokens on a side: 2,000 by default, and 4,095 at most.
    pub fn max_length(self, tokens: usize) -> Self {
        Self { max_length: Some(tokens), ..self }
    }

    /// Fails at a bad pair, instead of warning and giving it no links.
    pub fn strict(self, strict: bool) -> Self {
        Self { strict, ..self }
    }

    /// Takes several times as long for better links.
    pub fn thorough(self, thorough: bool) -> Self {
        Self { thorough, ..self }
    }

    /// Takes a pretrained encoder's word similarities as the prior. What the Hugging Face cache
    /// lacks is downloaded. It needs the cargo feature `pretrained`.
    ///
    /// ```no_run
    /// let default = bayalign::Options::new().pretrained(true);
    /// let other = default.encoder("google-bert/bert-base-multilingual-cased").encoder_layer(8);
    /// other.train([("the red car", "el coche rojo")])?;
    /// # Ok::<(), bayalign::Error>(())
    /// ```
    pub fn pretrained(mut self, pretrained: bool) -> Self {
        self.pretrained = pretrained.then(|| self.pretrained.take().unwrap_or_default());
        self
    }

    /// As [`Self::pretrained`], with the encoder of this hub name or in this folder. A saved model
    /// knows its encoder, so there this only says where a copy is.
    pub fn encoder(mut self, name: impl Into<String>) -> Self {
        self.pretrained.get_or_insert_default().name = Some(name.into());
        self
    }

    /// As [`Self::pretrained`], with the vectors of this layer.
    pub fn encoder_layer(mut self, layer: usize) -> Self {
        self.pretrained.get_or_insert_default().layer = Some(layer);
        self
    }

    /// Learns on top of a model of other text.
    pub fn prior(self, model: &Aligner) -> Self {
        Self { prior: Some(model.clone()), ..self }
    }

    /// Reads known word pairs from a file: source, a tab, target, and perhaps a tab and a count.
    pub fn dictionary(self, path: impl Into<PathBuf>) -> Self {
        Self { dictionary: Some(path.into()), ..self }
    }

    /// Adds known word pairs, as `(source, target, count)`.
    pub fn entries<S: Into<String>>(
        mut self,
        entries: impl IntoIterator<Item = (S, S, f64)>,
    ) -> Self {
        let owned = |(source, target, count): (S, S, f64)| (source.into(), target.into(), count);
        self.entries.extend(entries.into_iter().map(owned));
        self
    }

    /// Starts from another aligner's links, counted from 0 with the source first: one file, or a
    /// forward and a reverse one.
    ///
    /// ```
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("start.links");
    /// std::fs::write(&path, "0-0 1-1\n")?;
    /// let options = bayalign::Options::new().links([path]);
    /// assert!(options.train([("the car", "el coche")]).is_ok());
    /// assert!(options.train([("car", "coche")]).is_err());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn links(self, paths: impl IntoIterator<Item = impl Into<PathBuf>>) -> Self {
        Self { links: paths.into_iter().map(Into::into).collect(), ..self }
    }

    /// Seeds the random choices. The default is 1.
    pub fn seed(mut self, seed: u64) -> Self {
        self.control.seed = seed;
        self
    }

    /// Saves the training to `path` this often and when it is cancelled, and resumes from there.
    pub fn checkpoint(mut self, path: impl Into<PathBuf>, every: Duration) -> Self {
        self.control.checkpoint = Some((path.into(), every));
        self
    }

    /// Gives one direction's links, in place of the symmetric ones.
    pub fn direction(self, direction: Direction) -> Self {
        Self { direction: Some(direction), ..self }
    }

    /// The least probability of a symmetric link, in place of the model's own.
    pub fn threshold(self, probability: f32) -> Self {
        Self { threshold: Some(probability), ..self }
    }

    /// Also scores each pair as a translation.
    pub fn scores(self, scores: bool) -> Self {
        Self { scores, ..self }
    }

    /// Calls `observer` many times a second, from any thread, with the name of the phase
    /// (`downloading`, `reading`, `encoding`, `training` or `decoding`) and the share of it that is
    /// done. If it breaks, the work stops with [`Error::Cancelled`](crate::Error::Cancelled).
    ///
    /// ```
    /// use std::ops::ControlFlow;
    ///
    /// let options = bayalign::Options::new().progress(|phase, share| match phase {
    ///     "training" if share > 0.5 => ControlFlow::Break(()),
    ///     _ => ControlFlow::Continue(()),
    /// });
    /// let outcome = options.train([("the car", "el coche")]);
    /// assert!(matches!(outcome, Err(bayalign::Error::Cancelled)));
    /// ```
    pub fn progress(
        mut self,
        observer: impl Fn(&str, f64) -> ControlFlow<()> + Send + Sync + 'static,
    ) -> Self {
        self.control.observer = Some(Observer(Arc::new(observer)));
        self
    }

    /// How text is split under these options, if no model or prior says otherwise.
    pub fn tokeniser(&self) -> Tokeniser {
        Tokeniser(self.tokenising(Tokenising::default()))
    }

    /// The choices made, over `inherited` for the rest.
    pub(super) fn tokenising(&self, inherited: Tokenising) -> Tokenising {
        Tokenising {
            keep_case: self.keep_case || inherited.keep_case,
            split: self.split.unwrap_or(inherited.split),
            raw: self.raw || inherited.raw,
            pieces: self.pieces.or(inherited.pieces),
            max_length: self.max_length.unwrap_or(inherited.max_length),
        }
    }

    /// Which links are wanted. Fails if any option is out of range.
    pub(super) fn layout(&self) -> Result<Layout> {
        if self.max_length.is_some_and(|tokens| !(1..=MAX_SIDE_TOKENS).contains(&tokens)) {
            bail_usage!("the limit on a sentence must be from 1 to {MAX_SIDE_TOKENS} tokens");
        }
        if self.links.len() > 2 {
            bail_usage!("the links to start from are one file, or a forward and a reverse one");
        }
        let (selection, format) = match (self.direction, self.threshold) {
            (Some(_), Some(_)) => bail_usage!("the links of one direction have no threshold"),
            (_, Some(threshold)) if !(0.0..=1.0).contains(&threshold) => {
                bail_usage!("the threshold must be from 0 to 1, which {threshold} is not")
            }
            // Symmetric links come with their probabilities; a direction's only in this format.
            (Some(direction), None) => (Selection::Only(direction), Format::Jsonl),
            (None, threshold) => (Selection::Joint { threshold }, Format::Pharaoh),
        };
        Ok(Layout { selection, format, scores: self.scores })
    }

    pub(super) fn phase(&self, name: &'static str) -> Progress {
        Progress::new(Show::Nothing, name).observed_as(name, self.control.observer.as_ref())
    }

    /// The recipe for a corpus that is read with `tokenising`.
    pub(crate) fn recipe(&self, tokenising: Tokenising) -> Result<JointRecipe> {
        let counts = self.prior.as_ref().map(Aligner::counts).transpose()?;
        let prior =
            read_prior(counts.as_ref(), self.dictionary.as_deref(), &self.entries, tokenising)?;
        Ok(JointRecipe { prior, thorough: self.thorough, ..JointRecipe::default() })
    }

    /// Trains on the state that `read` makes. `choose` is given the prior's way of reading text,
    /// or the default, and returns the corpus's.
    pub(crate) fn train_on(
        &self,
        choose: impl FnOnce(Tokenising) -> Tokenising,
        read: impl FnOnce(Tokenising) -> Result<State>,
    ) -> Result<State> {
        let tokenising = choose(self.prior.as_ref().map(Aligner::tokenising).unwrap_or_default());
        // A bad prior, dictionary or encoder is found before the corpus is read.
        let recipe = self.recipe(tokenising)?;
        let encoder =
            self.pretrained.as_ref().map(|it| open_encoder(it, &self.control)).transpose()?;
        let mut state = read(tokenising)?;
        let pairs = state.corpus.len();
        if (1..LEAST_PAIRS).contains(&pairs) && recipe.prior.is_none() && encoder.is_none() {
            advice::note!(
                advice: Advice::BringKnowledge,
                "so few pairs are too little to learn from, so the links are guesses from spelling \
                 and position"
            );
        }
        if let Some(encoder) = encoder {
            state = embed(state, encoder, &self.control)?;
        }
        train(state, &recipe, &self.control)
    }
}
