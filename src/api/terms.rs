//! Finding terms and their translations.

use std::{fmt, path::Path};

use crate::{
    annotate::terms::{Inconsistency, LinkedCorpus, Query, Term, TermSearch},
    error::{Result, bail_usage},
    import::dictionary::term_list::TermList,
    model::decoding::Decoder,
    options::list::Options,
    report::terms::glossary_entry,
    sides::BySide,
    store::corpus::Corpus,
    text::tbx,
};

/// An aligned corpus in which terms are found and looked up, as `extract-terms` does.
/// [`Trained::term_finder`](crate::Trained::term_finder) and
/// [`Stream::term_finder`](crate::Stream::term_finder) make one.
///
/// ```
/// use bayalign::{Options, TermQuery};
/// # let text = std::fs::read_to_string("examples/corpus.txt")?;
/// # let pairs = text.lines().filter_map(|line| line.split_once("|||"));
/// let finder = Options::new().train(pairs)?.term_finder()?;
///
/// let terms = finder.terms(&TermQuery::new().terms(["red car"]))?;
/// let best = &terms[0].translations[0];
/// assert_eq!(best.text, "coche rojo");
/// assert_eq!(&best.examples[0].target[best.examples[0].target_span.clone()], "coche rojo");
///
/// // With no list, it finds the terms itself.
/// assert_eq!(finder.terms(&TermQuery::new().max_words(3).max_terms(5))?.len(), 5);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct TermFinder {
    search: TermSearch,
    options: Options,
}

/// Which terms a [`TermFinder`] is asked for. The defaults are those of `extract-terms`.
///
/// ```
/// let query = bayalign::TermQuery::new().min_words(1).min_count(5).top(3);
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct TermQuery(Query);

impl TermQuery {
    /// It has no list, so the terms are found in the corpus.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds terms to the list that is looked up.
    pub fn terms(mut self, terms: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        let list = self.0.list.get_or_insert_default();
        terms.into_iter().for_each(|term| list.add(term.as_ref(), None::<&str>, 0));
        self
    }

    /// Adds `(term, translation)` to the list. A term may come several times, and then
    /// [`TermFinder::inconsistencies`] accepts each of its translations.
    pub fn glossary<S: AsRef<str>>(mut self, entries: impl IntoIterator<Item = (S, S)>) -> Self {
        let list = self.0.list.get_or_insert_default();
        entries
            .into_iter()
            .for_each(|(term, translation)| list.add(term.as_ref(), [translation], 0));
        self
    }

    /// Replaces the list by that of a file, which is read as `extract-terms --terms` reads it.
    /// `languages` choose the source and the target among those of a TBX glossary.
    pub fn read(mut self, path: impl AsRef<Path>, languages: Option<(&str, &str)>) -> Result<Self> {
        let languages = languages.map(|(source, target)| BySide::new(source.into(), target.into()));
        self.0.list = Some(TermList::read(path.as_ref(), languages.as_ref())?);
        Ok(self)
    }

    /// Keeps so many translations of each term: by default 10 with a list, and otherwise 1.
    pub fn top(mut self, translations: usize) -> Self {
        self.0.top = Some(translations);
        self
    }

    /// With no list, the most words that a term has in the source. The default is 4.
    pub fn max_words(mut self, words: usize) -> Self {
        self.0.limits.max_words = words;
        self
    }

    /// With no list, the words that a term needs on one side or the other. The default is 2.
    pub fn min_words(mut self, words: usize) -> Self {
        self.0.limits.min_words = words;
        self
    }

    /// With no list, how often a term must have its best translation. The default is 2.
    pub fn min_count(mut self, count: u64) -> Self {
        self.0.limits.min_count = count;
        self
    }

    /// With no list, the most terms that are given. The default is 5,000.
    pub fn max_terms(mut self, terms: usize) -> Self {
        self.0.max_terms = terms;
        self
    }

    fn checked(&self) -> Result<&Query> {
        let query = &self.0;
        let most = Query::MOST_WORDS;
        if ![query.limits.min_words, query.limits.max_words]
            .iter()
            .all(|it| (1..=most).contains(it))
        {
            bail_usage!("a limit on the words of a term must be from 1 to {most}");
        }
        if query.top == Some(0) || query.max_terms == 0 || query.limits.min_count == 0 {
            bail_usage!("a number of terms, translations or occurrences must be 1 or more");
        }
        Ok(query)
    }
}

impl TermFinder {
    pub(super) fn new(corpus: &Corpus, decoder: &dyn Decoder, options: &Options) -> Result<Self> {
        let linked = LinkedCorpus::decode(corpus, decoder, options.phase("decoding"))?;
        Ok(Self { search: TermSearch::new(linked), options: options.clone() })
    }

    /// Each term of the query's list, in order. One that is not found gets a warning, and has no
    /// translations. With no list, these are the corpus's best terms, the best first.
    pub fn terms(&self, query: &TermQuery) -> Result<Vec<Term>> {
        let mut terms = Vec::new();
        self.search.terms(query.checked()?, &self.options.phase("finding terms"), |term| {
            terms.push(term);
            Ok(())
        })?;
        Ok(terms)
    }

    /// The places where a term lacks the translation that the query has for it, or else its usual
    /// one. They come term by term, in the order of the text.
    ///
    /// ```
    /// # let text = std::fs::read_to_string("examples/corpus.txt")?;
    /// # let pairs = text.lines().filter_map(|line| line.split_once("|||"));
    /// let finder = bayalign::Options::new().train(pairs)?.term_finder()?;
    /// let query = bayalign::TermQuery::new().glossary([("red car", "auto rojo")]);
    /// let found = &finder.inconsistencies(&query)?[0];
    /// assert_eq!((&*found.translation, found.example.line), ("coche rojo", 15));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn inconsistencies(&self, query: &TermQuery) -> Result<Vec<Inconsistency>> {
        let mut places = Vec::new();
        self.search.inconsistencies(
            query.checked()?,
            &self.options.phase("finding terms"),
            |place| {
                places.push(place);
                Ok(())
            },
        )?;
        Ok(places)
    }
}

impl fmt::Debug for TermFinder {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("TermFinder").finish_non_exhaustive()
    }
}

/// The `terms` as a TBX glossary. The languages are codes such as `en` and `pt-BR`.
///
/// ```
/// # let text = std::fs::read_to_string("examples/corpus.txt")?;
/// # let pairs = text.lines().filter_map(|line| line.split_once("|||"));
/// let finder = bayalign::Options::new().train(pairs)?.term_finder()?;
/// let terms = finder.terms(&bayalign::TermQuery::new().terms(["red car"]))?;
/// assert!(bayalign::to_tbx(&terms, "en", "es").contains("<term>coche rojo</term>"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn to_tbx(terms: &[Term], source_language: &str, target_language: &str) -> String {
    let mut writer = tbx::Writer::new(BySide::new(source_language, target_language));
    let mut glossary = writer.head();
    glossary.extend(terms.iter().map(|term| glossary_entry(term, &mut writer)));
    glossary + tbx::Writer::END
}
