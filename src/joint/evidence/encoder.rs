//! Words that a pretrained encoder finds alike in their sentences.

use super::{Cells, Evidence, spelling::exp_of_16_times};
use crate::{
    embedding::{Embedding, Similarities},
    joint::{inference::Question, settings},
    kernel::{matrix::Matrix, simd::Lanes},
};

/// `exp(gain · lead)`, with one gain for the base measure and one for the finished ratios.
pub struct Encoder<'a> {
    leads: &'a Matrix,
    settings: settings::Encoder,
}

/// Scratch space for one pair at a time.
#[derive(Default)]
pub struct Leads {
    cells: Matrix,
    /// By side and position, the word's best similarity.
    best: [Vec<f32>; 2],
}

impl Leads {
    /// A cell's lead is `trust · (x − offset − rivalry · (m − x))`, where `x` is its similarity,
    /// and `m` the mean of the best in its row and the best in its column.
    #[inline(never)]
    pub fn of(&mut self, embedding: &Embedding, pair: Question) -> Encoder<'_> {
        let (lengths, settings) = (pair.words.map(<[u32]>::len), pair.tables.settings.encoder);
        self.cells.reset(lengths[0] + 1, lengths[1] + 1);
        for (best, len) in self.best.iter_mut().zip(lengths) {
            best.clear();
            best.resize(len + 1, Similarities::FLOOR);
        }
        let ((cells, stride), [rows, columns]) = (self.cells.flat_mut(), &mut self.best);
        embedding.similarities.for_each(pair.index, lengths, |[i, j], x| {
            let (i, j) = (i + 1, j + 1);
            (cells[i * stride + j], rows[i], columns[j]) = (x, rows[i].max(x), columns[j].max(x));
        });
        for (cells, row) in cells.chunks_mut(stride).zip(&*rows) {
            for (cell, column) in cells.iter_mut().zip(&*columns) {
                let (x, m) = (cell.max(Similarities::FLOOR), 0.5 * (row + column));
                *cell = embedding.trust * (x - settings.offset - settings.rivalry * (m - x));
            }
        }
        Encoder { leads: &self.cells, settings }
    }
}

impl Encoder<'_> {
    #[inline(always)]
    fn factor<V: Lanes>(&self, Cells { source, block }: Cells, gain: f32) -> V {
        exp_of_16_times(V::load(&self.leads.row(source)[block]) * V::splat(gain / 16.0))
    }
}

impl Evidence for Encoder<'_> {
    #[inline(always)]
    fn weigh<V: Lanes>(&self, cells: Cells, base: [V; 2]) -> [V; 2] {
        let factor = self.factor::<V>(cells, self.settings.base_gain);
        let most = V::splat(self.settings.most_base);
        [(base[0] * factor).min(most), (base[1] * factor).min(most)]
    }

    #[inline(always)]
    fn reweigh<V: Lanes>(&self, cells: Cells, ratios: [V; 2]) -> [V; 2] {
        let factor = self.factor::<V>(cells, self.settings.final_gain);
        [ratios[0] * factor, ratios[1] * factor]
    }
}
