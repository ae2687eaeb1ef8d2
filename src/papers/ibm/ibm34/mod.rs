//! Models 3 and 4 (Brown et al., 1993). Their alignments cannot be summed over, so each pair is
//! counted by the neighbourhood of a local optimum.

mod change;
mod fertility;
mod neighbours;
mod offsets;
mod scorer;
mod search;
#[cfg(test)]
mod tests;

use serde::Serialize;

use self::{
    fertility::Fertility,
    offsets::Offsets,
    scorer::Scorer,
    search::{SLIGHT, Search, UNLIKELY},
};
use super::{
    hmm::{Hmm, HmmScratch},
    ibm12::Model2,
    positions::{Positions, Predicts},
};
use crate::{
    error::Result,
    kernel::{cooccurrence::PairTable, matrix::Matrix},
    links::Partner,
    papers::em::{
        aligner::{Aligner, Counts, Tally},
        shapes::Shapes,
        text::{DirectedCorpus, Pair},
        translation::Estimator,
    },
    sides::Oriented,
    store::{array::Array, corpus::CorpusSide, sections::Sections},
};

/// A climb's time grows with the cube of the length, so pairs with a greater I · J have none.
const MAX_CELLS: usize = 400 * 400;

fn is_searched(pair: Pair) -> bool {
    Fertility::allows(pair) && pair.given.len() * pair.generated.len() <= MAX_CELLS
}

/// The parameters that are chosen, not learned.
#[derive(Clone, Copy, Debug, Serialize)]
#[serde(rename_all = "kebab-case")]
pub struct FertilitySettings {
    /// `None` learns it.
    pub p0: Option<f64>,
    pub fertility_smoothing: f64,
}

/// The earlier model whose Viterbi alignment each climb starts from. It also stands in for pairs
/// that are too long to search, or too lopsided to keep within the fertility limits.
enum Guide {
    Hmm(Hmm),
    Model2(Model2),
}

#[derive(Default)]
pub struct Scratch {
    hmm: HmmScratch,
    weighed: Matrix,
    search: Search,
}

impl Guide {
    fn load(saved: &Sections, text: &DirectedCorpus) -> Result<Self> {
        Ok(match Hmm::is_in(saved) {
            true => Self::Hmm(Hmm::load(saved, text)?),
            false => Self::Model2(Model2::new(Positions::load(saved, text, Predicts::Partner)?)),
        })
    }

    fn posteriors(&self, pair: Pair, cells: &mut Matrix, scratch: &mut Scratch) -> f64 {
        match self {
            Self::Hmm(hmm) => hmm.expect(pair, cells, &mut scratch.hmm, None),
            Self::Model2(model) => model.expect(pair, cells, &mut scratch.weighed, None),
        }
    }

    /// Leaves the Viterbi links in the search.
    fn decode(&self, pair: Pair, cells: &Matrix, scratch: &mut Scratch) {
        let links = &mut scratch.search.links;
        links.resize(pair.generated.len(), 0);
        match self {
            Self::Hmm(hmm) => hmm.decode(pair, cells, &mut scratch.hmm, links),
            Self::Model2(model) => model.decode(pair, cells, &mut scratch.weighed, links),
        }
    }
}

/// Model 3 has `distortion` and Model 4 has `offsets`. With both, it is Model 3 counting for the
/// start of Model 4.
pub struct Model34 {
    guide: Guide,
    fertility: Fertility,
    distortion: Option<Positions>,
    offsets: Option<Offsets>,
    /// False during the pass in which the guide counts for the start of Model 3.
    climbs: bool,
    /// During the pass that starts Model 4: where Model 3's climbs ended, if its state says so.
    optima: Option<(CorpusSide, Array<Partner>)>,
}

impl Model34 {
    /// Whether `saved` has a model to start climbs from.
    pub fn can_follow(saved: &Sections) -> bool {
        Hmm::is_in(saved) || Positions::is_in(saved, Predicts::Partner)
    }

    /// Whatever tables `saved` has.
    fn inherit(saved: &Sections, text: &DirectedCorpus) -> Result<Self> {
        let climbs = Fertility::is_in(saved);
        let distortion = Positions::is_in(saved, Predicts::Place)
            .then(|| Positions::load(saved, text, Predicts::Place));
        Ok(Self {
            guide: Guide::load(saved, text)?,
            fertility: if climbs {
                Fertility::load(saved, text)?
            } else {
                Fertility::uniform(text)
            },
            distortion: distortion.transpose()?,
            offsets: Offsets::is_in(saved).then(|| Offsets::load(saved, text)).transpose()?,
            climbs,
            optima: None,
        })
    }

    pub fn load(saved: &Sections, text: &DirectedCorpus) -> Result<Self> {
        let model = Self::inherit(saved, text)?;
        let sound = model.climbs && model.distortion.is_some() != model.offsets.is_some();
        saved.ensure(sound, "distortion tables").map(|()| model)
    }

    /// Model 3, or Model 4 if `classes` and a smoothing weight are given. Tables that `saved`
    /// lacks start from one pass of counts under the model before, whose best `links` may be known.
    pub fn open(
        saved: &Sections,
        text: &DirectedCorpus,
        table: &PairTable,
        links: Option<Array<Partner>>,
        settings: FertilitySettings,
        model4: Option<(Oriented<Array<u8>>, f32)>,
    ) -> Result<Self> {
        let mut model = Self::inherit(saved, text)?;
        model.fertility.fixed_p1 = settings.p0.map(|p0| (1.0 - p0) as f32);
        model.fertility.smoothing = settings.fertility_smoothing;
        if let (Some(offsets), Some((classes, smoothing))) = (&mut model.offsets, &model4)
            && offsets.has_classes(classes)
        {
            offsets.smoothing = *smoothing;
            return Ok(model);
        }
        model.offsets = None;
        let optima = links.filter(|_| model.distortion.is_some());
        if model.distortion.is_none() {
            (model.distortion, model.climbs) =
                (Some(Positions::uniform(text, Predicts::Place)), false);
            model.maximise(&text.expect(table, &model, None));
            model.climbs = true;
        }
        if let Some((classes, smoothing)) = model4 {
            model.offsets = Some(Offsets::untrained(text, classes, smoothing));
            model.optima = optima.map(|links| (text.sides().generated.clone(), links));
            model.maximise(&text.expect(table, &model, None));
            (model.distortion, model.optima) = (None, None);
        }
        Ok(model)
    }

    /// Leaves a local optimum in the search, and returns it with what it was scored by.
    fn climb<'a>(
        &'a self,
        pair: Pair<'a>,
        cells: &Matrix,
        scratch: &'a mut Scratch,
    ) -> (&'a mut Search, Scorer<'a>) {
        self.distortion.iter().for_each(|distortion| distortion.prefetch(pair));
        match &self.optima {
            Some((side, links)) => {
                links[side.span(pair.index)].clone_into(&mut scratch.search.links)
            }
            None => self.guide.decode(pair, cells, scratch),
        }
        scratch.weighed.copy_from(cells);
        if let Some(distortion) = &self.distortion {
            distortion.weigh(pair, &mut scratch.weighed);
        }
        let offsets = self.offsets.as_ref().filter(|_| self.distortion.is_none());
        let scorer = Scorer { pair, cells: &scratch.weighed, fertility: &self.fertility, offsets };
        scratch.search.start(scorer);
        scratch.search.climb(scorer);
        (&mut scratch.search, scorer)
    }
}

impl Aligner for Model34 {
    type Scratch = Scratch;

    fn expect(
        &self,
        pair: Pair,
        cells: &mut Matrix,
        scratch: &mut Scratch,
        tally: Option<&mut Tally>,
    ) -> f64 {
        self.fertility.prefetch(pair, tally.as_deref());
        if !self.climbs || !is_searched(pair) {
            let log_likelihood = self.guide.posteriors(pair, cells, scratch);
            if let Some(tally) = tally.filter(|_| is_searched(pair)) {
                Fertility::count_independent(pair, cells, tally);
            }
            return log_likelihood;
        }
        let (search, scorer) = self.climb(pair, cells, scratch);
        let total = search.weigh_neighbours(scorer, UNLIKELY);
        search.posteriors(total, cells);
        if let Some(tally) = tally {
            search.count_fertilities(pair, total, tally);
            if let Some(offsets) = &self.offsets {
                search.count_offsets(
                    scorer,
                    offsets,
                    [total, SLIGHT],
                    self.fertility.events(),
                    tally,
                );
            }
        }
        search.log_probability(scorer) + libm::log(total.into())
    }

    fn decode(&self, pair: Pair, cells: &Matrix, scratch: &mut Scratch, links: &mut [Partner]) {
        if is_searched(pair) {
            self.fertility.prefetch(pair, None);
            self.climb(pair, cells, scratch);
        } else {
            self.guide.decode(pair, cells, scratch);
        }
        links.copy_from_slice(&scratch.search.links);
    }

    fn events(&self) -> usize {
        self.fertility.events() + self.offsets.as_ref().map_or(0, Offsets::events)
    }

    fn shapes(&self) -> Option<&Shapes> {
        self.distortion.as_ref().filter(|_| self.offsets.is_none()).map(|table| &table.shapes)
    }

    fn maximise(&mut self, counts: &Counts) {
        self.fertility.maximise(&counts.events);
        match (&mut self.offsets, &mut self.distortion) {
            (Some(offsets), _) => offsets.maximise(&counts.events[self.fertility.events()..]),
            (None, Some(distortion)) => {
                distortion.maximise(&counts.positions, Estimator::Likelihood)
            }
            (None, None) => {}
        }
    }

    fn save(&self, sections: &mut Sections) {
        match &self.guide {
            Guide::Hmm(hmm) => hmm.save(sections),
            Guide::Model2(model) => model.save(sections),
        }
        self.fertility.save(sections);
        self.distortion.iter().for_each(|distortion| distortion.save(sections));
        self.offsets.iter().for_each(|offsets| offsets.save(sections));
    }
}
