//! Words that a pretrained encoder finds alike in their sentences.
//!
//! A cell's lead is `trust · (x − offset − rivalry · (m − x))`. Here `x` is its similarity, and
//! `m` is the mean of the best similarity in its row and the best in its column. The base measure
//! and the finished ratios are each multiplied by `exp(gain · lead)`, with a gain of their own.

use super::{Evidence, exp_of_16_times};
use crate::{
    embedding::PairSimilarities,
    joint::model::{back_off::Cells, pair::Pair, settings::EncoderSettings},
    kernel::{matrix::Matrix, simd::Lanes},
    sides::{ByDirection, BySide},
};

pub struct Encoder<'a> {
    leads: &'a Matrix,
    settings: EncoderSettings,
}

#[derive(Default)]
pub struct EncoderBuffers {
    leads: Matrix,
    /// By position, the best similarity of the word there.
    best: BySide<Vec<f32>>,
}

impl<'a> Encoder<'a> {
    /// `None` if the pair has no similarities.
    #[inline(always)]
    pub fn new(
        settings: EncoderSettings,
        pair: &Pair,
        buffers: &'a mut EncoderBuffers,
    ) -> Option<Self> {
        buffers.compute_leads(settings, pair.similarities?, pair.lengths());
        Some(Self { leads: &buffers.leads, settings })
    }

    /// `exp(gain · lead)`
    #[inline(always)]
    fn factor<V: Lanes>(&self, cells: Cells, gain: f32) -> V {
        let leads = V::load(&self.leads.row(cells.source)[cells.block]);
        exp_of_16_times(leads * V::splat(gain / 16.0))
    }
}

impl EncoderBuffers {
    #[inline(never)]
    fn compute_leads(
        &mut self,
        settings: EncoderSettings,
        similarities: PairSimilarities,
        lengths: BySide<usize>,
    ) {
        let Self { leads, best } = self;
        leads.reset(lengths.source + 1, lengths.target + 1);
        for (best, len) in best.iter_mut().zip(lengths) {
            best.clear();
            best.resize(len + 1, PairSimilarities::FLOOR);
        }
        let (cells, stride) = leads.flat_mut();
        similarities.for_each(lengths, |indices, similarity| {
            let BySide { source, target } = indices.map(|index| index + 1);
            cells[source * stride + target] = similarity;
            best.source[source] = best.source[source].max(similarity);
            best.target[target] = best.target[target].max(similarity);
        });
        for (row, best_in_row) in cells.chunks_mut(stride).zip(&best.source) {
            for (cell, best_in_column) in row.iter_mut().zip(&best.target) {
                let x = cell.max(PairSimilarities::FLOOR);
                let m = 0.5 * (best_in_row + best_in_column);
                *cell = similarities.trust * (x - settings.offset - settings.rivalry * (m - x));
            }
        }
    }
}

impl Evidence for Encoder<'_> {
    #[inline(always)]
    fn weigh<V: Lanes>(&self, cells: Cells, base: ByDirection<V>) -> ByDirection<V> {
        let factor = self.factor::<V>(cells, self.settings.base_gain);
        let most = V::splat(self.settings.most_base);
        ByDirection::new((base.forward * factor).min(most), (base.reverse * factor).min(most))
    }

    #[inline(always)]
    fn reweigh<V: Lanes>(&self, cells: Cells, ratios: ByDirection<V>) -> ByDirection<V> {
        let factor = self.factor::<V>(cells, self.settings.final_gain);
        ByDirection::new(ratios.forward * factor, ratios.reverse * factor)
    }
}
