//! The translation table t(f | e), and its M-step by maximum likelihood or variational Bayes.

use super::text::DirectedCorpus;
use crate::{
    error::Result,
    kernel::cooccurrence::{Cooccurrence, PairTable, ROWS_PER_TASK},
    parallel::change_each,
    sides::Oriented,
    store::{array::Array, sections::Sections, strings::are_bounds},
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

/// For each generated word, a probability or a count for some of the given words.
pub type Rows = Vec<Vec<Cooccurrence>>;

/// It lists only the pairs above the floor, which soon are few. If it lists none, it is uniform.
pub struct Translation {
    pub table: PairTable,
    /// The sizes of the given and generated vocabularies.
    words: Oriented<usize>,
}

impl Translation {
    /// Each of `rows` must be sorted.
    fn new(rows: &Rows, words: Oriented<usize>) -> Self {
        let is_uniform = rows.iter().all(Vec::is_empty);
        let absent = if is_uniform { FLOOR.max(1.0 / words.generated as f32) } else { FLOOR };
        Self { table: PairTable::new(rows, absent), words }
    }

    pub fn uniform(text: &DirectedCorpus) -> Self {
        let words = text.sides().map(|side| side.vocabulary.len());
        Self::new(&vec![Vec::new(); words.generated], words)
    }

    pub fn is_in(sections: &Sections) -> bool {
        sections.contains("translation.bounds")
    }

    pub fn load(sections: &Sections, text: &DirectedCorpus) -> Result<Self> {
        let words = text.sides().map(|side| side.vocabulary.len());
        let bounds: Array<u64> = sections.get_exact("translation.bounds", words.generated + 1)?;
        let columns: Array<u32> = sections.get("translation.given")?;
        let values =
            load_probabilities(sections, "translation.probabilities", columns.len(), FLOOR)?;
        let spans = || bounds.windows(2).map(|ends| ends[0] as usize..ends[1] as usize);
        let sound = are_bounds(&bounds, columns.len())
            && columns.iter().all(|&column| column as usize <= words.given)
            && spans().all(|span| columns[span].is_sorted_by(|a, b| a < b));
        sections.ensure(sound, "translation table")?;
        let pair = |at: usize| Cooccurrence { column: columns[at], value: values[at] };
        Ok(Self::new(&spans().map(|span| span.map(pair).collect()).collect(), words))
    }

    pub fn save(&self, sections: &mut Sections) {
        let mut bounds = vec![0];
        let mut columns = Vec::new();
        let mut values = Vec::new();
        let mut row = Vec::new();
        for word in 0..self.words.generated as u32 {
            row.clear();
            row.extend(self.table.row(word).map(|(_, pair)| pair));
            row.sort_unstable_by_key(|pair| pair.column);
            columns.extend(row.iter().map(|pair| pair.column));
            values.extend(row.iter().map(|pair| pair.value));
            bounds.push(columns.len() as u64);
        }
        sections.put("translation.bounds", bounds);
        sections.put("translation.given", columns);
        sections.put("translation.probabilities", values);
    }

    /// By column, the probability that a link must exceed to be counted for a pair outside the table.
    pub fn least_for_newcomers(&self, text: &DirectedCorpus, estimator: Estimator) -> Vec<f32> {
        // A strong prior lifts a pair above the floor even if its count is zero.
        let is_lifted = matches!(estimator, Estimator::Variational { alpha } if alpha > 0.0
            && digamma(alpha) - digamma(alpha * self.words.generated as f64) > least_log());
        if is_lifted {
            return vec![-1.0; self.words.given + 1];
        }
        // A count must reach the floor times its column's total. That total is not known yet, so
        // the count that the column's best pair would have stands in for it.
        let mut best = vec![0f32; self.words.given + 1];
        for (_, pair) in (0..self.words.generated as u32).flat_map(|word| self.table.row(word)) {
            best[pair.column as usize] = pair.value.max(best[pair.column as usize]);
        }
        let of_null = [text.corpus.len() as u64];
        let frequencies = of_null.iter().chain(text.sides().given.vocabulary.frequencies.iter());
        let least =
            |(best, &frequency): (f32, &u64)| FLOOR * f32::max(best * frequency as f32, 1.0);
        best.into_iter().zip(frequencies).map(least).collect()
    }

    /// Re-estimates the table.
    pub fn maximise(&mut self, mut counts: Rows, estimator: Estimator) {
        // The old table is freed before the new one is built.
        self.table = PairTable::new(&[], FLOOR);
        let mut totals = vec![0.0; self.words.given + 1];
        for pair in counts.iter().flatten() {
            totals[pair.column as usize] += f64::from(pair.value);
        }
        match estimator {
            Estimator::Likelihood => {
                totals.iter_mut().for_each(|total| *total = total.max(1e-300).recip());
                to_probabilities(&mut counts, &totals, |count, scale| count * scale);
            }
            Estimator::Variational { alpha } => {
                let prior = alpha * self.words.generated as f64;
                totals.iter_mut().for_each(|total| *total = digamma((*total + prior).max(1e-300)));
                let least = least_log();
                to_probabilities(&mut counts, &totals, |count, of_total| {
                    // ψ(x) < x − 1/x, which settles most pairs without a logarithm.
                    let x = count + alpha;
                    if x - x.recip() - of_total < least {
                        return 0.0;
                    }
                    libm::exp(digamma(x) - of_total)
                });
            }
        }
        *self = Self::new(&counts, self.words);
    }
}

fn least_log() -> f64 {
    libm::log(FLOOR.into())
}

/// Applies `to` to each count and its column's total, and leaves the pairs above the floor, sorted.
fn to_probabilities(counts: &mut Rows, totals: &[f64], to: impl Fn(f64, f64) -> f64 + Sync) {
    change_each(counts, ROWS_PER_TASK, |_, row| {
        row.retain_mut(|pair| {
            let probability = to(pair.value.into(), totals[pair.column as usize]) as f32;
            pair.value = probability.min(1.0);
            probability > FLOOR
        });
        row.sort_unstable_by_key(|pair| pair.column);
    });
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
