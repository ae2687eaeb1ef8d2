//! What a state holds of the joint model.

use super::{
    evidence::{Evidence, EvidenceSum},
    jumps::JumpCounts,
    schedule::Effort,
    soft_links::SoftLinks,
};
use crate::{
    error::Result,
    links::Direction,
    model::Model,
    store::{corpus::Corpus, counts::Counts, sections::Sections, state::State},
};

#[derive(Clone)]
pub struct Learned {
    pub effort: Effort,
    pub sweeps: u32,
    pub links: SoftLinks,
    /// The last sweep's, by the side that is generated.
    pub jumps: [JumpCounts; 2],
    /// The counts of other text, which are added to the corpus's own.
    pub prior: Option<Counts>,
}

impl Learned {
    /// The state's joint model. Failing that, its links stand in for the first sweep.
    pub fn of(state: &State) -> Result<Self> {
        let corpus = &state.corpus;
        if Model::of(state)? == Some(Model::Joint) {
            let model = state.model_sections();
            let prior =
                model.contains("prior.summary").then(|| Counts::load(&model.under("prior")));
            return Ok(Self {
                effort: model.get_json("effort")?,
                sweeps: model.get_json::<u16>("sweeps")?.into(),
                links: SoftLinks::load(&model, corpus)?,
                jumps: JumpCounts::load(&model.under("jumps"))?,
                prior: prior.transpose()?,
            });
        }
        let mut directions = Vec::new();
        for direction in Direction::BOTH {
            directions.extend(state.links(direction)?.map(|partners| (direction, partners)));
        }
        let links = match directions.is_empty() {
            true => SoftLinks::default(),
            false => SoftLinks::from_partners(corpus, &directions)?,
        };
        let jumps =
            corpus.sides.each_ref().map(|side| JumpCounts::for_vocabulary(&side.vocabulary));
        Ok(Self {
            effort: Effort::Quick,
            sweeps: u32::from(!directions.is_empty()),
            links,
            jumps,
            prior: None,
        })
    }

    pub fn sections(&self) -> Sections {
        let mut sections = Sections::default();
        sections.put_json("sweeps", &self.sweeps.min(u16::MAX.into()));
        sections.put_json("effort", &self.effort);
        self.links.save(&mut sections);
        sections.put_under("jumps", &JumpCounts::sections(&self.jumps));
        if let Some(prior) = &self.prior {
            sections.put_under("prior", &prior.sections());
        }
        sections
    }

    /// The counts of the corpus alone.
    pub fn own_evidence(&self, corpus: &Corpus) -> Evidence {
        Evidence::count(corpus, &self.links, self.jumps.clone())
    }

    /// The counts that the next sweep reads.
    pub fn evidence(&self, corpus: &Corpus) -> Result<Evidence> {
        let own = self.own_evidence(corpus);
        let Some(prior) = &self.prior else { return Ok(own) };
        let mut sum = EvidenceSum::default();
        sum.add(&own);
        sum.add(&Evidence::load(prior)?);
        Ok(sum.finish())
    }
}
