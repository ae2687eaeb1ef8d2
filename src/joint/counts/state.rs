//! The model while it is trained on a corpus. A state file holds this.

use std::sync::OnceLock;

use super::{
    exact::{ExactCounts, count_links, count_swept_tokens, total_tokens},
    soft_links::SoftLinks,
    sum::ExactCountsSum,
};
use crate::{
    joint::{
        gold::annotations::Annotations,
        model::{jumps::JumpCounts, settings::Settings},
        repeats::roles::Repeats,
        score::calibration::CalibrationSums,
    },
    parallel::join,
    sides::{ByDirection, BySide},
    store::{array::Array, corpus::Corpus, counts::Counts, sections::Sections},
};

pub struct TrainingState {
    pub corpus: Corpus,
    pub settings: Settings,
    /// The sweeps that are done.
    pub sweeps: u32,
    /// Whether the corpus is new to this model, so that its repeats have yet to be found.
    pub is_new: bool,
    pub repeats: Repeats,
    /// This and the next two fields are what the last sweep left.
    pub links: SoftLinks,
    pub jumps: ByDirection<JumpCounts>,
    pub calibration: CalibrationSums,
    pub prior: Option<Prior>,
    /// A person's links, and the [convention](crate::joint::gold::convention) that they show.
    pub annotations: Annotations,
    pub convention: Sections,
    /// A cache of the word frequencies, which depend on `repeats`. That field must not change once
    /// anything has been counted.
    pub frequencies: OnceLock<BySide<Array<u64>>>,
}

/// The counts of other text, which are added to the corpus's own.
#[derive(Clone)]
pub struct Prior {
    /// The prior as it was given. A state stores it unchanged.
    pub file: Counts,
    pub counts: ExactCounts,
}

impl TrainingState {
    /// A model that knows nothing of `corpus` yet.
    pub fn new(corpus: &Corpus) -> Self {
        Self {
            corpus: corpus.clone(),
            settings: Settings::CURRENT,
            sweeps: 0,
            is_new: true,
            repeats: Repeats::default(),
            links: SoftLinks::default(),
            jumps: ByDirection::default(),
            calibration: CalibrationSums::default(),
            prior: None,
            annotations: Annotations::default(),
            convention: Sections::default(),
            frequencies: OnceLock::new(),
        }
    }

    fn frequencies(&self) -> &BySide<Array<u64>> {
        self.frequencies.get_or_init(|| self.repeats.frequencies(&self.corpus).map(Array::from))
    }

    /// The corpus's whole tokens, at their pairs' weights.
    pub fn tokens(&self) -> BySide<u64> {
        total_tokens(self.frequencies())
    }

    /// The counts of the corpus alone.
    pub fn own_counts(&self) -> ExactCounts {
        let Self { corpus, links, .. } = self;
        let last_sweep = self.sweeps.checked_sub(1);
        let is_early = last_sweep.is_some_and(|number| self.settings.schedule().is_early(number));
        let repeats = &self.repeats.in_sweep(is_early);
        let frequencies = self.frequencies().clone();
        let (mut link_counts, mut swept_tokens) = join(
            || count_links(corpus, repeats, links),
            || count_swept_tokens(corpus, repeats, links),
        );
        self.annotations.teach(corpus, &mut link_counts, &mut swept_tokens);
        ExactCounts {
            vocabularies: corpus.vocabularies().map(Clone::clone),
            links: link_counts.into(),
            frequencies,
            swept_tokens: swept_tokens.map(Array::from),
            jumps: self.jumps.clone(),
            calibration: self.calibration.clone(),
        }
    }

    /// The counts that the next sweep reads: the corpus's own, and the prior's.
    pub fn counts(&self) -> ExactCounts {
        let own = self.own_counts();
        let Some(prior) = &self.prior else { return own.with_jump_classes() };
        let mut sum = ExactCountsSum::default();
        sum.add(&own);
        sum.add(&prior.counts);
        sum.finish()
    }
}
