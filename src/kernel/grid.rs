//! A small matrix of floats whose rows are padded with zeros to whole vectors.

use bytemuck::{cast_slice, cast_slice_mut};

use super::simd::{Block, Kernel, LANES, Lanes, dispatch};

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

    pub fn transpose_from(&mut self, other: &Self) {
        self.reset(other.columns, other.rows);
        dispatch(Transpose { from: other, to: self });
    }

    /// Visits `(row, column, value)` for each value above `least`, which is not negative.
    #[inline(always)]
    pub fn each_above(&self, least: f32, visit: impl FnMut(usize, usize, f32)) {
        dispatch(EachAbove { grid: self, least, visit });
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

    #[inline(always)]
    pub fn column(&self, column: usize) -> impl Iterator<Item = f32> + Clone {
        self.each_row().map(move |row| row[column / LANES].0[column % LANES])
    }

    #[inline(always)]
    pub fn sum<V: Lanes>(&self, row: usize) -> f32 {
        let mut sums = V::zero();
        for block in self.blocks(row) {
            sums = sums + V::load(block);
        }
        sums.sum()
    }

    /// Every row, with its padding.
    #[inline(always)]
    pub fn each_row(&self) -> impl Iterator<Item = &[Block]> + Clone {
        // Unlike `chunks`, this needs no division to know its length.
        let (mut rest, width) = (&self.blocks[..], self.width);
        std::iter::from_fn(move || rest.split_off(..width))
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

struct Transpose<'a> {
    from: &'a Grid,
    to: &'a mut Grid,
}

impl Kernel for Transpose<'_> {
    type Output = ();

    #[inline(always)]
    fn run<V: Lanes>(self) {
        let Self { from, to } = self;
        for down in 0..to.width {
            for across in 0..from.width {
                let mut tile = [&Block([0.0; LANES]); LANES];
                for (block, row) in tile.iter_mut().zip(down * LANES..from.rows) {
                    *block = &from.blocks(row)[across];
                }
                let mut columns = [Block::default(); LANES];
                V::transpose(tile, &mut columns, 1);
                for (block, row) in columns.iter().zip(across * LANES..to.rows) {
                    to.blocks_mut(row)[down] = *block;
                }
            }
        }
    }
}

struct EachAbove<'a, F> {
    grid: &'a Grid,
    least: f32,
    visit: F,
}

impl<F: FnMut(usize, usize, f32)> Kernel for EachAbove<'_, F> {
    type Output = ();

    #[inline(always)]
    fn run<V: Lanes>(mut self) {
        for row in 0..self.grid.rows {
            for (index, block) in self.grid.blocks(row).iter().enumerate() {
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
