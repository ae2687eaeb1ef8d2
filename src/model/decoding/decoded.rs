//! What a model makes of one pair, and the links that are read from it.

use super::{
    cell::{Cell, NEIGHBOUR_THRESHOLD},
    extra_words::ExtraWords,
};
use crate::{
    kernel::{
        matrix::Matrix,
        simd::{Kernel, LANES, Lanes, dispatch},
    },
    links::{Link, Partner},
    model::score::ScoreParts,
    sides::{ByDirection, BySide, Direction},
};

/// The least `√(P·Q)` of a joint link, unless the model or the user says otherwise.
pub const DEFAULT_THRESHOLD: f32 = 0.3;

/// Cells with less in both directions count for nothing in a score.
const LEAST_AGREEMENT: f32 = 0.01;

/// The parts of [`Decoded`] that a decoder should fill; it may skip the rest.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Wanted {
    pub partners: bool,
    /// The cells in which either direction's probability is above this.
    pub cells_above: Option<f32>,
    pub score: bool,
}

impl Wanted {
    /// What [`Decoded::joint_links`] needs.
    pub fn for_joint_links(threshold: Option<f32>) -> Self {
        let threshold = threshold.unwrap_or(DEFAULT_THRESHOLD);
        Self { cells_above: Some(threshold.min(NEIGHBOUR_THRESHOLD)), ..Self::default() }
    }

    /// Also the cells in which either direction's probability is above `least`.
    pub fn with_cells_above(self, least: f32) -> Self {
        Self { cells_above: Some(self.cells_above.unwrap_or(1.0).min(least)), ..self }
    }

    /// Also what [`Decoded::score_by_agreement`] needs, if a score is wanted.
    pub fn with_cells_for_score(self) -> Self {
        if self.score { self.with_cells_above(LEAST_AGREEMENT) } else { self }
    }
}

/// What a model makes of one pair.
#[derive(Default)]
pub struct Decoded {
    /// A partner for each generated token.
    pub partners: ByDirection<Vec<Partner>>,
    /// Sorted by link.
    pub cells: Vec<Cell>,
    /// From 0 to 1, higher for a better translation.
    pub score: f32,
    /// What the score is the product of, if the model says.
    pub score_parts: Option<ScoreParts>,
    /// Whether the sides have to do with each other, if the model says and the pair can tell.
    pub is_related: Option<bool>,
    /// The model's own threshold for joint links, if it is above the default.
    pub threshold: Option<f32>,
    /// Set if one side has so many more words that its unlinked ones are attached.
    pub extra_words: Option<ExtraWords>,
    /// Sorted links whose probabilities do not follow from their cells.
    stated: Vec<(Link, f32)>,
    /// Whether the model has chosen its symmetric links itself, so that `stated` has them all.
    has_chosen: bool,
    /// Working space that says of each word whether it has a link.
    linked: BySide<Vec<bool>>,
}

impl Decoded {
    /// Becomes equal to `other`, in the room that it has.
    pub fn copy_from(&mut self, other: &Self) {
        self.partners.forward.clone_from(&other.partners.forward);
        self.partners.reverse.clone_from(&other.partners.reverse);
        self.cells.clone_from(&other.cells);
        self.score = other.score;
        self.score_parts = other.score_parts;
        self.is_related = other.is_related;
        self.threshold = other.threshold;
        self.extra_words = other.extra_words;
        self.stated.clone_from(&other.stated);
        self.has_chosen = other.has_chosen;
    }

    /// An empty list, which the model fills with its symmetric links and their probabilities, sorted.
    pub fn choose_links(&mut self) -> &mut Vec<(Link, f32)> {
        self.has_chosen = true;
        self.stated.clear();
        &mut self.stated
    }

    /// Fills the partners and cells from `posteriors` that have a row for each source word.
    pub fn read_posteriors(&mut self, wanted: Wanted, posteriors: ByDirection<&Matrix>) {
        if wanted.partners {
            for direction in Direction::BOTH {
                let posteriors = posteriors[direction];
                let positions = 1..=posteriors.lengths()[direction.generated()];
                let partner = |position| likeliest(posteriors.partners(direction, position));
                self.partners[direction].clear();
                self.partners[direction].extend(positions.map(partner));
            }
        }
        self.has_chosen = false;
        self.cells.clear();
        if let Some(floor) = wanted.cells_above {
            dispatch(CellsAbove { floor, posteriors, cells: &mut self.cells });
        }
    }

    pub fn set_score(&mut self, parts: ScoreParts) {
        self.score = parts.score();
        self.score_parts = Some(parts);
    }

    /// Sets the score to the expected share of words in links that both directions make.
    pub fn score_by_agreement(&mut self, lengths: BySide<usize>) {
        let mut agreement = 0.0;
        for cell in &self.cells {
            let ByDirection { forward, reverse } = cell.probabilities;
            if forward.max(reverse) > LEAST_AGREEMENT {
                agreement += forward * reverse;
            }
        }
        self.score = (2.0 * agreement / (lengths.source + lengths.target) as f32).min(1.0);
    }

    /// What a link that [`Self::joint_links`] has made was kept on.
    pub fn probability(&self, link: Link, threshold: Option<f32>) -> f32 {
        if let Ok(index) = self.stated.binary_search_by_key(&link, |&(link, _)| link) {
            return self.stated[index].1;
        }
        self.cell(link).map_or(0.0, |cell| match cell.joint_probability() {
            agreed if agreed > self.threshold_or(threshold) => agreed,
            _ => cell.probability_if_attached(),
        })
    }

    fn threshold_or(&self, stated: Option<f32>) -> f32 {
        stated.or(self.threshold).unwrap_or(DEFAULT_THRESHOLD)
    }

    /// The cell of `link`, if it was wanted.
    pub fn cell(&self, link: Link) -> Option<&Cell> {
        self.cells.binary_search_by_key(&link, |cell| cell.link).ok().map(|at| &self.cells[at])
    }

    /// One symmetric set of links, sorted.
    pub fn joint_links(
        &mut self,
        lengths: BySide<usize>,
        threshold: Option<f32>,
        links: &mut Vec<Link>,
    ) {
        let threshold = self.threshold_or(threshold);
        links.clear();
        if !self.has_chosen {
            self.stated.clear();
            self.agreed_links(lengths, threshold, links);
            let Some(extra_words) = self.extra_words else { return };
            extra_words.attach(lengths, &self.cells, links, &mut self.stated);
            self.stated.sort_unstable_by_key(|&(link, _)| link);
        }
        // A link that a person has given is kept at any threshold.
        let kept = self
            .stated
            .iter()
            .filter(|&&(_, probability)| probability > threshold || probability == 1.0);
        links.extend(kept.map(|&(link, _)| link));
        links.sort();
    }

    /// The links on which the directions agree, and then, for a word still without one, a link to
    /// its neighbour's partner if its own direction is sure of it.
    fn agreed_links(&mut self, lengths: BySide<usize>, threshold: f32, links: &mut Vec<Link>) {
        // Whether a cell is kept is a coin toss, so it is written either way.
        links.extend(self.cells.iter().map(|cell| cell.link));
        let (mut agreed, mut may_attach) = (0, false);
        for cell @ &Cell { link, probabilities: ByDirection { forward, reverse } } in &self.cells {
            let is_agreed = cell.joint_probability() > threshold;
            links[agreed] = link;
            agreed += usize::from(is_agreed);
            may_attach |= !is_agreed & (forward.max(reverse) > NEIGHBOUR_THRESHOLD);
        }
        links.truncate(agreed);
        if !may_attach {
            return;
        }
        for (linked, len) in self.linked.iter_mut().zip(lengths) {
            linked.clear();
            linked.resize(len, false);
        }
        for link in links.iter() {
            self.linked.source[link.source as usize] = true;
            self.linked.target[link.target as usize] = true;
        }
        for cell @ &Cell { link, probabilities: ByDirection { forward, reverse } } in &self.cells {
            let Link { source, target } = link;
            let has =
                |source, target| links[..agreed].binary_search(&Link { source, target }).is_ok();
            let attaches_target = (forward > NEIGHBOUR_THRESHOLD)
                & !self.linked.target[target as usize]
                && (has(source, target.wrapping_sub(1)) || has(source, target + 1));
            let attaches_source = (reverse > NEIGHBOUR_THRESHOLD)
                & !self.linked.source[source as usize]
                && (has(source.wrapping_sub(1), target) || has(source + 1, target));
            if (attaches_target || attaches_source) && cell.probability_if_attached() > threshold {
                links.push(link);
            }
        }
        if links.len() > agreed {
            links.sort_unstable();
        }
    }
}

struct CellsAbove<'a> {
    floor: f32,
    posteriors: ByDirection<&'a Matrix>,
    cells: &'a mut Vec<Cell>,
}

impl Kernel for CellsAbove<'_> {
    type Output = ();

    #[inline(always)]
    fn run<V: Lanes>(self) {
        let ByDirection { forward: p, reverse: q } = self.posteriors;
        for row in 1..=p.rows() {
            for (block, (p, q)) in p.row(row).iter().zip(q.row(row)).enumerate() {
                let mut kept = V::load(p).max(V::load(q)).above(V::splat(self.floor));
                while kept != 0 {
                    let lane = kept.trailing_zeros() as usize % LANES;
                    let link =
                        Link { source: row as u32 - 1, target: (block * LANES + lane) as u32 - 1 };
                    self.cells
                        .push(Cell { link, probabilities: ByDirection::new(p.0[lane], q.0[lane]) });
                    kept &= kept - 1;
                }
            }
        }
    }
}

/// A word's likeliest partner, or none if NULL, which has what the rest leave, is likelier.
fn likeliest(posteriors: impl Iterator<Item = f32> + Clone) -> Partner {
    let mut best = (0, 1.0 - posteriors.clone().sum::<f32>());
    for (partner, posterior) in (1..).zip(posteriors) {
        if posterior > best.1 {
            best = (partner, posterior);
        }
    }
    best.0
}
