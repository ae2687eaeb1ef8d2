//! The Gibbs sampler for the links of one pair, under fixed parameters.

use rand::RngExt;

use crate::{
    kernel::{
        lattice::Lattice,
        matrix::Matrix,
        simd::{Kernel, Lanes, dispatch},
    },
    links::Partner,
    prob::{log_product::LogProduct, streams::Stream},
};

/// What alignments of one pair are scored by.
#[derive(Clone, Copy)]
pub struct Scores<'a> {
    /// t(f_j | e_i).
    pub cells: &'a Matrix,
    /// The Poisson mean of each position, NULL first.
    pub means: &'a [f32],
    /// `None` in IBM1F, where every state is as likely.
    pub lattice: Option<&'a Lattice>,
    /// How many states a link to NULL stands for. In the HMM, the links before it say which.
    pub null_states: f32,
}

impl Scores<'_> {
    #[inline(always)]
    fn states(&self, i: usize) -> f32 {
        if i == 0 { self.null_states } else { 1.0 }
    }

    /// ln P(f, a | e), for one of the sequences of states that `links` stands for.
    pub fn log_probability(&self, links: &[Partner], fertilities: &mut Vec<f32>) -> f64 {
        fertilities.clear();
        fertilities.resize(self.means.len(), 0.0);
        let mut product = LogProduct::ONE;
        let mut from = 0;
        for (j, i) in links.iter().map(|&link| usize::from(link)).enumerate() {
            fertilities[i] += 1.0;
            product.times(self.cells.at(j, i) * self.means[i] / fertilities[i]);
            product.times(match self.lattice {
                None => 1.0 / ((self.means.len() - 1) as f32 + self.null_states),
                Some(lattice) if i == 0 => lattice.null,
                Some(lattice) => lattice.outgoing.at(std::mem::replace(&mut from, i), i),
            });
        }
        product.ln() - self.means.iter().map(|&mean| f64::from(mean)).sum::<f64>()
    }
}

/// Watches each draw.
pub trait Observer {
    fn drawn<V: Lanes>(&mut self, draw: Draw);
}

pub struct Draw<'a> {
    pub token: usize,
    /// One row, with the weight of each link.
    pub weights: &'a Matrix,
    pub total: f32,
    /// The whole alignment, with the new link.
    pub links: &'a [Partner],
    /// The factor by which [`Scores::log_probability`]'s probability changed, if the link did.
    pub change: Option<f32>,
}

#[derive(Default)]
pub struct Sampler {
    pub links: Vec<Partner>,
    fertilities: Vec<f32>,
    /// One row: the factor for one more link to each position.
    gains: Matrix,
    weights: Matrix,
    /// For each token, the next link after it that is not NULL, or 0.
    next: Vec<Partner>,
}

impl Sampler {
    pub fn start(&mut self, scores: Scores, links: &[Partner]) {
        let positions = scores.means.len();
        links.clone_into(&mut self.links);
        self.next.resize(links.len(), 0);
        self.fertilities.clear();
        self.fertilities.resize(positions, 0.0);
        links.iter().for_each(|&link| self.fertilities[usize::from(link)] += 1.0);
        self.gains.reset(1, positions);
        self.weights.reset(1, positions);
        (0..positions).for_each(|i| self.grow(scores, i, 0.0));
    }

    #[inline(always)]
    fn grow(&mut self, scores: Scores, i: usize, by: f32) {
        self.fertilities[i] += by;
        *self.gains.at_mut(0, i) = scores.states(i) * scores.means[i] / (self.fertilities[i] + 1.0);
    }

    /// Redraws each link in turn, given all the others.
    pub fn sweep(&mut self, scores: Scores, random: &mut Stream, observer: &mut impl Observer) {
        let mut next = 0;
        for (after, &link) in self.next.iter_mut().zip(&self.links).rev() {
            *after = next;
            next = if link > 0 { link } else { next };
        }
        dispatch(Sweep { sampler: self, scores, random, observer });
    }

    /// Fills `weights` for token `j`, whose nearest real link on the left is `previous`.
    #[inline(always)]
    fn weigh<V: Lanes>(&mut self, scores: Scores, j: usize, previous: usize) -> f32 {
        let cells = scores.cells.row(j);
        let gains = self.gains.row(0);
        let next = usize::from(self.next[j]);
        let mut sums = V::zero();
        for (block, out) in self.weights.row_mut(0).iter_mut().enumerate() {
            let mut weight = V::load(&cells[block]);
            if let Some(lattice) = scores.lattice {
                weight = weight * V::load(&lattice.outgoing.row(previous)[block]);
                if next > 0 {
                    weight = weight * V::load(&lattice.incoming.row(next)[block]);
                }
            }
            weight = weight * V::load(&gains[block]);
            (*out, sums) = (weight.block(), sums + weight);
        }
        let Some(lattice) = scores.lattice else { return sums.sum() };
        // Past a NULL link, the chain jumps from the previous link straight to the next.
        let onward = if next > 0 { lattice.outgoing.at(previous, next) } else { 1.0 };
        let null = cells[0].0[0] * gains[0].0[0] * lattice.null * onward;
        *self.weights.at_mut(0, 0) = null;
        sums.sum() + null
    }
}

struct Sweep<'a, O> {
    sampler: &'a mut Sampler,
    scores: Scores<'a>,
    random: &'a mut Stream,
    observer: &'a mut O,
}

impl<O: Observer> Kernel for Sweep<'_, O> {
    type Output = ();

    #[inline(always)]
    fn run<V: Lanes>(self) {
        let Self { sampler, scores, random, observer } = self;
        let mut previous = 0;
        for token in 0..sampler.links.len() {
            let old = usize::from(sampler.links[token]);
            sampler.grow(scores, old, -1.0);
            let total = sampler.weigh::<V>(scores, token, previous);
            let weights = sampler.weights.cells(0);
            let new = pick(weights, old, total * random.random::<f32>());
            let change = (new != old)
                .then(|| weights[new] / scores.states(new) / (weights[old] / scores.states(old)));
            sampler.links[token] = new as Partner;
            sampler.grow(scores, new, 1.0);
            previous = if new > 0 { new } else { previous };
            let Sampler { weights, links, .. } = &*sampler;
            observer.drawn::<V>(Draw { token, weights, total, links, change });
        }
    }
}

/// The index under `point` when `weights` are laid end to end with `likely` first, which most
/// often saves the search.
#[inline(always)]
fn pick(weights: &[f32], likely: usize, mut point: f32) -> usize {
    point -= weights[likely];
    if point >= 0.0 {
        for (index, weight) in weights.iter().enumerate().filter(|&(index, _)| index != likely) {
            point -= weight;
            if point < 0.0 {
                return index;
            }
        }
    }
    likely
}

/// Adds `share` of each draw's distribution to its row, which varies less than counting draws.
pub struct Marginals<'a> {
    pub sums: &'a mut Matrix,
    pub share: f32,
}

impl Observer for Marginals<'_> {
    #[inline(always)]
    fn drawn<V: Lanes>(&mut self, draw: Draw) {
        let scale = V::splat(self.share / draw.total);
        for (sum, weight) in self.sums.row_mut(draw.token).iter_mut().zip(draw.weights.row(0)) {
            *sum = V::load(weight).mul_add(scale, V::load(sum)).block();
        }
    }
}

/// Adds `share` to each link drawn, as the paper does.
pub struct Frequencies<'a> {
    pub sums: &'a mut Matrix,
    pub share: f32,
}

impl Observer for Frequencies<'_> {
    #[inline(always)]
    fn drawn<V: Lanes>(&mut self, draw: Draw) {
        *self.sums.at_mut(draw.token, draw.links[draw.token].into()) += self.share;
    }
}

/// Keeps the most probable alignment that the chain passes through.
pub struct Best<'a> {
    pub links: &'a mut [Partner],
    /// The probability of the present alignment, relative to that of `links`.
    pub present: LogProduct,
}

impl Observer for Best<'_> {
    #[inline(always)]
    fn drawn<V: Lanes>(&mut self, draw: Draw) {
        let Some(change) = draw.change else { return };
        self.present.times(change);
        if self.present.exceeds_one() {
            self.links.copy_from_slice(draw.links);
            self.present = LogProduct::ONE;
        }
    }
}
