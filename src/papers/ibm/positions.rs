//! Tables by absolute position: Model 2's A(i | j, I, J) and Model 3's D(j | i, I, J).

use crate::{
    error::Result,
    kernel::{
        matrix::Matrix,
        simd::{Kernel, LANES, Lanes, dispatch},
    },
    memory::prefetch_at,
    papers::em::{
        shapes::Shapes,
        text::{DirectedCorpus, Pair},
        translation::{Estimator, FLOOR, digamma, load_probabilities},
    },
    sides::Oriented,
    store::{array::Array, sections::Sections},
};

/// What a table predicts.
#[derive(Clone, Copy, Debug)]
pub enum Predicts {
    /// Each row sums to 1.
    Partner,
    /// Each column sums to 1, but NULL's is all ones: its words go wherever there is room.
    Place,
}

impl Predicts {
    fn section(self) -> &'static str {
        match self {
            Self::Partner => "alignment",
            Self::Place => "distortion",
        }
    }

    fn uniform(self, Oriented { given, generated }: Oriented<usize>, column: usize) -> f32 {
        match self {
            Self::Partner => 1.0 / (given + 1) as f32,
            Self::Place if column == 0 => 1.0,
            Self::Place => 1.0 / generated as f32,
        }
    }
}

pub struct Positions {
    pub shapes: Shapes,
    predicts: Predicts,
    probabilities: Array<f32>,
}

impl Positions {
    pub fn uniform(text: &DirectedCorpus, predicts: Predicts) -> Self {
        let mut new = Self { shapes: Shapes::of(text), predicts, probabilities: Array::default() };
        new.maximise(&vec![0.0; new.shapes.cells()], Estimator::Likelihood);
        new
    }

    pub fn is_in(sections: &Sections, predicts: Predicts) -> bool {
        sections.contains(predicts.section())
    }

    pub fn load(sections: &Sections, text: &DirectedCorpus, predicts: Predicts) -> Result<Self> {
        let shapes = Shapes::of(text);
        let probabilities =
            load_probabilities(sections, predicts.section(), shapes.cells(), FLOOR)?;
        Ok(Self { shapes, predicts, probabilities })
    }

    pub fn save(&self, sections: &mut Sections) {
        sections.put(self.predicts.section(), self.probabilities.clone());
    }

    /// Starts to load what [`Self::weigh`] will read.
    #[inline]
    pub fn prefetch(&self, pair: Pair) {
        for cell in self.shapes.span(pair).unwrap_or_default().step_by(LANES) {
            prefetch_at(&self.probabilities, cell);
        }
    }

    /// Multiplies each cell by its entry. Lengths that training never saw are uniform.
    pub fn weigh(&self, pair: Pair, cells: &mut Matrix) {
        match self.shapes.span(pair) {
            Some(span) => dispatch(Weigh { cells, entries: &self.probabilities[span.start..] }),
            None => (0..cells.height()).for_each(|j| {
                for (i, cell) in cells.cells_mut(j).iter_mut().enumerate() {
                    *cell *= self.predicts.uniform(pair.shape(), i);
                }
            }),
        }
    }

    /// Variational Bayes is for a table that predicts the partner.
    pub fn maximise(&mut self, counts: &[f64], estimator: Estimator) {
        let mut probabilities = Vec::with_capacity(counts.len());
        for (&shape, ends) in self.shapes.shapes.iter().zip(self.shapes.starts.windows(2)) {
            let rows = counts[ends[0]..ends[1]].chunks(shape.given + 1);
            let mut column_totals = vec![0.0; shape.given + 1];
            for row in rows.clone() {
                column_totals
                    .iter_mut()
                    .zip(row)
                    .skip(1)
                    .for_each(|(total, count)| *total += count);
            }
            for row in rows {
                let row_total: f64 = row.iter().sum();
                probabilities.extend(row.iter().enumerate().map(|(i, count)| {
                    let total = match self.predicts {
                        Predicts::Partner => row_total,
                        Predicts::Place => column_totals[i],
                    };
                    match estimator {
                        _ if total <= 0.0 => self.predicts.uniform(shape, i),
                        Estimator::Likelihood => FLOOR.max((count / total) as f32),
                        Estimator::Variational { alpha } => {
                            let of_total = digamma(total + alpha * row.len() as f64);
                            let share = libm::exp(digamma((count + alpha).max(1e-300)) - of_total);
                            (share as f32).clamp(FLOOR, 1.0)
                        }
                    }
                }));
            }
        }
        self.probabilities = probabilities.into();
    }
}

/// `entries` start with a matrix that has no padding.
struct Weigh<'a> {
    cells: &'a mut Matrix,
    entries: &'a [f32],
}

impl Kernel for Weigh<'_> {
    type Output = ();

    #[inline(always)]
    fn run<V: Lanes>(self) {
        let breadth = self.cells.breadth();
        for j in 0..self.cells.height() {
            for (block, cells) in self.cells.row_mut(j).iter_mut().enumerate() {
                // Entries past the end of the row meet the zeros of the padding.
                let entries = &self.entries[j * breadth + block * LANES..];
                match entries.first_chunk() {
                    Some(entries) => *cells = (V::load(cells) * V::from_array(entries)).block(),
                    None => cells.0.iter_mut().zip(entries).for_each(|(cell, by)| *cell *= by),
                }
            }
        }
    }
}
