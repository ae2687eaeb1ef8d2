//! A corpus and what was learned from it.

use std::fmt;

use super::{
    aligner::{Aligner, links_of, owned},
    alignment::{Alignment, align_runs, alignments, layout},
    packed::PackedAlignments,
    sentence::{Reader, Sentence, Tokeniser},
    terms::TermFinder,
};
use crate::{
    annotate::{projector::ProbableLink, terms::LinkedCorpus},
    any_model::{counts_of, decoder},
    error::Result,
    import::outside_links,
    links::{Link, gold::Convention, reader::LinkReader},
    model::decoding::drift::DriftDetector,
    options::list::Options,
    progress::Show,
    store::state::State,
};

/// A corpus and what was learned from it. Its links and its model are each made on request.
///
/// ```
/// # let text = std::fs::read_to_string("examples/corpus.txt")?;
/// # let pairs = text.lines().filter_map(|line| line.split_once("|||"));
/// let trained = bayalign::Options::new().train(pairs)?;
/// assert_eq!(trained.alignments()?.len(), text.lines().count());
/// assert_eq!(trained.aligner()?.align("the car", "el coche")?.len(), 2);
/// assert_eq!(trained.tokeniser().spans("the car"), [0..3, 4..7]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Trained {
    state: State,
    options: Options,
}

impl Aligner {
    /// Learns from `(source, target)` pairs. Returns the model, and each pair's sorted links:
    /// those that the `bayalign` command prints. [`Options::train`] offers more.
    pub fn train<S: AsRef<str>>(
        pairs: impl IntoIterator<Item = (S, S)>,
    ) -> Result<(Self, Vec<Vec<Link>>)> {
        let trained = Options::new().train(owned(pairs))?;
        Ok((trained.aligner()?, links_of(trained.alignments()?)))
    }

    /// A model that needs no corpus: it aligns each pair by a pretrained encoder alone. That is
    /// the default one, unless `options` name another. They also say how text is read.
    ///
    /// ```no_run
    /// let aligner = bayalign::Aligner::pretrained(&bayalign::Options::new().raw(true))?;
    /// let links = aligner.align("The red car stops.", "Das rote Auto hält.")?;
    /// # Ok::<(), bayalign::Error>(())
    /// ```
    pub fn pretrained(options: &Options) -> Result<Self> {
        let mut options = options.clone();
        options.given.pretrained.get_or_insert(None);
        options.train(std::iter::empty::<(&str, &str)>())?.aligner()
    }
}

impl Options {
    /// Learns from `(source, target)` pairs, as the `bayalign` command does. See [`Trained`] for
    /// an example.
    pub fn train<'a>(
        &self,
        pairs: impl IntoIterator<Item = (impl Into<Sentence<'a>>, impl Into<Sentence<'a>>)>,
    ) -> Result<Trained> {
        self.train_reading(pairs, false)
    }

    /// As [`Self::train`], on text from which any markup is taken out if it `has_markup`.
    pub(super) fn train_reading<'a>(
        &self,
        pairs: impl IntoIterator<Item = (impl Into<Sentence<'a>>, impl Into<Sentence<'a>>)>,
        has_markup: bool,
    ) -> Result<Trained> {
        self.check()?;
        let state = self.train_on(
            Show::Nothing,
            |inherited| self.tokenising(inherited),
            |tokenising| {
                let links = self.link_files().iter().map(|path| LinkReader::open(path));
                let links = links.collect::<Result<Vec<_>>>()?;
                let mut reader = Reader::new(tokenising, self.is_strict());
                let corpus = reader.read(pairs, has_markup, &self.phase("reading"))?;
                reader.finish()?;
                corpus.require_pairs("the pairs")?;
                let mut state = State::new(corpus);
                if !links.is_empty() {
                    outside_links::import(&mut state, links, Convention::default())?;
                }
                Ok(state)
            },
        )?;
        Ok(Trained { state, options: self.clone() })
    }
}

impl Trained {
    /// An alignment for each pair, in order. These are better than the model's for the same
    /// pairs, because here each pair is aligned without its own counts.
    pub fn alignments(&self) -> Result<Vec<Alignment>> {
        self.alignments_with(&self.options)
    }

    /// As [`Self::alignments`], with another direction, threshold, choice of scores or progress.
    ///
    /// ```
    /// use bayalign::{Direction, Options};
    /// # let text = std::fs::read_to_string("examples/corpus.txt")?;
    /// # let pairs = text.lines().filter_map(|line| line.split_once("|||"));
    /// let trained = Options::new().train(pairs)?;
    /// let reverse = trained.alignments_with(&Options::new().direction(Direction::Reverse))?;
    /// assert!(reverse[0].links.is_sorted_by(|a, b| a.source < b.source));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn alignments_with(&self, options: &Options) -> Result<Vec<Alignment>> {
        let decoder = decoder(&self.state, ProbableLink::want(layout(options)?.wanted()))?;
        alignments(&self.state.corpus, 1, &mut DriftDetector::default(), &*decoder, options)
    }

    /// As [`Self::alignments_with`], for the Python module.
    #[doc(hidden)]
    pub fn packed_alignments(&self, options: &Options) -> Result<Vec<PackedAlignments>> {
        let decoder = decoder(&self.state, ProbableLink::want(layout(options)?.wanted()))?;
        let drift = &mut DriftDetector::default();
        let mut runs = Vec::new();
        align_runs(&self.state.corpus, 1, drift, &*decoder, options, |run| runs.push(run))?;
        Ok(runs)
    }

    /// Prepares the corpus for finding terms. [`TermFinder`] has an example.
    pub fn term_finder(&self) -> Result<TermFinder> {
        let decoder = decoder(&self.state, LinkedCorpus::wanted())?;
        TermFinder::new(&self.state.corpus, &*decoder, &self.options)
    }

    /// The model without its corpus, for new text.
    pub fn aligner(&self) -> Result<Aligner> {
        let sections = counts_of(&self.state)?.sections();
        Aligner::of_sections(&sections)
    }

    /// How the pairs were split.
    pub fn tokeniser(&self) -> Tokeniser {
        Tokeniser(self.state.corpus.tokenising)
    }
}

impl fmt::Debug for Trained {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Trained").field("pairs", &self.state.corpus.len()).finish_non_exhaustive()
    }
}
