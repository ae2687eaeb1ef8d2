//! A sentence pair's cells, in rows padded to whole vectors.

use bytemuck::{cast_slice, cast_slice_mut};

use super::simd::{Block, HALF, Kernel, LANES, Lanes, dispatch};
use crate::sides::{BySide, Direction};

/// Words are numbered from 1 both ways. Row 0 and column 0 stand for no word, so that a matrix
/// and its transpose have the same layout, and a write that belongs nowhere has a place to go.
#[derive(Clone, Debug, Default)]
pub struct Matrix {
    blocks: Vec<Block>,
    rows: usize,
    columns: usize,
    width: usize,
}

/// The vectors that hold positions `0..=words`.
#[inline(always)]
pub fn width_for(words: usize) -> usize {
    words / LANES + 1
}

/// Whether the last of those vectors is half empty, and leaving that half out would save work.
#[inline(always)]
pub fn ends_in_half<V: Lanes>(words: usize) -> bool {
    V::HAS_HALVES && words % LANES < HALF
}

/// Makes `buffer` hold at least `len` items, keeping whatever it holds.
#[inline(always)]
pub fn grow<T: Clone + Default>(buffer: &mut Vec<T>, len: usize) {
    if buffer.len() < len {
        buffer.resize(len, T::default());
    }
}

impl Matrix {
    /// Sets the number of words each way. Cells keep arbitrary old values.
    #[inline(always)]
    pub fn reshape(&mut self, rows: usize, columns: usize) {
        (self.rows, self.columns, self.width) = (rows, columns, width_for(columns));
        grow(&mut self.blocks, width_for(rows) * LANES * self.width);
    }

    #[inline(always)]
    pub fn rows(&self) -> usize {
        self.rows
    }

    #[inline(always)]
    pub fn columns(&self) -> usize {
        self.columns
    }

    #[inline(always)]
    pub fn row(&self, row: usize) -> &[Block] {
        &self.blocks[row * self.width..][..self.width]
    }

    #[inline(always)]
    pub fn row_mut(&mut self, row: usize) -> &mut [Block] {
        &mut self.blocks[row * self.width..][..self.width]
    }

    /// The rows from 1 on, back to back.
    #[inline(always)]
    pub fn word_rows_mut(&mut self) -> &mut [Block] {
        &mut self.blocks[self.width..][..self.rows * self.width]
    }

    /// Every row, row 0 included, back to back.
    #[inline(always)]
    pub fn all_rows(&self) -> &[Block] {
        &self.blocks
    }

    /// A row's cells, by column.
    #[inline(always)]
    pub fn cells(&self, row: usize) -> &[f32] {
        &cast_slice(self.row(row))[..=self.columns]
    }

    /// Every cell, and the distance from one row to the next.
    #[inline(always)]
    pub fn flat_mut(&mut self) -> (&mut [f32], usize) {
        (cast_slice_mut(&mut self.blocks), self.width * LANES)
    }

    /// Becomes the transpose of `other`, with zeros in column 0 and in the padding.
    #[inline(always)]
    pub fn transpose<V: Lanes>(&mut self, other: &mut Self) {
        other.row_mut(0).fill(Block::default());
        self.transpose_whole::<V>(other);
    }

    /// As [`Self::transpose`], but column 0 gets row 0.
    #[inline(always)]
    pub fn transpose_whole<V: Lanes>(&mut self, other: &mut Self) {
        self.reshape(other.columns, other.rows);
        let padding = (other.rows + 1) * other.width..self.width * LANES * other.width;
        other.blocks[padding].fill(Block::default());
        for down in 0..self.width {
            for across in 0..other.width {
                let from = &other.blocks[down * LANES * other.width + across..];
                // As 32 bits, the stride is known not to overflow, so one check serves all rows.
                let stride = other.width as u32 as usize;
                let from = &from[..=(LANES - 1) * stride];
                let mut tile = [&from[0]; LANES];
                for (row, block) in tile.iter_mut().enumerate() {
                    *block = &from[row * stride];
                }
                let to = &mut self.blocks[across * LANES * self.width + down..];
                V::transpose(tile, to, self.width as u32 as usize);
            }
        }
    }
}

/// For matrices that have a row for each source word and a column for each target word.
impl Matrix {
    #[inline(always)]
    pub fn lengths(&self) -> BySide<usize> {
        BySide { source: self.rows, target: self.columns }
    }

    /// The cells that join one generated word, at `position` from 1, to each given word.
    #[inline(always)]
    pub fn partners(
        &self,
        direction: Direction,
        position: usize,
    ) -> impl ExactSizeIterator<Item = f32> + Clone {
        let stride = self.width * LANES;
        let steps = direction.orient(BySide { source: stride, target: 1 });
        let cells: &[f32] = &cast_slice(&self.blocks)[position * steps.generated + steps.given..];
        (0..direction.orient(self.lengths()).given).map(move |index| cells[index * steps.given])
    }
}

/// For matrices in which row 0 and column 0 are cells like any other, such as NULL's.
impl Matrix {
    /// Becomes `height` rows of `breadth` zeros, and zero padding. Neither may be 0.
    #[inline]
    pub fn reset(&mut self, height: usize, breadth: usize) {
        self.reshape(height - 1, breadth - 1);
        self.blocks[..height * self.width].fill(Block::default());
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.reshape(other.rows, other.columns);
        let len = other.height() * other.width;
        self.blocks[..len].copy_from_slice(&other.blocks[..len]);
    }

    /// Appends the cells to `list`, without the padding.
    pub fn append_to(&self, list: &mut Vec<f32>) {
        for row in self.each_row() {
            let end = list.len() + self.breadth();
            // Whole vectors are copied in line, where a row would take a call.
            row.iter().for_each(|block| list.extend_from_slice(&block.0));
            list.truncate(end);
        }
    }

    /// The number of rows, with row 0.
    #[inline(always)]
    pub fn height(&self) -> usize {
        self.rows + 1
    }

    /// The number of columns, with column 0.
    #[inline(always)]
    pub fn breadth(&self) -> usize {
        self.columns + 1
    }

    #[inline(always)]
    pub fn at(&self, row: usize, column: usize) -> f32 {
        cast_slice(&self.blocks)[row * self.width * LANES + column]
    }

    #[inline(always)]
    pub fn at_mut(&mut self, row: usize, column: usize) -> &mut f32 {
        &mut cast_slice_mut(&mut self.blocks)[row * self.width * LANES + column]
    }

    #[inline(always)]
    pub fn cells_mut(&mut self, row: usize) -> &mut [f32] {
        let columns = self.columns;
        &mut cast_slice_mut(self.row_mut(row))[..=columns]
    }

    /// The cells of the first `N` rows, with their padding.
    #[inline(always)]
    pub fn first_rows<const N: usize>(&mut self) -> [&mut [f32]; N] {
        let (mut rest, stride) = self.flat_mut();
        std::array::from_fn(|_| rest.split_off_mut(..stride).expect("as many rows as asked for"))
    }

    #[inline(always)]
    pub fn each_row(&self) -> impl Iterator<Item = &[Block]> + Clone {
        // Unlike `chunks`, this needs no division to know its length.
        let mut rest = &self.blocks[..self.height() * self.width];
        let width = self.width;
        std::iter::from_fn(move || rest.split_off(..width))
    }

    #[inline(always)]
    pub fn column(&self, column: usize) -> impl Iterator<Item = f32> + Clone {
        self.each_row().map(move |row| row[column / LANES].0[column % LANES])
    }

    #[inline(always)]
    pub fn sum<V: Lanes>(&self, row: usize) -> f32 {
        let mut sums = V::zero();
        for block in self.row(row) {
            sums = sums + V::load(block);
        }
        sums.sum()
    }

    /// Visits `(row, column, value)` for each value above `least`, which is not negative.
    #[inline(always)]
    pub fn each_above(&self, least: f32, visit: impl FnMut(usize, usize, f32)) {
        dispatch(EachAbove { matrix: self, least, visit });
    }
}

struct EachAbove<'a, F> {
    matrix: &'a Matrix,
    least: f32,
    visit: F,
}

impl<F: FnMut(usize, usize, f32)> Kernel for EachAbove<'_, F> {
    type Output = ();

    #[inline(always)]
    fn run<V: Lanes>(mut self) {
        for row in 0..self.matrix.height() {
            for (index, block) in self.matrix.row(row).iter().enumerate() {
                let mut above = V::load(block).above(V::splat(self.least));
                while above != 0 {
                    let lane = above.trailing_zeros() as usize % LANES;
                    (self.visit)(row, index * LANES + lane, block.0[lane]);
                    above &= above - 1;
                }
            }
        }
    }
}
