//! Expected jumps, by the generated word and the one before it, and the tables made from them.

use crate::store::{corpus::SIDE_NAMES, corpus::Vocabulary, sections::Sections, strings::Strings};
use crate::{
    error::Result,
    kernel::hmm::{BUCKETS, FAR, Jumps, add_buckets},
};

/// The words that have a class of their own; all the rest share [`OTHER`].
const FREQUENT_WORDS: usize = 40;
pub const OTHER: u8 = FREQUENT_WORDS as u8;
const CONTEXTS: usize = (FREQUENT_WORDS + 1) * (FREQUENT_WORDS + 1);

/// One jump in fixed point, in which sums do not depend on their order.
pub const ONE_JUMP: f32 = 65536.0;
/// The pseudo-counts of the pooled table in each context, and of each bucket in the pooled table.
pub const CONTEXT_PRIOR: f32 = 20.0;
pub const BUCKET_PRIOR: f32 = 0.5;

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
}

impl JumpCounts {
    /// No counts yet, for the most frequent words of `vocabulary`.
    pub fn for_vocabulary(vocabulary: &Vocabulary) -> Self {
        Self::for_words(vocabulary.words.iter().take(FREQUENT_WORDS).collect())
    }

    pub fn for_words(frequent: Strings) -> Self {
        Self { frequent, row_of_context: vec![0; CONTEXTS], rows: vec![[0; BUCKETS]] }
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
}

impl JumpTable {
    pub fn new(jumps: &JumpCounts) -> Self {
        let real = |row: &[u64; BUCKETS]| row.map(|count| count as f32 / ONE_JUMP);
        let mut pooled = [0; BUCKETS];
        jumps.rows.iter().for_each(|row| add_buckets(&mut pooled, row));
        let pooled = normalised(if pooled == [0; BUCKETS] {
            std::array::from_fn(|bucket| libm::powf(1.0 + bucket.abs_diff(FAR + 1) as f32, -1.5))
        } else {
            real(&pooled).map(|count| count + BUCKET_PRIOR)
        });
        let mut table =
            Self { rows: Vec::with_capacity(jumps.rows.len()), row_of_context: vec![0; CONTEXTS] };
        table.rows.push(Jumps::new(&pooled));
        for (at, row) in jumps.seen() {
            let row = real(row);
            table.row_of_context[at] = table.rows.len() as u16;
            let smoothed =
                std::array::from_fn(|bucket| row[bucket] + CONTEXT_PRIOR * pooled[bucket]);
            table.rows.push(Jumps::new(&normalised(smoothed)));
        }
        table
    }
}

fn normalised(weights: [f32; BUCKETS]) -> [f32; BUCKETS] {
    let scale = 1.0 / weights.iter().sum::<f32>();
    weights.map(|weight| weight * scale)
}
