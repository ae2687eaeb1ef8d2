//! The layout of a table that is indexed by absolute position.

use std::{collections::BTreeSet, ops::Range};

use super::text::{DirectedCorpus, Pair};
use crate::sides::Oriented;

/// Gives each pair of lengths (I, J) in a corpus a matrix of J rows and I + 1 columns, in order.
pub struct Shapes {
    pub shapes: Vec<Oriented<usize>>,
    /// The first cell of each matrix, and the end of the last.
    pub starts: Vec<usize>,
}

impl Shapes {
    pub fn of(text: &DirectedCorpus) -> Self {
        let mut shapes = BTreeSet::new();
        shapes.extend(text.pairs().map(|pair| pair.shape()));
        let mut starts = vec![0];
        for Oriented { given, generated } in &shapes {
            starts.push(starts[starts.len() - 1] + (given + 1) * generated);
        }
        Self { shapes: shapes.into_iter().collect(), starts }
    }

    pub fn cells(&self) -> usize {
        self.starts[self.shapes.len()]
    }

    pub fn span(&self, pair: Pair) -> Option<Range<usize>> {
        let index = self.shapes.binary_search(&pair.shape()).ok()?;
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
