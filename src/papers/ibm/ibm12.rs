//! Models 1 and 2, in which links are independent of each other.

use std::sync::OnceLock;

use serde::Serialize;
use strum::{EnumMessage, IntoStaticStr, VariantArray};

use super::positions::Positions;
use crate::{
    kernel::{
        cooccurrence::{Cooccurrence, NULL_COLUMN, PairTable},
        matrix::Matrix,
        occurrences::Occurrences,
        simd::{Block, Kernel, LANES, Lanes, dispatch},
    },
    links::Partner,
    papers::em::{
        aligner::{Aligner, Counts, Tally},
        shapes::Shapes,
        text::{DirectedCorpus, Pair},
        translation::{Estimator, Rows},
    },
    parallel::Workers,
    prob::log_product::LogProduct,
    sides::Oriented,
    store::sections::Sections,
};

/// Which of a word's equally likely partners it is linked to.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, EnumMessage, IntoStaticStr, VariantArray,
)]
#[serde(rename_all = "kebab-case")]
#[strum(serialize_all = "kebab-case")]
pub enum Ties {
    /// The one nearest the diagonal, and NULL last
    #[default]
    Diagonal,
    /// The first, and NULL before all, as in GIZA++
    First,
}

pub struct Model1 {
    pub ties: Ties,
    allow_null: bool,
    occurrences: OnceLock<Occurrences>,
}

impl Model1 {
    pub fn new(allow_null: bool) -> Self {
        Self { ties: Ties::default(), allow_null, occurrences: OnceLock::new() }
    }

    /// The log of the probability of any one alignment.
    fn log_prior(&self, pair: Pair) -> f64 {
        let choices = pair.given.len() + usize::from(self.allow_null);
        -(pair.generated.len() as f64) * libm::log(choices as f64)
    }

    /// Counts all the tokens of one generated `word`, which stand opposite `sentences`. Returns
    /// their log likelihood too.
    fn expect_word<'a>(
        &self,
        table: &PairTable,
        word: u32,
        sentences: impl Iterator<Item = (&'a [u32], u8)>,
        SpreadRow { cells, met }: &mut SpreadRow,
    ) -> (f64, Vec<Cooccurrence>) {
        table.row(word).for_each(|(_, pair)| cells[pair.column as usize][0] = pair.value.into());
        let ([null, null_share], words) = cells.split_first_mut().expect("a column for NULL");
        *null = if self.allow_null { *null } else { 0.0 };
        let mut likelihood = LogProduct::ONE;
        let mut listed = 1;
        for (sentence, copies) in sentences {
            let total = *null + sentence.iter().map(|&word| words[word as usize][0]).sum::<f64>();
            let share = f64::from(copies) / total;
            for &word in sentence {
                let [_, shares] = &mut words[word as usize];
                met[listed] = word + 1;
                listed += usize::from(shares.to_bits() == 0);
                *shares += share;
            }
            *null_share += share;
            (0..copies).for_each(|_| likelihood.times(total));
        }
        let blank = [table.absent().into(), 0.0];
        let take = |&column: &u32| {
            let [probability, shares] = std::mem::replace(&mut cells[column as usize], blank);
            Cooccurrence { column, value: (probability * shares) as f32 }
        };
        let counts = met[..listed].iter().map(take).collect();
        table.row(word).for_each(|(_, pair)| cells[pair.column as usize] = blank);
        (likelihood.ln(), counts)
    }
}

/// Room for one row of the table, with a cell for every column.
struct SpreadRow {
    /// t, and the sum over the word's tokens of 1 / their total.
    cells: Vec<[f64; 2]>,
    /// The columns that the word has met, NULL's first, and room for one more.
    met: Vec<u32>,
}

impl Aligner for Model1 {
    type Scratch = ();

    const COUNTS_EVERY_PAIR: bool = true;

    fn expect(&self, pair: Pair, cells: &mut Matrix, (): &mut (), _: Option<&mut Tally>) -> f64 {
        if !self.allow_null {
            (0..cells.height()).for_each(|j| *cells.at_mut(j, 0) = 0.0);
        }
        normalise_rows(cells) + self.log_prior(pair)
    }

    /// Tokens are independent, so this goes word by word, with one row of the table in the cache.
    fn expect_all(&self, text: &DirectedCorpus, table: &PairTable) -> Option<(Counts, Rows)> {
        let Oriented { given, generated } = text.sides();
        let occurrences =
            self.occurrences.get_or_init(|| Occurrences::new(text.sides(), text.copies()));
        let columns = given.vocabulary.len() + 1;
        let by_word = Workers::new().map(
            &Vec::from_iter(0..generated.vocabulary.len()),
            || SpreadRow {
                cells: vec![[table.absent().into(), 0.0]; columns],
                met: vec![NULL_COLUMN; columns + 1],
            },
            |spread, &word| {
                self.expect_word(table, word as u32, occurrences.of(word, given), spread)
            },
        );
        let (of_words, rows): (Vec<f64>, Rows) = by_word.into_iter().unzip();
        let log_likelihood =
            of_words.into_iter().chain(text.pairs().map(|pair| self.log_prior(pair))).sum();
        Some((Counts { log_likelihood, events: Vec::new(), positions: Vec::new() }, rows))
    }

    fn decode(&self, _: Pair, cells: &Matrix, (): &mut (), links: &mut [Partner]) {
        best_of_rows(cells, self.allow_null, self.ties, links);
    }
}

pub struct Model2 {
    pub positions: Positions,
    /// Of `positions`.
    pub estimator: Estimator,
    pub ties: Ties,
}

impl Model2 {
    pub fn new(positions: Positions) -> Self {
        Self { positions, estimator: Estimator::Likelihood, ties: Ties::default() }
    }
}

impl Aligner for Model2 {
    type Scratch = Matrix;

    fn expect(&self, pair: Pair, cells: &mut Matrix, _: &mut Matrix, _: Option<&mut Tally>) -> f64 {
        self.positions.weigh(pair, cells);
        normalise_rows(cells)
    }

    fn decode(&self, pair: Pair, cells: &Matrix, weighed: &mut Matrix, links: &mut [Partner]) {
        weighed.copy_from(cells);
        self.positions.weigh(pair, weighed);
        best_of_rows(weighed, true, self.ties, links);
    }

    fn shapes(&self) -> Option<&Shapes> {
        Some(&self.positions.shapes)
    }

    fn maximise(&mut self, counts: &Counts) {
        self.positions.maximise(&counts.positions, self.estimator);
    }

    fn save(&self, sections: &mut Sections) {
        self.positions.save(sections);
    }
}

/// Links each row to its greatest cell. Ties are common: two tokens of one word, or two words that
/// were seen only together.
pub fn best_of_rows(cells: &Matrix, allow_null: bool, ties: Ties, links: &mut [Partner]) {
    dispatch(BestOfRows { cells, allow_null, ties, links });
}

struct BestOfRows<'a> {
    cells: &'a Matrix,
    allow_null: bool,
    ties: Ties,
    links: &'a mut [Partner],
}

impl Kernel for BestOfRows<'_> {
    type Output = ();

    #[inline(always)]
    fn run<V: Lanes>(self) {
        const BUT_NULL: Block = {
            let mut ones = [1.0; LANES];
            ones[0] = 0.0;
            Block(ones)
        };
        let Self { cells, allow_null, ties, links } = self;
        let given = cells.breadth() - 1;
        let generated = cells.height();
        for ((j, link), row) in links.iter_mut().enumerate().zip(cells.each_row()) {
            let mut highest = V::load(&row[0]) * V::load(&BUT_NULL);
            for block in &row[1..] {
                highest = highest.max(V::load(block));
            }
            // Floats that are not negative order as their bits do.
            let highest = highest.block().0.iter().fold(0, |bits, cell| cell.to_bits().max(bits));
            let highest = f32::from_bits(highest);
            let mut best = (usize::MAX, 0);
            for (index, block) in row.iter().enumerate() {
                let mut equals = !V::splat(highest).above(V::load(block)) & !u16::from(index == 0);
                while equals != 0 {
                    let i = index * LANES + equals.trailing_zeros() as usize;
                    let distance = match ties {
                        Ties::Diagonal => {
                            ((2 * i - 1) * generated).abs_diff((2 * j + 1) * given) as u32
                                / generated as u32
                        }
                        Ties::First => i as u32,
                    } as usize;
                    best = if distance <= best.0 && i <= given { (distance, i) } else { best };
                    equals &= equals - 1;
                }
            }
            let null = row[0].0[0];
            let is_null = allow_null && (null > highest || null == highest && ties == Ties::First);
            *link = if is_null { 0 } else { best.1 as Partner };
        }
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
