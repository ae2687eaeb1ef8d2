//! The HMM of Vogel, Ney and Tillmann (1996), with the NULL twins and classes of GIZA++.

use serde::{Deserialize, Serialize};

use super::rows::normalise_pooled;
use crate::{
    error::Result,
    kernel::{lattice::Lattice, matrix::Matrix, simd::LANES},
    links::Partner,
    papers::{
        classes,
        em::{
            aligner::{Aligner, Counts, Tally},
            text::{DirectedCorpus, Pair},
            translation::{FLOOR, load_probabilities},
        },
    },
    store::{array::Array, sections::Sections},
    text::tokens::MAX_SIDE_TOKENS,
};

/// Where a widened row has the width 0.
const MIDDLE: usize = MAX_SIDE_TOKENS;
const WIDE_ROW: usize = 2 * MIDDLE + LANES;

/// The parameters that are chosen, not learned.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub struct Transitions {
    /// Of going to a NULL twin; at most 0.99.
    pub null_probability: f64,
    /// The uniform distribution's share of a jump.
    pub jump_smoothing: f64,
}

pub struct Hmm {
    pub transitions: Transitions,
    /// Of the given words. With them, as in GIZA++, there is a row of weights for each class of
    /// word jumped from, one for the start, and one for the distance left at the end. Without,
    /// one row serves all jumps, and the chain ends where it likes.
    classes: Option<Array<u8>>,
    rows: usize,
    /// A row has the widths `1 - reach..=reach`, which is all that the corpus allows.
    reach: usize,
    weights: Array<f32>,
    /// The same rows, widened at the floor to any width, since held-out text can be longer.
    wide: Vec<f32>,
}

#[derive(Default)]
pub struct HmmScratch {
    lattice: Lattice,
    jumps: Matrix,
}

impl Hmm {
    pub fn uniform(
        text: &DirectedCorpus,
        classes: Option<Array<u8>>,
        transitions: Transitions,
    ) -> Self {
        let rows = classes.as_ref().map_or(1, |classes| classes::count(classes) + 2);
        let reach = text.longest().given;
        let (weights, wide) = Default::default();
        let mut hmm = Self { transitions, classes, rows, reach, weights, wide };
        hmm.set_weights(vec![0.5 / reach as f32; rows * 2 * reach].into());
        hmm
    }

    fn set_weights(&mut self, weights: Array<f32>) {
        self.wide = vec![FLOOR; self.rows * WIDE_ROW];
        for (wide, row) in self.wide.chunks_mut(WIDE_ROW).zip(weights.chunks(2 * self.reach)) {
            wide[MIDDLE + 1 - self.reach..][..row.len()].copy_from_slice(row);
        }
        self.weights = weights;
    }

    pub fn is_in(sections: &Sections) -> bool {
        sections.contains("jumps.weights")
    }

    pub fn load(sections: &Sections, text: &DirectedCorpus) -> Result<Self> {
        let words = text.sides().given.vocabulary.len();
        let classes =
            sections.contains("jumps.classes").then(|| sections.get_exact("jumps.classes", words));
        let transitions: Transitions = sections.get_json("jumps.settings")?;
        let sound = (0.0..=0.99).contains(&transitions.null_probability)
            && (0.0..=1.0).contains(&transitions.jump_smoothing);
        sections.ensure(sound, "jump settings")?;
        let mut hmm = Self::uniform(text, classes.transpose()?, transitions);
        hmm.set_weights(load_probabilities(sections, "jumps.weights", hmm.weights.len(), FLOOR)?);
        Ok(hmm)
    }

    /// Takes over the weights in `saved`, if there are any and they are for the same classes.
    pub fn inherit(mut self, saved: &Sections, text: &DirectedCorpus) -> Result<Self> {
        if Self::is_in(saved) {
            let earlier = Self::load(saved, text)?;
            if earlier.classes.as_deref() == self.classes.as_deref() {
                self.set_weights(earlier.weights);
            }
        }
        Ok(self)
    }

    /// The row for jumps from position `from`.
    #[inline]
    fn row(&self, pair: Pair, from: usize) -> usize {
        match (&self.classes, from) {
            (None, _) => 0,
            (_, 0) => self.rows - 2,
            (Some(classes), _) => classes::of_word(classes, pair.given[from - 1]),
        }
    }

    /// The event of a jump in the training corpus.
    #[inline]
    pub fn event(&self, pair: Pair, from: usize, to: usize) -> usize {
        (2 * self.row(pair, from) + 1) * self.reach + to - 1 - from
    }

    pub fn connect(&self, pair: Pair, lattice: &mut Lattice) {
        let Transitions { null_probability, jump_smoothing } = self.transitions;
        let words = pair.given.len();
        lattice.connect(words, null_probability as f32, jump_smoothing as f32, |from| {
            &self.wide[self.row(pair, from) * WIDE_ROW + MIDDLE - from..]
        });
        if let Some(first) = self.endings() {
            let row = &self.weights[first..];
            let uniform = jump_smoothing as f32 / (words + 1) as f32;
            let scale = (1.0 - jump_smoothing as f32) / row.iter().take(words + 1).sum::<f32>();
            for (left, end) in lattice.ends.cells_mut(0).iter_mut().rev().enumerate() {
                *end = row.get(left).unwrap_or(&FLOOR) * scale + uniform;
            }
        }
    }

    /// Where the weights for ending 0, 1, 2… words before the end start, if there are any.
    fn endings(&self) -> Option<usize> {
        self.classes.as_ref().map(|_| (self.rows - 1) * 2 * self.reach)
    }

    /// Sets the weights to the expected jumps. That is the custom, but no exact M-step, since
    /// each sentence normalises them anew.
    pub fn learn(&mut self, events: &[f64]) {
        let mut weights = Vec::new();
        let (jumps, endings) = events.split_at(self.endings().unwrap_or(events.len()));
        for counts in [jumps, endings] {
            normalise_pooled(counts, 2 * self.reach, &mut weights);
        }
        self.set_weights(weights.into());
    }
}

impl Aligner for Hmm {
    type Scratch = HmmScratch;

    fn expect(
        &self,
        pair: Pair,
        cells: &mut Matrix,
        scratch: &mut HmmScratch,
        tally: Option<&mut Tally>,
    ) -> f64 {
        self.connect(pair, &mut scratch.lattice);
        let log_likelihood = scratch.lattice.posteriors(cells);
        if let Some(tally) = tally {
            if let Some(first) = self.endings() {
                let total: f32 = scratch.lattice.endings().sum();
                for (at, weight) in scratch.lattice.endings().enumerate() {
                    tally.add(first + pair.given.len() - at, weight / total);
                }
            }
            scratch.lattice.expected_jumps(&mut scratch.jumps);
            for from in 0..scratch.jumps.height() {
                tally.add_run(self.event(pair, from, 1), &scratch.jumps.cells(from)[1..]);
            }
        }
        log_likelihood
    }

    fn decode(&self, pair: Pair, cells: &Matrix, scratch: &mut HmmScratch, links: &mut [Partner]) {
        self.connect(pair, &mut scratch.lattice);
        scratch.lattice.viterbi(cells, links);
    }

    fn events(&self) -> usize {
        self.weights.len()
    }

    fn maximise(&mut self, counts: &Counts) {
        self.learn(&counts.events);
    }

    fn save(&self, sections: &mut Sections) {
        sections.put_json("jumps.settings", &self.transitions);
        sections.put("jumps.weights", self.weights.clone());
        if let Some(classes) = &self.classes {
            sections.put("jumps.classes", classes.clone());
        }
    }
}
