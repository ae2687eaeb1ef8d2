//! The layout of a table that is indexed by absolute position.

use std::ops::Range;

use super::text::{DirectedCorpus, Pair};
use crate::{kernel::matrix::grow, sides::Oriented};

/// Gives each pair of lengths (I, J) in a corpus a matrix of J rows and I + 1 columns, in order.
pub struct Shapes {
    pub shapes: Vec<Oriented<usize>>,
    /// The first cell of each matrix, and the end of the last.
    pub starts: Vec<usize>,
    /// By I and J, the number of the matrix. The list for each I ends at its greatest J.
    numbers: Vec<Vec<Option<u32>>>,
}

impl Shapes {
    pub fn of(text: &DirectedCorpus) -> Self {
        let mut numbers = vec![Vec::new(); text.longest().given + 1];
        for Oriented { given, generated } in text.pairs().map(|pair| pair.shape()) {
            grow(&mut numbers[given], generated + 1);
            numbers[given][generated] = Some(0);
        }
        let (mut shapes, mut starts) = (Vec::new(), vec![0]);
        for (given, numbers) in numbers.iter_mut().enumerate() {
            for (generated, number) in numbers.iter_mut().enumerate().filter(|it| it.1.is_some()) {
                *number = Some(shapes.len() as u32);
                starts.push(starts[shapes.len()] + (given + 1) * generated);
                shapes.push(Oriented { given, generated });
            }
        }
        Self { shapes, starts, numbers }
    }

    pub fn cells(&self) -> usize {
        self.starts[self.shapes.len()]
    }

    pub fn span(&self, pair: Pair) -> Option<Range<usize>> {
        let index = (*self.numbers.get(pair.given.len())?.get(pair.generated.len())?)? as usize;
        Some(self.starts[index]..self.starts[index + 1])
    }

    /// Adds the `cells` of `pairs`, which lie back to back, to the matrices in `counts`.
    pub fn add<'a>(
        &self,
        pairs: impl Iterator<Item = Pair<'a>>,
        mut cells: &[f32],
        counts: &mut [f64],
    ) {
        for (span, copies) in pairs.filter_map(|pair| Some((self.span(pair)?, pair.copies))) {
            let own = cells.split_off(..span.len()).expect("a matrix for each pair");
            for (count, &cell) in counts[span].iter_mut().zip(own) {
                *count += f64::from(cell) * f64::from(copies);
            }
        }
    }
}
