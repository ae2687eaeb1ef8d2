//! Word order: expected jumps, by the generated word and the one before it, where paths start and
//! end, and the tables made from them.

use std::array::from_fn;

use super::settings::Order;
use crate::{
    error::Result,
    kernel::{
        hmm::{BUCKETS, END_WEIGHTS, FAR, Jumps, add_buckets},
        matrix::Matrix,
        simd::{Block, LANES},
    },
    store::{corpus::SIDE_NAMES, sections::Sections, strings::Strings},
};

/// The words that have a class of their own; all the rest share [`OTHER`].
pub const FREQUENT_WORDS: usize = 40;
pub const OTHER: u8 = FREQUENT_WORDS as u8;
const CONTEXTS: usize = (FREQUENT_WORDS + 1) * (FREQUENT_WORDS + 1);

/// One jump in fixed point, in which sums do not depend on their order.
pub const ONE_JUMP: f32 = 65536.0;

/// However sure the counts are, a sentence may begin or end anywhere.
const LEAST_EDGE_WEIGHT: f32 = 1e-3;

/// Rounds a share of one jump. Adding 2²³ leaves the integer in the mantissa, which unlike a
/// saturating cast is vectorised.
#[inline(always)]
fn to_fixed_point(jumps: f32, one: f32) -> u64 {
    ((jumps * one + 8_388_608.0).to_bits() & 0x7f_ffff).into()
}

/// Where the first or the last generated word is linked. For each distance from that edge of the
/// other sentence, up to 15: the links there, and then those that chance would put there.
type Edge = [[u64; LANES]; 2];

#[inline(always)]
pub fn context(previous_class: u8, class: u8) -> usize {
    usize::from(previous_class) * (FREQUENT_WORDS + 1) + usize::from(class)
}

/// The jumps of the direction that generates one side.
#[derive(Clone)]
pub struct JumpCounts {
    /// The word of each class.
    pub frequent: Strings,
    /// By context, its row, or 0 for none: a small corpus meets few contexts.
    row_of_context: Vec<u16>,
    /// The first stays empty.
    rows: Vec<[u64; BUCKETS]>,
    /// The start, then the end.
    pub edges: [Edge; 2],
}

/// No counts, and no word with a class of its own.
impl Default for JumpCounts {
    fn default() -> Self {
        Self::for_words(Strings::from_iter([""; 0]))
    }
}

impl JumpCounts {
    pub fn for_words(frequent: Strings) -> Self {
        Self {
            frequent,
            row_of_context: vec![0; CONTEXTS],
            rows: vec![[0; BUCKETS]],
            edges: Default::default(),
        }
    }

    /// Adds a `share` of the `expected` jumps into each word of a sentence.
    #[inline(always)]
    pub fn add_jumps(&mut self, contexts: &[u16], expected: &[[f32; BUCKETS]], share: f32) {
        for (&at, expected) in contexts.iter().zip(expected) {
            let row = self.row_mut(at.into());
            for (sum, &jumps) in row.iter_mut().zip(expected) {
                *sum += to_fixed_point(jumps, ONE_JUMP * share);
            }
        }
    }

    /// Adds a `share` of the first and the last row of a sentence's `posteriors`.
    pub fn add_edges(&mut self, posteriors: &Matrix, share: f32) {
        let (words, one) = (posteriors.columns(), ONE_JUMP * share);
        for (edge, row) in [1, posteriors.rows()].into_iter().enumerate() {
            let (cells, [linked, by_chance]) = (&posteriors.cells(row)[1..], &mut self.edges[edge]);
            let chance = to_fixed_point(cells.iter().sum::<f32>() / words as f32, one);
            for (position, &posterior) in cells.iter().enumerate() {
                let distance = [position, words - 1 - position][edge].min(LANES - 1);
                linked[distance] += to_fixed_point(posterior, one);
                by_chance[distance] += chance;
            }
        }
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

    pub fn load(sections: &Sections) -> Result<[Self; 2]> {
        let load = |name| {
            let sections = sections.under(name);
            let frequent = Strings::load(&sections, "frequent")?;
            sections.ensure(frequent.len() <= FREQUENT_WORDS, "frequent words")?;
            let mut jumps = Self::for_words(frequent);
            let contexts = sections.get::<u32>("contexts")?;
            let rows = sections.get_exact::<[u64; BUCKETS]>("counts", contexts.len())?;
            sections
                .ensure(contexts.iter().all(|&at| (at as usize) < CONTEXTS), "jump contexts")?;
            contexts
                .iter()
                .zip(rows.iter())
                .for_each(|(&at, row)| *jumps.row_mut(at as usize) = *row);
            if sections.contains("edges") {
                jumps.edges = sections.get_exact("edges", 1)?[0];
            }
            Ok::<_, crate::Error>(jumps)
        };
        Ok([load(SIDE_NAMES[0])?, load(SIDE_NAMES[1])?])
    }

    pub fn sections(both: &[Self; 2]) -> Sections {
        let mut sections = Sections::default();
        for (name, jumps) in SIDE_NAMES.iter().zip(both) {
            let (contexts, rows): (Vec<u32>, Vec<_>) =
                jumps.seen().map(|(at, row)| (at as u32, *row)).unzip();
            jumps.frequent.save(&mut sections, &format!("{name}.frequent"));
            sections.put(&format!("{name}.contexts"), contexts);
            sections.put(&format!("{name}.counts"), rows);
            sections.put(&format!("{name}.edges"), vec![jumps.edges]);
        }
        sections
    }

    /// The contexts that have counts, in order.
    pub fn seen(&self) -> impl Iterator<Item = (usize, &[u64; BUCKETS])> {
        let contexts = self.row_of_context.iter().enumerate().filter(|&(_, &row)| row > 0);
        let rows = contexts.map(|(at, &row)| (at, &self.rows[usize::from(row)]));
        rows.filter(|(_, row)| row.iter().any(|&count| count > 0))
    }

    pub fn has_words_of(&self, other: &Self) -> bool {
        self.frequent.iter().eq(other.frequent.iter())
    }

    /// Adds `other`, matching classes by word. Words without a class here go to [`OTHER`].
    pub fn add(&mut self, other: &Self) {
        let mut classes = Vec::from_iter(other.frequent.iter().map(classifier(&self.frequent)));
        classes.resize(FREQUENT_WORDS + 1, OTHER);
        for (at, row) in other.seen() {
            let at = context(classes[at / classes.len()], classes[at % classes.len()]);
            add_buckets(self.row_mut(at), row);
        }
        let sums = self.edges.as_flattened_mut().as_flattened_mut();
        for (sum, &count) in sums.iter_mut().zip(other.edges.as_flattened().as_flattened()) {
            *sum = sum.saturating_add(count);
        }
    }
}

/// Gives any word its class.
pub fn classifier(frequent: &Strings) -> impl Fn(&[u8]) -> u8 {
    let classes = foldhash::HashMap::from_iter(frequent.iter().zip(0..));
    move |word| classes.get(word).copied().unwrap_or(OTHER)
}

/// The smoothed jumps of each context.
pub struct JumpTable {
    /// The pooled table first, which also serves the contexts never seen.
    pub rows: Vec<Jumps>,
    pub row_of_context: Vec<u16>,
    /// The row of the first word, if it has one of its own.
    pub start: Option<usize>,
    /// The weight of a path, by how many words of the other sentence follow its end.
    pub end_weights: Block,
}

impl JumpTable {
    pub fn new(jumps: &JumpCounts, order: &Order, is_tempered: bool) -> Self {
        let real = |count: u64| count as f32 / ONE_JUMP;
        // The power of ¾.
        let temper =
            |weight: f32| if is_tempered { (weight * weight.sqrt()).sqrt() } else { weight };
        let row = |weights: [f32; BUCKETS]| Jumps::new(&weights.map(temper));
        let mut pooled = [0; BUCKETS];
        jumps.rows.iter().for_each(|row| add_buckets(&mut pooled, row));
        let pooled = normalised(if pooled == [0; BUCKETS] {
            let near =
                |bucket: usize, peak| libm::powf(1.0 + bucket.abs_diff(peak) as f32, -order.decay);
            from_fn(|bucket| near(bucket, FAR + 1) + order.leftward * near(bucket, FAR - 1))
        } else {
            pooled.map(|count| real(count) + order.bucket_prior)
        });
        let mut table = Self {
            rows: Vec::with_capacity(jumps.rows.len() + 1),
            row_of_context: vec![0; CONTEXTS],
            start: None,
            end_weights: END_WEIGHTS,
        };
        table.rows.push(row(pooled));
        for (at, counts) in jumps.seen() {
            table.row_of_context[at] = table.rows.len() as u16;
            let smoothed =
                from_fn(|bucket| real(counts[bucket]) + order.context_prior * pooled[bucket]);
            table.rows.push(row(normalised(smoothed)));
        }
        if let Some(prior) = order.edge_prior {
            let [start, end] = jumps.edges.map(|[linked, by_chance]| {
                let ratios: [f32; LANES] =
                    from_fn(|at| (real(linked[at]) + prior) / (real(by_chance[at]) + prior));
                let most = ratios.into_iter().fold(0.0, f32::max);
                ratios.map(|ratio| temper((ratio / most).max(LEAST_EDGE_WEIGHT)))
            });
            let mut first: [f32; BUCKETS] = from_fn(|bucket| start[bucket.saturating_sub(FAR + 1)]);
            // The far positions share one bucket.
            first[BUCKETS - 1] *= 4.0;
            table.start = Some(table.rows.len());
            table.rows.push(Jumps::new(&normalised(first)));
            table.end_weights = Block(end);
        }
        table
    }
}

fn normalised(weights: [f32; BUCKETS]) -> [f32; BUCKETS] {
    let scale = 1.0 / weights.iter().sum::<f32>();
    weights.map(|weight| weight * scale)
}
