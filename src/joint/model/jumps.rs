//! Word order: how far a link is likely to jump from the one before it, and where a path is likely
//! to start and end.
//!
//! Jumps are counted by context: the generated word and the one before it, each either one of the
//! most frequent words or any other. Distances fall into buckets, from −16 to +16.

use std::array::from_fn;

use bytemuck::{Pod, Zeroable};

use super::settings::Order;
use crate::{
    kernel::{
        hmm::{BUCKETS, END_WEIGHTS, FAR, Jumps, add_buckets},
        matrix::Matrix,
        simd::{Block, LANES},
    },
    sides::Direction,
    store::strings::Strings,
};

/// So many words have a class of their own.
pub const FREQUENT_WORDS: usize = 40;
/// The class that all the other words share.
pub const OTHER_WORDS: u8 = FREQUENT_WORDS as u8;
const CLASSES: usize = FREQUENT_WORDS + 1;
pub const CONTEXTS: usize = CLASSES * CLASSES;

/// One jump in fixed point. Sums of integers do not depend on their order.
const ONE_JUMP: f32 = 65536.0;

/// However sure the counts are, a path may start or end anywhere.
const LEAST_EDGE_WEIGHT: f32 = 1e-3;

#[inline(always)]
pub fn context(previous_class: u8, class: u8) -> usize {
    usize::from(previous_class) * CLASSES + usize::from(class)
}

/// One direction's jumps in one pair, with an item for each generated word.
#[derive(Clone, Copy)]
pub struct ExpectedJumps<'a> {
    pub contexts: &'a [u16],
    /// The expected jumps into the word, by bucket.
    pub buckets: &'a [[f32; BUCKETS]],
}

/// Where the first or the last generated word is linked, by the distance from that edge of the
/// other sentence. Distances over 15 count as 15.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Edge {
    pub linked: [u64; LANES],
    /// The links that would be there if every position were as likely.
    pub by_chance: [u64; LANES],
}

#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Edges {
    pub start: Edge,
    pub end: Edge,
}

/// One direction's expected jumps, summed over pairs.
#[derive(Clone)]
pub struct JumpCounts {
    /// The generated word of each class.
    pub frequent_words: Strings,
    /// By context, its row, or 0 if it has none. A small corpus meets few contexts.
    row_of_context: Vec<u16>,
    /// Row 0 stays empty.
    rows: Vec<[u64; BUCKETS]>,
    pub edges: Edges,
}

/// No counts, and no word with a class of its own.
impl Default for JumpCounts {
    fn default() -> Self {
        Self::for_words(Strings::from_iter([""; 0]))
    }
}

impl JumpCounts {
    pub fn for_words(frequent_words: Strings) -> Self {
        Self {
            frequent_words,
            row_of_context: vec![0; CONTEXTS],
            rows: vec![[0; BUCKETS]],
            edges: Edges::default(),
        }
    }

    /// A function that gives any word its class.
    pub fn classifier(&self) -> impl Fn(&[u8]) -> u8 {
        let classes = foldhash::HashMap::from_iter(self.frequent_words.iter().zip(0..));
        move |word| classes.get(word).copied().unwrap_or(OTHER_WORDS)
    }

    /// Adds the jumps of a pair that counts for `share` of one.
    #[inline(always)]
    pub fn add_jumps(&mut self, expected: ExpectedJumps, share: f32) {
        for (&context, buckets) in expected.contexts.iter().zip(expected.buckets) {
            for (sum, &jumps) in self.row_mut(context.into()).iter_mut().zip(buckets) {
                *sum += to_fixed_point(jumps, share);
            }
        }
    }

    /// Adds the start and the end of such a pair, from its `posteriors` in this `direction`.
    pub fn add_edges(&mut self, posteriors: &Matrix, direction: Direction, share: f32) {
        let lengths = direction.orient(posteriors.lengths());
        let first_word = posteriors.partners(direction, 1);
        self.edges.start.add(first_word, 0..lengths.given, share);
        let last_word = posteriors.partners(direction, lengths.generated);
        self.edges.end.add(last_word, (0..lengths.given).rev(), share);
    }

    #[inline(always)]
    pub fn row_mut(&mut self, context: usize) -> &mut [u64; BUCKETS] {
        let row = &mut self.row_of_context[context];
        if *row == 0 {
            *row = self.rows.len() as u16;
            self.rows.push([0; BUCKETS]);
        }
        &mut self.rows[usize::from(*row)]
    }

    /// The contexts that have counts, in order, each with its counts.
    pub fn counted_contexts(&self) -> impl Iterator<Item = (usize, &[u64; BUCKETS])> {
        let contexts = self.row_of_context.iter().enumerate().filter(|&(_, &row)| row > 0);
        let rows = contexts.map(|(context, &row)| (context, &self.rows[usize::from(row)]));
        rows.filter(|(_, counts)| counts.iter().any(|&count| count > 0))
    }

    pub fn has_same_classes(&self, other: &Self) -> bool {
        self.frequent_words.iter().eq(other.frequent_words.iter())
    }

    /// Adds `other`, matching classes by word. A word with no class here joins the other words.
    pub fn add(&mut self, other: &Self) {
        let mut classes = Vec::from_iter(other.frequent_words.iter().map(self.classifier()));
        classes.resize(CLASSES, OTHER_WORDS);
        for (theirs, counts) in other.counted_contexts() {
            let ours = context(classes[theirs / CLASSES], classes[theirs % CLASSES]);
            add_buckets(self.row_mut(ours), counts);
        }
        let sums: &mut [u64; 4 * LANES] = bytemuck::cast_mut(&mut self.edges);
        let counts: &[u64; 4 * LANES] = bytemuck::cast_ref(&other.edges);
        for (sum, &count) in sums.iter_mut().zip(counts) {
            *sum = sum.saturating_add(count);
        }
    }
}

impl Edge {
    /// Adds one word's `posteriors`, whose partners are at these `distances` from the edge.
    fn add(
        &mut self,
        posteriors: impl ExactSizeIterator<Item = f32> + Clone,
        distances: impl Iterator<Item = usize>,
        share: f32,
    ) {
        let mean = posteriors.clone().sum::<f32>() / posteriors.len() as f32;
        let chance = to_fixed_point(mean, share);
        for (posterior, distance) in posteriors.zip(distances) {
            self.linked[distance.min(LANES - 1)] += to_fixed_point(posterior, share);
            self.by_chance[distance.min(LANES - 1)] += chance;
        }
    }

    /// Each distance weighs `(linked + prior) / (by chance + prior)`, scaled so that the best has 1.
    fn weights(&self, prior: f32) -> [f32; LANES] {
        let ratios: [f32; LANES] = from_fn(|distance| {
            let linked = from_fixed_point(self.linked[distance]);
            (linked + prior) / (from_fixed_point(self.by_chance[distance]) + prior)
        });
        let best = ratios.into_iter().fold(0.0, f32::max);
        ratios.map(|ratio| (ratio / best).max(LEAST_EDGE_WEIGHT))
    }
}

/// Rounds `share` of some `jumps`. Adding 2²³ leaves the integer in the mantissa. Unlike a cast,
/// which saturates, that can be vectorised.
#[inline(always)]
fn to_fixed_point(jumps: f32, share: f32) -> u64 {
    ((jumps * (ONE_JUMP * share) + 8_388_608.0).to_bits() & 0x7f_ffff).into()
}

fn from_fixed_point(count: u64) -> f32 {
    count as f32 / ONE_JUMP
}

/// What a model is frozen for. Only training tempers the jumps.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    Training,
    Decoding,
}

/// One direction's smoothed jumps.
pub struct JumpTable {
    /// Row 0 pools all the contexts, and serves those that have no counts.
    pub rows: Vec<Jumps>,
    pub row_of_context: Vec<u16>,
    /// The row of the first generated word, if that has one of its own.
    pub start: Option<usize>,
    /// The weight of a path, by how many words of the other sentence follow its end.
    pub end_weights: Block,
}

impl JumpTable {
    pub fn new(counts: &JumpCounts, order: &Order, purpose: Purpose) -> Self {
        // Tempering raises a weight to the power of ¾.
        let is_tempered = order.tempers && purpose == Purpose::Training;
        let temper =
            |weight: f32| if is_tempered { (weight * weight.sqrt()).sqrt() } else { weight };
        let mut table = Self {
            rows: Vec::with_capacity(counts.rows.len() + 1),
            row_of_context: vec![0; CONTEXTS],
            start: None,
            end_weights: END_WEIGHTS,
        };

        let pooled = pooled_jumps(counts, order);
        table.rows.push(Jumps::new(&pooled.map(temper)));
        // Within a context, p(d) ∝ count(d) + context prior · pooled(d).
        for (context, counts) in counts.counted_contexts() {
            let smoothed = from_fn(|bucket| {
                from_fixed_point(counts[bucket]) + order.context_prior * pooled[bucket]
            });
            table.row_of_context[context] = table.rows.len() as u16;
            table.rows.push(Jumps::new(&normalised(smoothed).map(temper)));
        }

        if let Some(prior) = order.edge_prior {
            let start = counts.edges.start.weights(prior).map(temper);
            let mut first_jump: [f32; BUCKETS] =
                from_fn(|bucket| start[bucket.saturating_sub(FAR + 1)]);
            // The far positions share the last bucket.
            first_jump[BUCKETS - 1] *= 4.0;
            table.start = Some(table.rows.len());
            table.rows.push(Jumps::new(&normalised(first_jump)));
            table.end_weights = Block(counts.edges.end.weights(prior).map(temper));
        }
        table
    }
}

/// The distribution of jumps over all contexts. Before any jump is counted, one of `d` weighs
/// `(1 + |d − 1|)^−decay + leftward · (1 + |d + 1|)^−decay`.
fn pooled_jumps(counts: &JumpCounts, order: &Order) -> [f32; BUCKETS] {
    let mut pooled = [0; BUCKETS];
    for row in &counts.rows {
        add_buckets(&mut pooled, row);
    }
    if pooled != [0; BUCKETS] {
        return normalised(pooled.map(|count| from_fixed_point(count) + order.bucket_prior));
    }
    let near = |bucket: usize, peak| libm::powf(1.0 + bucket.abs_diff(peak) as f32, -order.decay);
    normalised(from_fn(|bucket| near(bucket, FAR + 1) + order.leftward * near(bucket, FAR - 1)))
}

fn normalised(weights: [f32; BUCKETS]) -> [f32; BUCKETS] {
    let scale = 1.0 / weights.iter().sum::<f32>();
    weights.map(|weight| weight * scale)
}
