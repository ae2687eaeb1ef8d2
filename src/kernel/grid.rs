//! A small matrix of floats whose rows are padded with zeros to whole vectors.

use bytemuck::{cast_slice, cast_slice_mut};

use super::simd::{Block, LANES};

#[derive(Clone, Debug, Default)]
pub struct Grid {
    blocks: Vec<Block>,
    rows: usize,
    columns: usize,
    /// Blocks in a row.
    width: usize,
}

impl Grid {
    /// Changes the shape and fills it with zeros.
    #[inline]
    pub fn reset(&mut self, rows: usize, columns: usize) {
        (self.rows, self.columns, self.width) = (rows, columns, columns.div_ceil(LANES));
        self.blocks.clear();
        self.blocks.resize(rows * self.width, Block::default());
    }

    pub fn copy_from(&mut self, other: &Self) {
        (self.rows, self.columns, self.width) = (other.rows, other.columns, other.width);
        self.blocks.clone_from(&other.blocks);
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
    pub fn width(&self) -> usize {
        self.width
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
    pub fn row(&self, row: usize) -> &[f32] {
        &cast_slice(self.blocks(row))[..self.columns]
    }

    #[inline(always)]
    pub fn row_mut(&mut self, row: usize) -> &mut [f32] {
        let columns = self.columns;
        &mut cast_slice_mut(self.blocks_mut(row))[..columns]
    }

    /// A row with its padding.
    #[inline(always)]
    pub fn blocks(&self, row: usize) -> &[Block] {
        &self.blocks[row * self.width..][..self.width]
    }

    #[inline(always)]
    pub fn blocks_mut(&mut self, row: usize) -> &mut [Block] {
        &mut self.blocks[row * self.width..][..self.width]
    }
}
