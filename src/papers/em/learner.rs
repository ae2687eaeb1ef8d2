//! One direction of a model, in training or trained.

use super::{
    aligner::Aligner,
    pair_counts::PairCounts,
    passes::Workspace,
    text::DirectedCorpus,
    translation::{Estimator, Translation},
};
use crate::{
    error::Result,
    kernel::cooccurrence::PairTable,
    links::Partner,
    papers::directional::{Chain, Probabilities},
    store::{sections::Sections, state::Figures},
};

pub struct Learner<A> {
    pub text: DirectedCorpus,
    pub translation: Translation,
    pub aligner: A,
    estimator: Estimator,
    pub heldout: Option<DirectedCorpus>,
}

impl<A: Aligner> Learner<A> {
    pub fn new(
        text: DirectedCorpus,
        translation: Translation,
        aligner: A,
        estimator: Estimator,
    ) -> Self {
        Self { text, translation, aligner, estimator, heldout: None }
    }

    /// One E-step and M-step. The figures are those of the parameters that it starts from.
    pub fn iterate(&mut self) -> Figures {
        let table = &self.translation.table;
        let (counts, rows) = self.aligner.expect_all(&self.text, table).unwrap_or_else(|| {
            let least = self.translation.least_for_newcomers(&self.text, self.estimator);
            let mut pair_counts = PairCounts::new(&self.text, table, least);
            let counts = self.text.expect(table, &self.aligner, Some(&mut pair_counts));
            (counts, pair_counts.into_rows(table))
        });
        let mut figures =
            Figures::from([(A::FIGURE.into(), self.text.perplexity(counts.log_likelihood))]);
        if let Some(heldout) = &self.heldout {
            let perplexity = heldout.perplexity(heldout.log_likelihood(table, &self.aligner));
            figures.insert("held-out perplexity".into(), perplexity);
        }
        self.translation.maximise(rows, self.estimator);
        self.aligner.maximise(&counts);
        figures
    }

    pub fn links(&self) -> Vec<Partner> {
        self.text.decode(&self.translation.table, &self.aligner)
    }
}

impl<A: Aligner> Chain for Learner<A> {
    fn takes_turns(&self) -> bool {
        A::COUNTS_EVERY_PAIR
    }

    fn step(&mut self, _: u32) -> Result<Figures> {
        Ok(self.iterate())
    }

    fn save(&mut self, sections: &mut Sections) -> Result<Vec<Partner>> {
        self.translation.save(sections);
        self.aligner.save(sections);
        Ok(self.links())
    }
}

/// The link probabilities of `aligner` with the translation table in `saved`.
pub fn trained<A: Aligner + 'static>(
    text: &DirectedCorpus,
    saved: &Sections,
    aligner: A,
) -> Result<Option<Box<dyn Probabilities>>> {
    let table = Translation::load(saved, text)?.table;
    Ok(Some(Box::new(Trained { text: text.clone(), table, aligner })))
}

struct Trained<A> {
    text: DirectedCorpus,
    table: PairTable,
    aligner: A,
}

impl<A: Aligner> Probabilities for Trained<A> {
    fn fill(&self, pair: usize, rows: &mut [f32]) {
        let pair = self.text.pair(pair);
        let mut workspace = Workspace::<A::Scratch>::default();
        workspace.look_up(&self.table, pair);
        self.aligner.posteriors(pair, &mut workspace.cells, &mut workspace.scratch);
        for (j, row) in rows.chunks_mut(workspace.cells.breadth()).enumerate() {
            row.copy_from_slice(workspace.cells.cells(j));
        }
    }
}
