//! What the model knows of each word of a corpus, ready to be gathered into vectors.

use bytemuck::{Pod, Zeroable};

use super::{affixes::LEVELS, jumps::OTHER_WORDS};
use crate::{
    kernel::{
        link_table::{Span, UNKNOWN},
        simd::{Block, Ints},
    },
    memory::prefetch_at,
};

/// A 128-bit set of the hashed letter bigrams of a word.
pub type Sketch = [u32; 4];

/// One word. It fills exactly one vector, so sixteen words can be transposed into [`WordLanes`].
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
pub struct Word {
    /// Its id in the table of each level.
    pub ids: [u32; LEVELS],
    pub sketch: Sketch,
    /// The number of bits in the sketch.
    pub sketch_size: f32,
    /// `1 / u(f)` at each level.
    pub rarity: [f32; LEVELS],
    /// `c(f)` at each level, in 255ths of a link.
    pub linked: [f32; LEVELS],
    /// Its whole tokens in the pairs that have links.
    pub swept_tokens: f32,
    pub jump_class: u32,
}

impl Word {
    /// What stands at position 0 of a sentence, and after its end.
    pub const NONE: Self = Self {
        ids: [UNKNOWN; LEVELS],
        sketch: [0; 4],
        sketch_size: 0.0,
        rarity: [0.0; LEVELS],
        linked: [0.0; LEVELS],
        swept_tokens: 0.0,
        jump_class: OTHER_WORDS as u32,
    };
}

/// Sixteen neighbouring positions of a sentence. Each field is that of [`Word`], with a lane for
/// each position.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct WordLanes {
    pub ids: [Ints; LEVELS],
    pub sketch: [Ints; 4],
    pub sketch_size: Block,
    pub rarity: [Block; LEVELS],
    pub linked: [Block; LEVELS],
    pub swept_tokens: Block,
    pub jump_class: Ints,
}

/// Where the table of each level keeps a word's row. The alignment keeps it in one cache line.
#[derive(Clone, Copy, Default)]
#[repr(align(32))]
pub struct RowSpans(pub [Span; LEVELS]);

/// The words of one side of a corpus, by their ids in that corpus.
pub struct WordTable {
    pub words: Vec<Word>,
    pub rows: Vec<RowSpans>,
}

impl WordTable {
    /// Starts to load a word that will soon be needed.
    #[inline(always)]
    pub fn prefetch(&self, id: u32) {
        prefetch_at(&self.words, id as usize);
        prefetch_at(&self.rows, id as usize);
    }
}
