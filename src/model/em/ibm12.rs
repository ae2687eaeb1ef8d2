//! Models 1 and 2, in which links are independent of each other.

use super::{
    aligner::{Aligner, Counts, Pair, Tally},
    positions::{Positions, Shapes},
};
use crate::{
    kernel::{
        grid::Grid,
        simd::{Kernel, Lanes, dispatch},
    },
    links::Partner,
    prob::log_product::LogProduct,
    store::sections::Sections,
};

pub struct Model1 {
    pub allow_null: bool,
}

impl Aligner for Model1 {
    type Scratch = ();

    fn expect(&self, pair: Pair, cells: &mut Grid, (): &mut (), _: Option<&mut Tally>) -> f64 {
        if !self.allow_null {
            (0..cells.rows()).for_each(|j| *cells.at_mut(j, 0) = 0.0);
        }
        let choices = pair.given.len() + usize::from(self.allow_null);
        normalise_rows(cells) - pair.generated.len() as f64 * libm::log(choices as f64)
    }

    fn decode(&self, _: Pair, cells: &Grid, (): &mut (), links: &mut [Partner]) {
        best_of_rows(cells, self.allow_null, links);
    }
}

pub struct Model2(pub Positions);

impl Aligner for Model2 {
    type Scratch = Grid;

    fn expect(&self, pair: Pair, cells: &mut Grid, _: &mut Grid, _: Option<&mut Tally>) -> f64 {
        self.0.weigh(pair, cells);
        normalise_rows(cells)
    }

    fn decode(&self, pair: Pair, cells: &Grid, weighed: &mut Grid, links: &mut [Partner]) {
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
pub fn best_of_rows(cells: &Grid, allow_null: bool, links: &mut [Partner]) {
    let (given, generated) = (cells.columns() - 1, cells.rows());
    for (j, link) in links.iter_mut().enumerate() {
        let row = cells.row(j);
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
pub fn normalise_rows(cells: &mut Grid) -> f64 {
    dispatch(NormaliseRows(cells))
}

struct NormaliseRows<'a>(&'a mut Grid);

impl Kernel for NormaliseRows<'_> {
    type Output = f64;

    #[inline(always)]
    fn run<V: Lanes>(self) -> f64 {
        let mut product = LogProduct::ONE;
        for j in 0..self.0.rows() {
            let total = self.0.sum::<V>(j);
            for block in self.0.blocks_mut(j) {
                *block = (V::load(block) * V::splat(total.recip())).block();
            }
            product.times(total);
        }
        product.ln()
    }
}
