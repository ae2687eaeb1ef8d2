//! One pair's links as a bit set.
//!
//! Link (i, j) is the cell `(i + 1) * width + j + 1`. The border of empty cells gives every link
//! eight neighbours at fixed offsets, and cells ascend as links sort.

use super::Link;

/// A link past this position makes a pair too long for a grid, whose cost is quadratic.
const LAST_POSITION: u32 = 253;

/// The size of the grids of one pair.
#[derive(Clone, Copy, Default)]
pub struct Frame {
    rows: usize,
    /// The width is `1 << shift`.
    shift: u32,
}

impl Frame {
    /// The smallest frame that holds all of `sets`, unless they reach too far.
    pub fn around(sets: &[&[Link]]) -> Option<Self> {
        let (mut source, mut target) = (0, 0);
        for link in sets.iter().copied().flatten() {
            source = source.max(link.source);
            target = target.max(link.target);
        }
        (source.max(target) <= LAST_POSITION).then(|| Self {
            rows: source as usize + 3,
            shift: (target + 3).next_power_of_two().ilog2(),
        })
    }

    pub fn rows(self) -> usize {
        self.rows
    }

    pub fn width(self) -> usize {
        1 << self.shift
    }

    #[inline]
    pub fn cell(self, link: Link) -> usize {
        ((link.source as usize + 1) << self.shift) + link.target as usize + 1
    }

    #[inline]
    pub fn row_and_column(self, cell: usize) -> (usize, usize) {
        (cell >> self.shift, cell & (self.width() - 1))
    }

    #[inline]
    pub fn link(self, cell: usize) -> Link {
        let (row, column) = self.row_and_column(cell);
        Link { source: row as u32 - 1, target: column as u32 - 1 }
    }
}

#[derive(Default)]
pub struct Grid {
    words: Vec<u64>,
}

impl Grid {
    /// Makes this the set of `links`, which `frame` must hold.
    #[inline]
    pub fn set(&mut self, frame: Frame, links: &[Link]) {
        self.words.clear();
        self.words.resize((frame.rows << frame.shift).div_ceil(64), 0);
        for link in links {
            self.insert(frame.cell(*link));
        }
    }

    /// Makes this the result of a bitwise `operation` on two grids of one frame.
    pub fn combine(&mut self, a: &Self, b: &Self, operation: impl Fn(u64, u64) -> u64) {
        self.words.clear();
        self.words.extend(a.words.iter().zip(&b.words).map(|(&a, &b)| operation(a, b)));
    }

    /// The number of cells that [`Self::combine`] would give.
    pub fn count(a: &Self, b: &Self, operation: impl Fn(u64, u64) -> u64) -> u64 {
        a.words.iter().zip(&b.words).map(|(&a, &b)| u64::from(operation(a, b).count_ones())).sum()
    }

    #[inline]
    pub fn insert(&mut self, cell: usize) {
        self.words[cell / 64] |= 1 << (cell % 64);
    }

    #[inline]
    pub fn contains(&self, cell: usize) -> bool {
        self.words[cell / 64] >> (cell % 64) & 1 != 0
    }

    /// Visits the cells in ascending order.
    #[inline]
    pub fn for_each(&self, mut visit: impl FnMut(usize)) {
        for (index, mut word) in self.words.iter().copied().enumerate() {
            while word != 0 {
                visit(64 * index + word.trailing_zeros() as usize);
                word &= word - 1;
            }
        }
    }

    /// The lowest cell above `cell`.
    #[inline]
    pub fn next_after(&self, cell: usize) -> Option<usize> {
        let mut index = cell / 64;
        let mut word = self.words[index] & (!1 << (cell % 64));
        while word == 0 {
            index += 1;
            word = *self.words.get(index)?;
        }
        Some(64 * index + word.trailing_zeros() as usize)
    }
}
