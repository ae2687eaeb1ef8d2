//! A model without its corpus, and aligning new text with it.

use std::{
    fmt,
    path::Path,
    sync::{Arc, OnceLock},
};

use super::{
    alignment::{Alignment, alignments},
    sentence::{Reader, Sentence, Tokeniser},
    terms::TermFinder,
};
use crate::{
    any_model::SavedModel,
    embedding::Embedder,
    error::{Context, Result},
    links::{
        Link,
        lexicon::{Format, Selection},
    },
    model::decoding::{Decoder, drift::DriftDetector},
    options::{list::Options, values::PriorModel},
    progress::Show,
    report::lexicon::from_counts,
    run::embed,
    sides::Direction,
    store::{
        container::{self, Container, Kind},
        corpus::Corpus,
        counts::Counts,
        output::Output,
        sections::Sections,
    },
};

/// What messages call a model that has no file.
const IN_MEMORY: &str = "the model";

/// A trained model, which aligns new sentence pairs. Clones and threads share its memory.
///
/// New text is split as the model's own was: at white space, unless [`Options`] said otherwise. A
/// pair with an empty side, or one of over 2,000 tokens, gets no links. Work runs on the current
/// [rayon] thread pool. The [crate's page](crate) has an example.
///
/// [rayon]: https://docs.rs/rayon
#[derive(Clone)]
pub struct Aligner {
    file: Arc<Container>,
    model: Arc<SavedModel>,
    /// Loaded for the first text that needs it.
    embedder: Arc<OnceLock<Arc<Embedder>>>,
}

/// A row of [`Aligner::lexicon`], which has an example.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Translation {
    /// In its commonest spelling.
    pub word: String,
    /// Likewise.
    pub translation: String,
    /// The expected number of links between the two.
    pub count: f64,
    /// p(translation | word)
    pub probability: f64,
    /// p(word | translation)
    pub reverse_probability: f64,
}

impl Aligner {
    /// Maps a counts file, as [`Self::save`], `bayalign --save-counts` and `sum-counts` write it.
    /// Its parts are read and verified as they are first used.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::new(Container::open(path.as_ref())?)
    }

    /// Writes the model as a counts file, atomically.
    ///
    /// ```
    /// use bayalign::Aligner;
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("model.counts");
    /// let (aligner, _) = Aligner::train([("the car", "el coche"), ("a car", "un coche")])?;
    /// aligner.save(&path)?;
    /// assert_eq!(Aligner::open(&path)?.align("car", "coche")?, aligner.align("car", "coche")?);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        Output::create(Some(path.as_ref()))?.finish_with(Kind::Counts, &self.file()?.check_all()?)
    }

    /// The model that [`Self::to_bytes`] gave, or that a counts file holds.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        let file = Container::parse(IN_MEMORY, &bytes.to_vec().into())?;
        Counts::summary_of(&file)?;
        // The copy is aligned as the kernels need, and can be paged out.
        Self::of_sections(&file.check_all()?)
    }

    /// What [`Self::save`] would write.
    ///
    /// ```
    /// use bayalign::Aligner;
    ///
    /// let (aligner, _) = Aligner::train([("the car", "el coche"), ("a car", "un coche")])?;
    /// assert_eq!(Aligner::from_bytes(&aligner.to_bytes()?)?.pairs(), 2);
    /// # Ok::<(), bayalign::Error>(())
    /// ```
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        container::write(Kind::Counts, &self.file()?.check_all()?, &mut bytes)
            .context(|| "cannot copy the model")?;
        Ok(bytes)
    }

    pub(super) fn of_sections(sections: &Sections) -> Result<Self> {
        Self::new(Container::temporary(IN_MEMORY, Kind::Counts, sections)?)
    }

    fn new(file: Container) -> Result<Self> {
        let file = Arc::new(file);
        Ok(Self {
            model: SavedModel::open(Arc::clone(&file))?.into(),
            file,
            embedder: Arc::default(),
        })
    }

    /// Reading a mapped file that was cut short would end the process.
    fn file(&self) -> Result<&Container> {
        self.file.check_unchanged().map(|()| &*self.file)
    }

    fn counts(&self) -> Result<Counts> {
        Counts::from_container(self.file()?)
    }

    /// The number of pairs that it was trained on. [`Self::to_bytes`] has an example.
    pub fn pairs(&self) -> u64 {
        self.model.summary().pairs
    }

    /// The name of the pretrained encoder that it was trained with, and needs for new text.
    ///
    /// ```
    /// let (aligner, _) = bayalign::Aligner::train([("the car", "el coche")])?;
    /// assert_eq!(aligner.encoder(), None);
    /// # Ok::<(), bayalign::Error>(())
    /// ```
    pub fn encoder(&self) -> Option<&str> {
        self.model.encoder().map(|record| record.name.as_str())
    }

    /// Only the recorded weights and layer are ever loaded, so one copy serves wherever it lay.
    fn embedder(&self, options: &Options) -> Result<Option<Arc<Embedder>>> {
        let choice = options.encoder_choice();
        let layer = choice.as_ref().and_then(|choice| choice.layer);
        if let Some(loaded) = self.embedder.get()
            && layer.is_none_or(|layer| layer == loaded.record.layer)
        {
            return Ok(Some(Arc::clone(loaded)));
        }
        let loaded = embed::encoder_for(
            &self.model,
            choice.as_ref(),
            &options.control("sample", Show::Nothing),
        )?;
        Ok(loaded.map(|loaded| Arc::clone(self.embedder.get_or_init(|| loaded.into()))))
    }

    fn decoder(
        &self,
        corpus: &Corpus,
        embedder: Option<&Embedder>,
        options: &Options,
    ) -> Result<Box<dyn Decoder + '_>> {
        self.file()?;
        embed::decoder(&self.model, embedder, corpus, &options.control("sample", Show::Nothing))
    }

    /// The sorted links of one new pair. It fails only if the model's file is damaged, or its
    /// encoder cannot be loaded.
    pub fn align(&self, source: &str, target: &str) -> Result<Vec<Link>> {
        Ok(links_of(self.stream(&Options::new())?.align([(source, target)])?).concat())
    }

    /// The sorted links of each new pair, on all cores.
    ///
    /// ```
    /// # let text = std::fs::read_to_string("examples/corpus.txt")?;
    /// # let (aligner, _) = bayalign::Aligner::train(text.lines().filter_map(|line| line.split_once("|||")))?;
    /// let links = aligner.align_all([("the car", "el coche"), ("", "nada")])?;
    /// assert_eq!((links[0].len(), links[1].len()), (2, 0));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn align_all<S: AsRef<str>>(
        &self,
        pairs: impl IntoIterator<Item = (S, S)>,
    ) -> Result<Vec<Vec<Link>>> {
        Ok(links_of(self.stream(&Options::new())?.align(owned(pairs))?))
    }

    /// Starts to align new text, as `bayalign --counts` does. Options for training are ignored.
    /// See [`Stream`] for an example.
    pub fn stream(&self, options: &Options) -> Result<Stream> {
        options.check()?;
        let summary = self.model.summary();
        let tokenising = options.tokenising(summary.tokenising);
        // A model that is only an encoder has no words of its own for the text's to differ from.
        if summary.pairs > 0 || self.encoder().is_none() {
            let name = self.file.unchecked_sections().origin();
            summary.require_tokenising(name, tokenising, "the text")?;
        }
        let reader = Reader::new(tokenising, options.is_strict());
        Ok(Stream {
            aligner: self.clone(),
            embedder: self.embedder(options)?,
            options: options.clone(),
            reader,
            drift: DriftDetector::default(),
        })
    }

    /// A dictionary, as `lexicon` prints it: frequent words first, each with its `top` best
    /// translations among those that were linked at least `min_count` times. Forward, the words
    /// are the source's.
    ///
    /// ```
    /// # let text = std::fs::read_to_string("examples/corpus.txt")?;
    /// # let (aligner, _) = bayalign::Aligner::train(text.lines().filter_map(|line| line.split_once("|||")))?;
    /// let rows = aligner.lexicon(bayalign::Direction::Forward, 1, 0.5)?;
    /// assert!(rows.iter().any(|row| row.word == "car" && row.translation == "coche"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn lexicon(
        &self,
        direction: Direction,
        top: usize,
        min_count: f64,
    ) -> Result<Vec<Translation>> {
        let selection = Selection { direction, top, min_count, ..Selection::new(Format::Tsv) };
        let lexicon = from_counts(&self.counts()?, Format::Tsv)?;
        let rows = lexicon.translations(selection).map(|row| Translation {
            word: String::from_utf8_lossy(row.word).into(),
            translation: String::from_utf8_lossy(row.translation).into(),
            count: row.count,
            probability: row.probability,
            reverse_probability: row.reverse_probability,
        });
        Ok(rows.collect())
    }
}

impl Options {
    /// Learns on top of a model of other text.
    pub fn prior(mut self, model: &Aligner) -> Self {
        self.given.prior = Some(PriorModel::Open(Arc::clone(&model.file)));
        self
    }
}

impl fmt::Debug for Aligner {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Aligner").field("pairs", &self.pairs()).finish_non_exhaustive()
    }
}

/// New text of any length, aligned a group of pairs at a time. Messages number the pairs
/// throughout, and results do not depend on the grouping; large groups are faster.
///
/// ```
/// # let text = std::fs::read_to_string("examples/corpus.txt")?;
/// # let pairs = Vec::from_iter(text.lines().filter_map(|line| line.split_once("|||")));
/// # let (aligner, _) = bayalign::Aligner::train(pairs.clone())?;
/// let mut stream = aligner.stream(&bayalign::Options::new().scores(true))?;
/// for group in pairs.chunks(100) {
///     assert_eq!(stream.align(group.iter().copied())?.len(), group.len());
/// }
/// assert_eq!(stream.tokeniser().spans("el coche"), [0..2, 3..8]);
/// stream.finish()?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Stream {
    aligner: Aligner,
    embedder: Option<Arc<Embedder>>,
    options: Options,
    reader: Reader,
    drift: DriftDetector,
}

impl Stream {
    /// An alignment for each of the next `(source, target)` pairs, on all cores.
    pub fn align<'a>(
        &mut self,
        pairs: impl IntoIterator<Item = (impl Into<Sentence<'a>>, impl Into<Sentence<'a>>)>,
    ) -> Result<Vec<Alignment>> {
        self.align_reading(pairs, false)
    }

    /// The number, counted from 1, that the next pair will have.
    pub(super) fn next_line(&self) -> u64 {
        self.reader.read + 1
    }

    /// As [`Self::align`], on text from which any markup is taken out if it `has_markup`.
    pub(super) fn align_reading<'a>(
        &mut self,
        pairs: impl IntoIterator<Item = (impl Into<Sentence<'a>>, impl Into<Sentence<'a>>)>,
        has_markup: bool,
    ) -> Result<Vec<Alignment>> {
        let first_line = self.next_line();
        let corpus = self.reader.read(pairs, has_markup, &self.options.phase("reading"))?;
        let decoder = self.aligner.decoder(&corpus, self.embedder.as_deref(), &self.options)?;
        alignments(&corpus, first_line, &mut self.drift, &*decoder, &self.options)
    }

    /// Aligns a whole corpus, prepares it for finding terms, and finishes.
    ///
    /// ```
    /// # let text = std::fs::read_to_string("examples/corpus.txt")?;
    /// # let (aligner, _) = bayalign::Aligner::train(text.lines().filter_map(|line| line.split_once("|||")))?;
    /// let stream = aligner.stream(&bayalign::Options::new())?;
    /// let finder = stream.term_finder([("she has a red car", "ella tiene un coche rojo")])?;
    /// let terms = finder.terms(&bayalign::TermQuery::new().terms(["red car"]))?;
    /// assert_eq!(terms[0].translations[0].text, "coche rojo");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn term_finder<'a>(
        mut self,
        pairs: impl IntoIterator<Item = (impl Into<Sentence<'a>>, impl Into<Sentence<'a>>)>,
    ) -> Result<TermFinder> {
        let corpus = self.reader.read(pairs, false, &self.options.phase("reading"))?;
        self.reader.finish()?;
        let decoder = self.aligner.decoder(&corpus, self.embedder.as_deref(), &self.options)?;
        TermFinder::new(&corpus, &*decoder, &self.options)
    }

    /// How the pairs are split.
    pub fn tokeniser(&self) -> Tokeniser {
        Tokeniser(self.reader.tokenising)
    }

    /// Gives the warnings that are about the text as a whole, such as how much was skipped.
    pub fn finish(self) -> Result<()> {
        self.reader.finish()
    }
}

impl fmt::Debug for Stream {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Stream").field("pairs", &self.reader.read).finish_non_exhaustive()
    }
}

pub(super) fn owned<S: AsRef<str>>(
    pairs: impl IntoIterator<Item = (S, S)>,
) -> impl Iterator<Item = (String, String)> {
    pairs.into_iter().map(|(source, target)| (source.as_ref().into(), target.as_ref().into()))
}

pub(super) fn links_of(alignments: Vec<Alignment>) -> Vec<Vec<Link>> {
    alignments.into_iter().map(|alignment| alignment.links).collect()
}
