//! Models 1 and 2, in which links are independent of each other.

use std::sync::{Mutex, OnceLock};

use rayon::prelude::*;

use super::{
    aligner::{Aligner, Counts, Pair, Tally},
    passes::Text,
    positions::{Positions, Shapes},
};
use crate::{
    kernel::{
        cooccurrence::{Cooccurrence, PairTable},
        matrix::Matrix,
        occurrences::Occurrences,
        simd::{Kernel, Lanes, dispatch},
    },
    links::Partner,
    parallel::{Workers, lock},
    prob::log_product::LogProduct,
    store::sections::Sections,
};

pub struct Model1 {
    allow_null: bool,
    occurrences: OnceLock<Occurrences>,
}

impl Model1 {
    pub fn new(allow_null: bool) -> Self {
        Self { allow_null, occurrences: OnceLock::new() }
    }

    /// The log of the probability of any one alignment.
    fn log_prior(&self, pair: Pair) -> f64 {
        let choices = pair.given.len() + usize::from(self.allow_null);
        -(pair.generated.len() as f64) * libm::log(choices as f64)
    }

    /// Counts all the tokens of one generated word, which stand opposite `sentences`, into the
    /// `counts` of its `row`. `spread` has room for the row by column, as `[t, Σ 1 / total]`.
    fn expect_word<'a>(
        &self,
        sentences: impl Iterator<Item = &'a [u32]>,
        row: &[Cooccurrence],
        counts: &mut [f64],
        spread: &mut [[f64; 2]],
    ) -> f64 {
        // Vacant entries go to the spare column at the end.
        let spare = spread.len() - 1;
        for entry in row {
            spread[spare.min(entry.column as usize)] = [entry.value.into(), 0.0];
        }
        let ([null, null_share], words) = spread.split_first_mut().expect("a column for NULL");
        *null = if self.allow_null { *null } else { 0.0 };
        let mut likelihood = LogProduct::ONE;
        for sentence in sentences {
            let total = *null + sentence.iter().map(|&word| words[word as usize][0]).sum::<f64>();
            sentence.iter().for_each(|&word| words[word as usize][1] += total.recip());
            *null_share += total.recip();
            likelihood.times(total);
        }
        for (count, entry) in counts.iter_mut().zip(row) {
            let [probability, share] = spread[spare.min(entry.column as usize)];
            *count = probability * share;
        }
        likelihood.ln()
    }
}

impl Aligner for Model1 {
    type Scratch = ();

    fn expect(&self, pair: Pair, cells: &mut Matrix, (): &mut (), _: Option<&mut Tally>) -> f64 {
        if !self.allow_null {
            (0..cells.height()).for_each(|j| *cells.at_mut(j, 0) = 0.0);
        }
        normalise_rows(cells) + self.log_prior(pair)
    }

    /// Tokens are independent, so this goes word by word, with one row of the table in the cache.
    fn expect_all(&self, text: &Text, table: &PairTable, link_counts: &mut [f64]) -> Counts {
        let [given, generated] = text.sides();
        let occurrences = self.occurrences.get_or_init(|| Occurrences::new(given, generated));
        let rows: Vec<_> = table.rows_with(link_counts).map(Mutex::new).enumerate().collect();
        let by_word = Workers::new().map(
            &rows,
            || vec![[0.0; 2]; given.vocabulary.len() + 2],
            |spread, (word, row)| {
                let (row, counts) = &mut *lock(row);
                self.expect_word(occurrences.of(*word, given), row, counts, spread)
            },
        );
        let log_likelihood =
            by_word.into_iter().chain(text.pairs().map(|pair| self.log_prior(pair))).sum();
        Counts { log_likelihood, events: Vec::new(), positions: Vec::new() }
    }

    fn decode(&self, _: Pair, cells: &Matrix, (): &mut (), links: &mut [Partner]) {
        best_of_rows(cells, self.allow_null, links);
    }
}

pub struct Model2(pub Positions);

impl Aligner for Model2 {
    type Scratch = Matrix;

    fn expect(&self, pair: Pair, cells: &mut Matrix, _: &mut Matrix, _: Option<&mut Tally>) -> f64 {
        self.0.weigh(pair, cells);
        normalise_rows(cells)
    }

    fn decode(&self, pair: Pair, cells: &Matrix, weighed: &mut Matrix, links: &mut [Partner]) {
        weighed.copy_from(cells);
        self.0.weigh(pair, weighed);
        best_of_rows(weighed, true, links);
    }

    fn shapes(&self) -> Option<&Shapes> {
        Some(&self.0.shapes)
    }

    fn maximise(&mut self, counts: &Counts) {
        self.0.maximise(&counts.positions);
    }

    fn save(&self, sections: &mut Sections) {
        self.0.save(sections);
    }
}

/// Links each row to its greatest cell. Of equals, such as two tokens of one word, the one
/// nearest the diagonal wins, and NULL loses.
pub fn best_of_rows(cells: &Matrix, allow_null: bool, links: &mut [Partner]) {
    let (given, generated) = (cells.breadth() - 1, cells.height());
    for (j, link) in links.iter_mut().enumerate() {
        let row = cells.cells(j);
        // Floats that are not negative order as their bits do.
        let rank = |(i, cell): (usize, &f32)| {
            let distance = ((2 * i + 1) * generated).abs_diff((2 * j + 1) * given) / generated;
            u64::from(cell.to_bits()) << 32 | u64::from(!(distance as u16)) << 16 | (i as u64 + 1)
        };
        let highest = row[1..].iter().map(|cell| cell.to_bits()).max().unwrap_or(0);
        let equals = row[1..].iter().enumerate().filter(|(_, cell)| cell.to_bits() == highest);
        let best = equals.map(rank).max().unwrap_or(0) as Partner;
        *link = if allow_null && row[0].to_bits() > highest { 0 } else { best };
    }
}

/// Scales each row to sum to 1, and returns the log of the product of the old sums.
pub fn normalise_rows(cells: &mut Matrix) -> f64 {
    dispatch(NormaliseRows(cells))
}

struct NormaliseRows<'a>(&'a mut Matrix);

impl Kernel for NormaliseRows<'_> {
    type Output = f64;

    #[inline(always)]
    fn run<V: Lanes>(self) -> f64 {
        let mut product = LogProduct::ONE;
        for j in 0..self.0.height() {
            let total = self.0.sum::<V>(j);
            for block in self.0.row_mut(j) {
                *block = (V::load(block) * V::splat(total.recip())).block();
            }
            product.times(total);
        }
        product.ln()
    }
}
