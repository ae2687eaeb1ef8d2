//! A sentence pair's cells, in rows padded to whole vectors.

use super::simd::{Block, LANES, Lanes};

/// Words are numbered from 1 both ways. Row 0 and column 0 stand for no word, so that a matrix
/// and its transpose have the same layout, and a write that belongs nowhere has a place to go.
#[derive(Default)]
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
        &bytemuck::cast_slice(self.row(row))[..=self.columns]
    }

    /// Every cell, and the distance from one row to the next.
    #[inline(always)]
    pub fn flat_mut(&mut self) -> (&mut [f32], usize) {
        (bytemuck::cast_slice_mut(&mut self.blocks), self.width * LANES)
    }

    /// Becomes the transpose of `other`, with zeros in column 0 and in the padding.
    #[inline(always)]
    pub fn transpose<V: Lanes>(&mut self, other: &mut Self) {
        self.reshape(other.columns, other.rows);
        other.row_mut(0).fill(Block::default());
        let padding = (other.rows + 1) * other.width..self.width * LANES * other.width;
        other.blocks[padding].fill(Block::default());
        for down in 0..self.width {
            for across in 0..other.width {
                let from = &other.blocks[down * LANES * other.width + across..];
                let mut tile = [&from[0]; LANES];
                for (row, block) in tile.iter_mut().enumerate() {
                    *block = &from[row * other.width];
                }
                let to = &mut self.blocks[across * LANES * self.width + down..];
                V::transpose(tile, to, self.width);
            }
        }
    }
}
