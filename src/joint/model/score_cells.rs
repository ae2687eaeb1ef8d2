//! Step 2: score each cell.
//!
//! A cell's score is the ratio `r(f|e) = p(f|e) / u(f)`: how much likelier the generated word is
//! given its partner than by itself. It starts at 1. The [evidence](super::evidence) turns that
//! into the base measure. Then the counts are [smoothed](super::back_off) towards it level by
//! level, from 3-letter prefixes through 5-letter prefixes to whole words.

use super::{
    back_off::{BackOff, Cells, LEAST_RATIO, WordFactors},
    evidence::{
        Evidence,
        encoder::{Encoder, EncoderBuffers},
        spelling::Spelling,
        suffixes::Suffixes,
    },
    frozen::FrozenModel,
    leave_out::LeftOutCounts,
    pair::{Pair, Pass},
    words::WordLanes,
};
use crate::{
    kernel::{
        matrix::{Matrix, ends_in_half},
        simd::{Block, Lanes},
    },
    sides::{ByDirection, BySide},
};

#[derive(Default)]
pub struct ScoringBuffers {
    prefixes: BySide<Vec<WordFactors>>,
    suffixes: BySide<Vec<WordFactors>>,
    encoder: EncoderBuffers,
}

/// Fills `ratios` with `r(f|e)` for each direction.
#[inline(always)]
pub fn score_cells<V: Lanes>(
    model: &FrozenModel,
    pair: &Pair,
    pass: Pass,
    counts: &LeftOutCounts,
    buffers: &mut ScoringBuffers,
    ratios: &mut ByDirection<Matrix>,
) {
    let settings = &model.settings;
    let words = counts.prefixes.words();

    // Every model has this evidence, and only some have the two kinds that follow.
    let evidence = Spelling { words, settings: settings.spelling };
    let suffixes = match pass.uses_suffixes {
        true => Some(Suffixes::new::<V>(settings, pair, &counts.suffixes, &mut buffers.suffixes)),
        false => None,
    };
    let encoder = Encoder::new(settings.encoder, pair, &mut buffers.encoder);

    let trust = pair.similarities.map_or(0.0, |similarities| similarities.trust);
    let concentrations = model.prefix_concentrations(trust);
    let back_off =
        BackOff::new::<V>(settings, pair, &counts.prefixes, concentrations, &mut buffers.prefixes);

    let scorer = Scorer { back_off, targets: words.target, lengths: pair.lengths() };
    match (suffixes, encoder) {
        // The default gets loops of its own, with no branch in them.
        (None, None) => scorer.score_all::<V>(evidence, ratios),
        further_evidence => scorer.score_all::<V>((evidence, further_evidence), ratios),
    }
}

/// The loops over a pair's cells.
#[derive(Clone, Copy)]
struct Scorer<'a> {
    back_off: BackOff<'a>,
    targets: &'a [WordLanes],
    lengths: BySide<usize>,
}

impl Scorer<'_> {
    #[inline(always)]
    fn score_all<V: Lanes>(self, evidence: impl Evidence, ratios: &mut ByDirection<Matrix>) {
        ratios.forward.reshape(self.lengths.source, self.lengths.target);
        ratios.reverse.reshape(self.lengths.source, self.lengths.target);
        let forward = ratios.forward.word_rows_mut();
        let reverse = ratios.reverse.word_rows_mut();
        for block in 0..self.back_off.width() {
            let ratios = ByDirection::new(&mut forward[block..], &mut reverse[block..]);
            let is_last = block + 1 == self.back_off.width();
            match is_last && ends_in_half::<V>(self.lengths.target) {
                true => self.score_block::<V, true>(&evidence, block, ratios),
                false => self.score_block::<V, false>(&evidence, block, ratios),
            }
        }
    }

    /// Scores one vector of each row. `ratios` start at that vector of the first row. With
    /// `IS_HALF`, the upper eight lanes are past the end of the sentence, and are not computed.
    #[inline(always)]
    fn score_block<V: Lanes, const IS_HALF: bool>(
        self,
        evidence: &impl Evidence,
        block: usize,
        ByDirection { forward, reverse }: ByDirection<&mut [Block]>,
    ) {
        let back_off = self.back_off;
        let forward = &mut forward[..reverse.len()];
        let least = V::splat(LEAST_RATIO);
        let sketch_sizes = &self.targets[block].sketch_size;
        // As one loop, the two would be too long a chain for the CPU to overlap neighbouring rows.
        for source in 1..back_off.height() {
            let place = (source - 1) * back_off.width();
            let base = evidence.weigh(Cells { source, block }, ByDirection::both(V::splat(1.0)));
            reverse[place] = base.reverse.halved(IS_HALF).block();
            forward[place] = base.forward.halved(IS_HALF).block();
        }
        for source in 1..back_off.height() {
            let place = (source - 1) * back_off.width();
            let cells = Cells { source, block };
            let mut ratios = ByDirection::new(V::load(&forward[place]), V::load(&reverse[place]));
            for (level, &count) in back_off.discounted_counts::<V>(cells).iter().enumerate() {
                ratios = back_off.smooth(cells, level, count, ratios);
            }
            let ratios = evidence.reweigh(cells, ratios);
            // Step 3 needs zeros where there is no word, and so no sketch. The forward ratios get
            // theirs when they are transposed.
            let of_words =
                V::load(sketch_sizes).keep_if_above(V::zero(), ratios.reverse.max(least));
            reverse[place] = of_words.halved(IS_HALF).block();
            forward[place] = ratios.forward.max(least).halved(IS_HALF).block();
        }
    }
}
