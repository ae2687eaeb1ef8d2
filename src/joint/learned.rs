//! What a state holds of the joint model.

use std::sync::OnceLock;

use super::{
    counts::{CountsSum, JointCounts, tokens},
    jumps::JumpCounts,
    quality::Tally,
    repeats::Repeats,
    settings::Settings,
    soft_links::SoftLinks,
};
use crate::{
    error::Result,
    links::Direction,
    model::Model,
    store::{array::Array, corpus::Corpus, counts::Counts, sections::Sections, state::State},
};

pub struct Learned {
    pub settings: Settings,
    pub sweeps: u32,
    /// Whether the state is new to this model, so that its repeats have yet to be found.
    pub is_new: bool,
    pub repeats: Repeats,
    pub links: SoftLinks,
    /// The last sweep's, by the side that is generated.
    pub jumps: [JumpCounts; 2],
    pub tally: Tally,
    /// The counts of other text, which are added to the corpus's own.
    pub prior: Option<Counts>,
    /// Those of `repeats`, which must not change once they are asked for.
    frequencies: OnceLock<[Array<u64>; 2]>,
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
                settings: Settings::load(&model)?,
                sweeps: model.get_json::<u16>("sweeps")?.into(),
                is_new: false,
                tally: Tally::load(&model)?,
                repeats: Repeats::load(&model, corpus)?,
                links: SoftLinks::load(&model, corpus)?,
                jumps: JumpCounts::load(&model.under("jumps"))?,
                prior: prior.transpose()?,
                frequencies: OnceLock::new(),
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
        Ok(Self {
            settings: Settings::CURRENT,
            sweeps: u32::from(!directions.is_empty()),
            is_new: true,
            repeats: Repeats::default(),
            links,
            jumps: Default::default(),
            tally: Tally::default(),
            prior: None,
            frequencies: OnceLock::new(),
        })
    }

    pub fn sections(&self) -> Sections {
        let mut sections = Sections::default();
        sections.put_json("sweeps", &self.sweeps.min(u16::MAX.into()));
        self.settings.save(&mut sections);
        self.repeats.save(&mut sections);
        self.tally.save(&mut sections);
        self.links.save(&mut sections);
        sections.put_under("jumps", &JumpCounts::sections(&self.jumps));
        if let Some(prior) = &self.prior {
            sections.put_under("prior", &prior.sections());
        }
        sections
    }

    fn frequencies(&self, corpus: &Corpus) -> &[Array<u64>; 2] {
        self.frequencies.get_or_init(|| self.repeats.frequencies(corpus).map(Array::from))
    }

    /// The corpus's tokens on each side, at their pairs' weights.
    pub fn tokens(&self, corpus: &Corpus) -> [u64; 2] {
        self.frequencies(corpus).each_ref().map(|frequencies| tokens(frequencies))
    }

    /// The counts of the corpus alone.
    pub fn own_counts(&self, corpus: &Corpus) -> JointCounts {
        let frequencies = self.frequencies(corpus).clone();
        JointCounts::count(corpus, self, frequencies)
    }

    /// The counts that the next sweep reads.
    pub fn counts(&self, corpus: &Corpus) -> Result<JointCounts> {
        let own = self.own_counts(corpus);
        let Some(prior) = &self.prior else { return Ok(own.with_jump_classes()) };
        let mut sum = CountsSum::default();
        sum.add(&own);
        sum.add(&JointCounts::load(prior)?);
        Ok(sum.finish())
    }
}
