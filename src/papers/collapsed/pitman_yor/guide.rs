//! Proposals for the exact step, from a rough HMM that costs one look-up a position.
//!
//! Weighing a move under a Pitman-Yor model takes dozens of look-ups, so it is spent on moves that
//! stand a chance, and not at all when the guide proposes to stay. The guide decides how fast the
//! chain mixes, never where it goes. Its weights for a link depend on all the other links but
//! not on that one, so they serve for the reverse move as well.

use super::{crowding::Crowding, tuning::Tuning};
use crate::{
    kernel::simd::{Block, Ints, Kernel, LANES, Lanes, dispatch},
    links::Partner,
    memory::prefetch_at,
    papers::collapsed::sampler::{DirectedCorpus, Pair},
    prob::{dirichlet::add, pools::Pools},
    store::array::Array,
    text::tokens::MAX_SIDE_TOKENS,
};

/// The pseudo-count with which a word's translations back off to word frequencies.
const BACK_OFF: f32 = 2.0;
/// The weight of a jump to NULL, against 1 for a jump to the next position.
const TO_NULL: f32 = 0.3;
/// The power of its length by which a jump's weight falls.
const DECAY: f32 = 1.5;
/// For each word of either language; enough that few counts are pooled with another.
const POOLS_PER_WORD: usize = 32;
/// Where the table of jumps has the one to the next position.
const NO_MISS: usize = MAX_SIDE_TOKENS + LANES + 1;
const LANE_NUMBERS: Ints = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15];

#[derive(Clone)]
pub struct Guide {
    translations: Pools,
    /// By given word, its links.
    totals: Vec<u32>,
    /// Of generated words.
    frequencies: Array<u64>,
    tokens: f32,
    /// The weight of a jump, by how far before or after the next position it lands.
    jumps: Array<f32>,
    is_sharp: bool,
    /// For a model that emits phrases.
    crowding: Option<Crowding>,
    /// For each position of the pair in hand, padded to whole vectors: its word, and that word's
    /// total.
    words: Vec<Ints>,
    word_totals: Vec<Ints>,
    weights: Vec<Block>,
}

pub struct Proposal {
    pub to: Partner,
    /// The chance of proposing the way back, over that of this proposal.
    pub odds: f64,
}

impl Guide {
    pub fn new(
        text: &DirectedCorpus,
        links: &[Partner],
        tuning: Tuning,
        emits_phrases: bool,
    ) -> Self {
        let jump = |index| libm::powf(1.0 + NO_MISS.abs_diff(index) as f32, -DECAY);
        let mut guide = Self {
            translations: Pools::new(POOLS_PER_WORD * text.words()),
            totals: vec![0; text.given.vocabulary.len() + 1],
            frequencies: text.generated.vocabulary.frequencies.clone(),
            tokens: links.len() as f32,
            jumps: (0..=2 * NO_MISS).map(jump).collect::<Vec<_>>().into(),
            is_sharp: tuning.sharp,
            crowding: (tuning.sharp && emits_phrases)
                .then(|| Crowding::new(text.given.vocabulary.len())),
            words: Vec::new(),
            word_totals: Vec::new(),
            weights: Vec::new(),
        };
        for (pair, links) in text.linked(links) {
            links.iter().enumerate().for_each(|(j, &link)| guide.count(&pair, j, link, 1));
            guide.crowding.iter_mut().for_each(|crowding| crowding.add(&pair, links));
        }
        guide
    }

    fn count(&mut self, pair: &Pair, j: usize, link: Partner, change: i32) {
        self.translations.add(pair.word(link), pair.generated[j], change);
        add(&mut self.totals[pair.word(link) as usize], change);
    }

    /// Must come before a pair's links are weighed or changed.
    pub fn enter(&mut self, pair: &Pair, links: &[Partner]) {
        self.crowding.iter_mut().for_each(|crowding| crowding.enter(pair, links));
        self.words.clear();
        self.words.resize(pair.given.len() / LANES + 1, [0; LANES]);
        let real = &mut self.words.as_flattened_mut()[1..];
        real.iter_mut().zip(pair.given).for_each(|(word, id)| *word = id + 1);
        self.weights.resize(self.words.len(), Block::default());
        self.find_totals();
    }

    fn find_totals(&mut self) {
        let of_words = |words: &Ints| words.map(|word| self.totals[word as usize]);
        self.word_totals.clear();
        self.word_totals.extend(self.words.iter().map(of_words));
    }

    /// Must come when the pair is done with.
    pub fn leave(&mut self, pair: &Pair) {
        self.crowding.iter_mut().for_each(|crowding| crowding.leave(pair));
    }

    pub fn relink(&mut self, pair: &Pair, j: usize, from: Partner, to: Partner) {
        self.count(pair, j, from, -1);
        self.count(pair, j, to, 1);
        self.find_totals();
        self.crowding.iter_mut().for_each(|crowding| crowding.relink(pair, from, to));
    }

    /// Draws a partner for token `j` with a `uniform` number. `None` if it is the present one.
    #[inline]
    pub fn propose(
        &mut self,
        pair: &Pair,
        links: &[Partner],
        j: usize,
        uniform: f64,
    ) -> Option<Proposal> {
        let [earlier, all] = dispatch(Weigh { guide: self, pair, links, j });
        let weights: &[f32] = &bytemuck::cast_slice(&self.weights)[..=pair.given.len()];
        let (from, mut left) = (usize::from(links[j]), uniform * all);
        let own = f64::from(weights[from]);
        // The present partner mostly wins, and then there is no need to search.
        if (left >= earlier) & (left < earlier + own) {
            return None;
        }
        let to = weights.iter().position(|&weight| {
            left -= f64::from(weight);
            left < 0.0
        })?;
        (to != from).then(|| Proposal { to: to as Partner, odds: own / f64::from(weights[to]) })
    }

    /// The weights of a jump that misses its mark by `miss`, by one more, and so on for each lane.
    #[inline(always)]
    fn jumps_from(&self, miss: isize) -> &[f32] {
        &self.jumps[NO_MISS.wrapping_add_signed(miss)..]
    }
}

/// Gives each value of link `j` a positive weight. Returns the sum of those before its present
/// value, and that of all.
struct Weigh<'a> {
    guide: &'a mut Guide,
    pair: &'a Pair<'a>,
    links: &'a [Partner],
    j: usize,
}

impl Weigh<'_> {
    /// How well the positions of one `block` translate to the token, which is left out of the counts.
    #[inline(always)]
    fn translations<V: Lanes>(&self, block: usize) -> V {
        let Self { guide, pair, links, j } = self;
        let (pools, words) = (&guide.translations, &guide.words[block]);
        let word = pair.generated[*j];
        let later_word = pair.generated[links.len().min(j + 3) - 1];
        let (mut now, mut later) = (*words, *words);
        now.iter_mut().for_each(|given| *given = pools.pool(*given, word));
        later.iter_mut().for_each(|given| *given = pools.pool(*given, later_word));
        let seen = V::look_up(pools.counts(), &now);
        later.iter().for_each(|&pool| prefetch_at(pools.counts(), pool as usize));

        let own = V::splat(1.0).keep_if_equal(words, pair.word(links[*j]));
        let mut pooled = guide.word_totals[block];
        (0..LANES).for_each(|lane| pooled[lane] = pooled[lane].min(seen[lane]));
        let back_off = BACK_OFF * (guide.frequencies[word as usize] as f32 + 1.0) / guide.tokens;
        (V::from_counts(&pooled) - own + V::splat(back_off))
            / (V::from_counts(&guide.word_totals[block]) - own + V::splat(BACK_OFF))
    }
}

impl Kernel for Weigh<'_> {
    type Output = [f64; 2];

    #[inline(always)]
    fn run<V: Lanes>(self) -> [f64; 2] {
        let Self { pair, links, j, .. } = self;
        let real = |&link: &Partner| (link > 0).then_some(link as isize);
        let before = links[..j].iter().rev().find_map(real).unwrap_or(0);
        let after = links[j + 1..].iter().find_map(real);
        let own = usize::from(links[j]);
        let mut sums = [[0.0; LANES]; 2];
        for block in 0..self.guide.weights.len() {
            let (guide, first) = (&*self.guide, block * LANES);
            let lanes = V::from_counts(&LANE_NUMBERS);
            let mut jumps = V::from_slice(guide.jumps_from(first as isize - before - 1));
            let mut to_null = TO_NULL;
            if let Some(after) = after {
                jumps = jumps * V::from_slice(guide.jumps_from(first as isize + 1 - after));
                to_null *= guide.jumps_from(before + 1 - after)[0];
            }
            let mut weights = self.translations::<V>(block) * replaced(jumps, first, 0, to_null);
            if let Some(crowding) = &guide.crowding {
                let gains = V::from_slice(&crowding.gains()[first..]);
                weights = weights * replaced(gains, first, own, crowding.own_gain(pair, own));
            }
            // A root flattens the weights, so that moves which the guide doubts are tried too.
            let root = weights.sqrt();
            let flattened = if guide.is_sharp { root * root.sqrt().sqrt() } else { root };
            for (sums, end) in sums.iter_mut().zip([own, pair.given.len() + 1]) {
                let end = V::splat(end as f32 - first as f32);
                let kept = end.keep_if_above(lanes, flattened).block();
                (0..LANES).for_each(|lane| sums[lane] += f64::from(kept.0[lane]));
            }
            self.guide.weights[block] = flattened.block();
        }
        [total(sums[0]), total(sums[1])]
    }
}

/// The `values` of the positions from `first` on, with `value` for position `i` if it is among them.
#[inline(always)]
fn replaced<V: Lanes>(values: V, first: usize, i: usize, value: f32) -> V {
    let lane = i.wrapping_sub(first) as u32;
    values - values.keep_if_equal(&LANE_NUMBERS, lane)
        + V::splat(value).keep_if_equal(&LANE_NUMBERS, lane)
}

/// In halves, since one lane after another would be slow.
#[inline(always)]
fn total(mut lanes: [f64; LANES]) -> f64 {
    for half in [LANES / 2, LANES / 4, LANES / 8, LANES / 16] {
        (0..half).for_each(|lane| lanes[lane] += lanes[lane + half]);
    }
    lanes[0]
}
