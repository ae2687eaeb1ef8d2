//! The translation table t(f | e), and its M-step by maximum likelihood or variational Bayes.

use super::text::DirectedCorpus;
use crate::{
    error::Result,
    kernel::cooccurrence::{Cooccurrence, PairTable},
    parallel::map_each,
    sides::Oriented,
    store::{array::Array, corpus::CorpusSide, sections::Sections, strings::are_bounds},
};

/// No probability falls below this, so that no word loses all its candidates.
pub const FLOOR: f32 = 1e-7;

/// How expected counts become probabilities.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Estimator {
    /// Relative frequency, as in plain EM.
    Likelihood,
    /// Variational Bayes under a symmetric Dirichlet prior. Rows sum to less than 1, and the
    /// missing mass is what holds rare words back.
    Variational { alpha: f64 },
}

impl Estimator {
    pub fn with_prior(alpha: Option<f64>) -> Self {
        alpha.map_or(Self::Likelihood, |alpha| Self::Variational { alpha })
    }
}

pub struct Translation {
    pub table: PairTable,
    /// The sizes of the given and generated vocabularies.
    words: Oriented<usize>,
}

impl Translation {
    pub fn uniform(text: &DirectedCorpus) -> Self {
        let mut new = Self::at_floor(text);
        let uniform = FLOOR.max(1.0 / new.words.generated as f32);
        let entries = new.table.entries_mut().iter_mut();
        entries.filter(|entry| !entry.is_vacant()).for_each(|entry| entry.value = uniform);
        new
    }

    fn at_floor(text: &DirectedCorpus) -> Self {
        let table = PairTable::of_corpus(text.sides(), text.copies(), FLOOR);
        Self { table, words: text.sides().map(|side| side.vocabulary.len()) }
    }

    pub fn is_in(sections: &Sections) -> bool {
        sections.contains("translation.bounds")
    }

    /// Loads the table with room for every pair in the corpus, as training needs.
    pub fn load(sections: &Sections, text: &DirectedCorpus) -> Result<Self> {
        let saved = Saved::load(sections, text.sides())?;
        let mut new = Self::at_floor(text);
        saved.fill(&mut new.table);
        Ok(new)
    }

    /// Loads the pairs above the floor alone, which is all that decoding needs.
    pub fn load_table(sections: &Sections, sides: Oriented<&CorpusSide>) -> Result<PairTable> {
        let saved = Saved::load(sections, sides)?;
        let columns: Vec<_> = saved.rows().map(|(columns, _)| columns).collect();
        let mut table = PairTable::new(&columns, FLOOR);
        saved.fill(&mut table);
        Ok(table)
    }

    pub fn save(&self, sections: &mut Sections) {
        let mut bounds = vec![0];
        let mut columns = Vec::new();
        let mut values = Vec::new();
        let mut row: Vec<Cooccurrence> = Vec::new();
        for word in 0..self.words.generated as u32 {
            let entries = &self.table.entries()[self.table.span(word)];
            row.clear();
            row.extend(entries.iter().filter(|entry| entry.value > FLOOR));
            row.sort_unstable_by_key(|entry| entry.column);
            columns.extend(row.iter().map(|entry| entry.column));
            values.extend(row.iter().map(|entry| entry.value));
            bounds.push(columns.len() as u64);
        }
        sections.put("translation.bounds", bounds);
        sections.put("translation.given", columns);
        sections.put("translation.probabilities", values);
    }

    /// Re-estimates the table from a count for each of its entries, and zeroes the counts.
    pub fn maximise(&mut self, counts: &mut [f64], estimator: Estimator) {
        // Vacant entries go to a spare total.
        let spare = self.words.given + 1;
        let mut totals = vec![0.0; spare + 1];
        for (entry, count) in self.table.entries().iter().zip(&*counts) {
            totals[spare.min(entry.column as usize)] += count;
        }
        match estimator {
            Estimator::Likelihood => {
                totals.iter_mut().for_each(|total| *total = total.max(1e-300).recip());
                self.set_each(counts, &totals, |count, scale| count * scale);
            }
            Estimator::Variational { alpha } => {
                let prior = alpha * self.words.generated as f64;
                totals.iter_mut().for_each(|total| *total = digamma((*total + prior).max(1e-300)));
                let least = libm::log(FLOOR.into());
                self.set_each(counts, &totals, |count, of_total| {
                    // ψ(x) < x − 1/x, which settles most entries without a logarithm.
                    let x = count + alpha;
                    if x - x.recip() - of_total < least {
                        return 0.0;
                    }
                    libm::exp(digamma(x) - of_total)
                });
            }
        }
    }

    fn set_each(
        &mut self,
        counts: &mut [f64],
        totals: &[f64],
        to: impl Fn(f64, f64) -> f64 + Sync,
    ) {
        const CHUNK: usize = 1 << 14;
        let chunks = self.table.entries_mut().chunks_mut(CHUNK).zip(counts.chunks_mut(CHUNK));
        let spare = totals.len() - 1;
        map_each(chunks, |(entries, counts)| {
            for (entry, count) in entries.iter_mut().zip(counts) {
                let value = to(std::mem::take(count), totals[spare.min(entry.column as usize)]);
                let ceiling = if entry.is_vacant() { FLOOR } else { 1.0 };
                entry.value = (value as f32).max(FLOOR).min(ceiling);
            }
        });
    }
}

/// The table as a state holds it: for each generated word, its sorted entries above the floor.
struct Saved {
    bounds: Array<u64>,
    columns: Array<u32>,
    values: Array<f32>,
}

impl Saved {
    fn load(
        sections: &Sections,
        Oriented { given, generated }: Oriented<&CorpusSide>,
    ) -> Result<Self> {
        let bounds = sections.get_exact("translation.bounds", generated.vocabulary.len() + 1)?;
        let columns: Array<u32> = sections.get("translation.given")?;
        let values =
            load_probabilities(sections, "translation.probabilities", columns.len(), FLOOR)?;
        let saved = Self { bounds, columns, values };
        let sound = are_bounds(&saved.bounds, saved.columns.len())
            && saved.rows().all(|(columns, _)| {
                columns.is_sorted_by(|a, b| a < b)
                    && columns.last().is_none_or(|&last| last as usize <= given.vocabulary.len())
            });
        sections.ensure(sound, "translation table")?;
        Ok(saved)
    }

    fn rows(&self) -> impl Iterator<Item = (&[u32], &[f32])> {
        let spans = self.bounds.windows(2).map(|ends| ends[0] as usize..ends[1] as usize);
        spans.map(|span| (&self.columns[span.clone()], &self.values[span]))
    }

    fn fill(&self, table: &mut PairTable) {
        let saved = Vec::from_iter(self.rows());
        table.change_rows(|word, mut row| {
            let Some(&(columns, values)) = saved.get(word) else { return };
            columns.iter().zip(values).for_each(|(&column, &value)| row.set(column, value));
        });
    }
}

/// Reads a section of `len` numbers, each between `least` and 1.
pub fn load_probabilities(
    sections: &Sections,
    name: &str,
    len: usize,
    least: f32,
) -> Result<Array<f32>> {
    let values = sections.get_exact(name, len)?;
    sections.ensure(values.iter().all(|value| (least..=1.0).contains(value)), name)?;
    Ok(values)
}

/// ψ(x) for x > 0: the recurrence up to 6, then the asymptotic series.
pub fn digamma(mut x: f64) -> f64 {
    let mut shift = 0.0;
    while x < 6.0 {
        shift += (2.0 * x + 1.0) / (x * (x + 1.0));
        x += 2.0;
    }
    let square = (x * x).recip();
    let series = square * (1.0 / 12.0 - square * (1.0 / 120.0 - square / 252.0));
    libm::log(x) - 0.5 / x - series - shift
}
