//! Runs the steps for all the terms of a query.

use foldhash::HashSet;

use super::{
    consistency::{Expected, deviations},
    discovery::{Discovery, Limits},
    inflection::letters,
    linked::LinkedCorpus,
    occurrences::{Occurrences, Phrase, phrase_of},
    poll::Poll,
    results::{Inconsistency, Term, TermExample},
    source_forms::SourceForms,
    tally::Tally,
    words::Words,
};
use crate::{
    advice::warn,
    error::Result,
    import::dictionary::term_list::{ListedTerm, TermList},
    parallel::{Workers, on_both_sides},
    progress::Progress,
    sides::{BySide, Side},
    text::problems::printable,
};

const DEFAULT_MAX_TERMS: usize = 5000;
/// So many phrases are translated for each term that is wanted, since most of them prove no terms.
const CANDIDATES_FOR_A_TERM: usize = 3;
/// So many of the terms that are not found get a warning each.
const NAMED_TERMS: usize = 20;

/// What is asked for.
#[derive(Clone, Debug)]
pub struct Query {
    /// Without this, terms are looked for within the `limits`, and `max_terms` of them are kept.
    pub list: Option<TermList>,
    pub limits: Limits,
    pub max_terms: usize,
    /// The most translations of a term.
    pub top: Option<usize>,
}

impl Default for Query {
    fn default() -> Self {
        let limits = Limits { min_words: 2, max_words: 4, min_count: 2 };
        Self { list: None, limits, max_terms: DEFAULT_MAX_TERMS, top: None }
    }
}

impl Query {
    /// The highest limit on the words of a term.
    pub const MOST_WORDS: usize = 32;

    fn top(&self) -> usize {
        self.top.unwrap_or(if self.list.is_some() { 10 } else { 1 })
    }
}

pub struct TermSearch {
    linked: LinkedCorpus,
    words: BySide<Words>,
}

impl TermSearch {
    pub fn new(linked: LinkedCorpus) -> Self {
        Self { words: on_both_sides(|side| Words::new(&linked, side)), linked }
    }

    /// Hands `take` each term of the list, found or not, or else the best terms, the best first.
    pub fn terms(
        &self,
        query: &Query,
        progress: &Progress,
        mut take: impl FnMut(Term) -> Result<()> + Send,
    ) -> Result<()> {
        let Some(list) = &query.list else {
            let tallies = self.discover(query, progress)?;
            return tallies.iter().try_for_each(|tally| take(Term::of(&self.linked, tally, None)));
        };
        let translate = |index: usize, poll: &Poll, forms: SourceForms| {
            let tally = Tally::of(poll, &forms, &self.words, query.top());
            Term::of(&self.linked, &tally, Some(&list.terms[index].text))
        };
        let mut missing = Missing::new(list);
        self.poll_each(&self.phrases_of(list), false, progress, translate, |index, term| {
            let term = term.unwrap_or_else(|| Term::not_found(&list.terms[index].text));
            if term.translations.is_empty() {
                missing.report(&list.terms[index], term.count > 0);
            }
            take(term)
        })?;
        missing.finish();
        Ok(())
    }

    /// Hands `take` the places where a term lacks its translation, term by term.
    pub fn inconsistencies(
        &self,
        query: &Query,
        progress: &Progress,
        mut take: impl FnMut(Inconsistency) -> Result<()> + Send,
    ) -> Result<()> {
        let mut discovered = TermList::default();
        if query.list.is_none() {
            self.terms(&Query { top: Some(1), ..query.clone() }, progress, |term| {
                discovered.add(&term.text, term.translations.iter().map(|it| &it.text), 0);
                Ok(())
            })?;
        }
        let list = query.list.as_ref().unwrap_or(&discovered);
        let check = |index: usize, poll: &Poll, forms: SourceForms| {
            let mut wanted = list.terms[index].translations.clone();
            if wanted.is_empty() {
                let usual =
                    Term::of(&self.linked, &Tally::of(poll, &forms, &self.words, 1), Some(""));
                wanted.extend(usual.translations.into_iter().map(|translation| translation.text));
            }
            let expected = Vec::from_iter(wanted.iter().map(|text| self.expected(text)));
            let places = deviations(&self.linked, &self.words.target, poll, &forms, &expected);
            (wanted.into_iter().next(), poll.len, places)
        };
        let mut missing = Missing::new(list);
        self.poll_each(&self.phrases_of(list), true, progress, check, |index, checked| {
            let Some((Some(expected), len, places)) = checked else {
                missing.report(&list.terms[index], checked.is_some());
                return Ok(());
            };
            places.into_iter().try_for_each(|(place, span)| {
                let example = TermExample::at(&self.linked, place, len, span.unwrap_or_default());
                take(Inconsistency {
                    term: list.terms[index].text.clone(),
                    translation: example.marked(Side::Target).into(),
                    expected: expected.clone(),
                    example,
                })
            })
        })?;
        missing.finish();
        Ok(())
    }

    fn discover(&self, query: &Query, progress: &Progress) -> Result<Vec<Tally>> {
        let discovery = Discovery::new(&self.linked, &self.words, query.limits);
        // Asking for fewer terms must not change which come first.
        let most = query.max_terms.max(DEFAULT_MAX_TERMS).saturating_mul(CANDIDATES_FOR_A_TERM);
        let score = |_, poll: &Poll, mut forms: SourceForms| {
            forms.prefer_plainest(poll, &self.words.source);
            let tally = Tally::of(poll, &forms, &self.words, query.top());
            Some((discovery.score(poll, &forms, &tally)?, tally))
        };
        let mut ranked = Vec::new();
        self.poll_each(&discovery.candidates(most)?, false, progress, score, |_, scored| {
            ranked.extend(scored.flatten());
            Ok(())
        })?;
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        // Several forms of a term may have been candidates.
        let mut seen = HashSet::default();
        let folded = &self.words.source.inflections.words;
        let is_new = |tally: &Tally| {
            seen.insert(Vec::from_iter(tally.words.iter().map(|&it| folded.get(it))))
        };
        Ok(ranked
            .into_iter()
            .map(|(_, tally)| tally)
            .filter(is_new)
            .take(query.max_terms)
            .collect())
    }

    /// Polls each of the `phrases` on all cores. `consume` gets what `work` makes of each, with its
    /// index and in order, or `None` for a phrase that is not in the corpus.
    fn poll_each<R: Send>(
        &self,
        phrases: &[Phrase],
        reads_all: bool,
        progress: &Progress,
        work: impl Fn(usize, &Poll, SourceForms) -> R + Sync,
        mut consume: impl FnMut(usize, Option<R>) -> Result<()> + Send,
    ) -> Result<()> {
        let Self { linked, words } = self;
        let occurrences = Occurrences::find(&linked.corpus, &words.source.inflections, phrases)?;
        Workers::new().for_each_in_order(
            0..phrases.len(),
            || (),
            |(), &index| {
                let phrase = &phrases[index];
                let poll = Poll::take(linked, words, phrase, occurrences.of(index), reads_all);
                let asked = Vec::from_iter(phrase.iter().map(|word| letters(word)));
                SourceForms::of(&poll, &words.source, &asked).map(|forms| work(index, &poll, forms))
            },
            |index, result| {
                progress.advance((index + 1) as f64 / phrases.len() as f64)?;
                consume(index, result)
            },
        )
    }

    fn phrases_of(&self, list: &TermList) -> Vec<Phrase> {
        list.terms.iter().map(|term| phrase_of(&term.text, self.linked.corpus.tokenising)).collect()
    }

    fn expected(&self, translation: &str) -> Expected {
        let words = phrase_of(translation, self.linked.corpus.tokenising).into_iter();
        let words = words.map(|word| letters(&word).into_owned());
        words.filter(|word| word.contains(char::is_alphanumeric)).collect()
    }
}

/// Reports the terms of a list that have no translation.
struct Missing<'a> {
    list: &'a TermList,
    count: usize,
}

impl<'a> Missing<'a> {
    fn new(list: &'a TermList) -> Self {
        Self { list, count: 0 }
    }

    fn report(&mut self, term: &ListedTerm, is_in_source: bool) {
        self.count += 1;
        if self.count <= NAMED_TERMS {
            let place = match term.line {
                0 => String::new(),
                line => format!("{}:{line}: ", self.list.name),
            };
            let fate = if is_in_source {
                "has no linked words in the target"
            } else {
                "was not found in the source"
            };
            warn!("{place}the term `{}` {fate}", printable(term.text.as_bytes(), 80));
        }
    }

    fn finish(self) {
        if self.count > NAMED_TERMS {
            warn!(
                "in total, {} of {} terms have no translation",
                self.count,
                self.list.terms.len()
            );
        }
    }
}
