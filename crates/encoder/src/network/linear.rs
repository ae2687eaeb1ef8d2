//! A dense layer in 8 bits, with a scale for each piece and one for each output.
//!
//! A few of BERT's dimensions are tens of times larger than the rest, and would leave them few
//! bits. So inputs and weights both go through a partial Hadamard transform first, which spreads
//! each dimension over eight and keeps the products as they were.

use super::{
    lanes::{LANES, Lanes, Matrix, ROUNDER, greater, padded},
    simd::{Cpu, GROUPS, Portable, Quads, ROWS, Tile},
};
use crate::{error::Result, tensors::Tensors};

/// The dimensions that the transform mixes.
const MIXED: usize = 8;

/// The [`Lanes`] of a row of `width` values: a whole number of tiles and of transforms.
pub fn stride_for(width: usize) -> usize {
    width.div_ceil(LANES).next_multiple_of(MIXED)
}

/// A matrix in 8 bits.
#[derive(Default)]
pub struct Quantised {
    /// Row by row, to a whole number of tiles. Each holds four values.
    quads: Vec<u32>,
    scales: Vec<f32>,
    mixed: Vec<Lanes>,
}

impl Quantised {
    /// Values are from −127 to 127, plus the offset that `cpu` needs.
    #[inline(always)]
    pub fn set<C: Cpu>(&mut self, cpu: C, matrix: &Matrix) {
        let rows = matrix.rows();
        let quads = matrix.stride * LANES / 4;
        self.quads.resize(rows.len().next_multiple_of(ROWS) * quads, 0);
        self.mixed.resize(matrix.stride, Lanes::ZERO);
        self.scales.clear();
        for (row, quads) in rows.zip(self.quads.chunks_exact_mut(quads)) {
            let largest = greater(hadamard(cpu, row, &mut self.mixed), 1e-20);
            self.scales.push(largest / 127.0);
            let factor = 127.0 / largest;
            let rounder = ROUNDER + f32::from(C::OFFSET);
            let values: &[f32] = bytemuck::cast_slice(&self.mixed);
            for (byte, value) in bytemuck::cast_slice_mut(quads).iter_mut().zip(values) {
                *byte = (value * factor + rounder).to_bits() as u8;
            }
        }
    }
}

/// Mixes each eight [`Lanes`], lane by lane, and returns the largest magnitude that results.
#[inline(always)]
fn hadamard(cpu: impl Cpu, row: &[Lanes], mixed: &mut [Lanes]) -> f32 {
    #[inline(always)]
    fn butterflies(cpu: impl Cpu, block: [Lanes; MIXED]) -> [Lanes; MIXED] {
        let mut mixed = block;
        for at in 0..MIXED / 2 {
            mixed[at] = cpu.add(block[2 * at], block[2 * at + 1]);
            mixed[at + MIXED / 2] = cpu.sub(block[2 * at], block[2 * at + 1]);
        }
        mixed
    }
    for (block, mixed) in row.as_chunks().0.iter().zip(mixed.as_chunks_mut().0) {
        *mixed = butterflies(cpu, butterflies(cpu, butterflies(cpu, *block)));
    }
    // Magnitudes are ordered as their bits are, and a maximum of integers is vectorised.
    let bits: &[u32] = bytemuck::cast_slice(mixed);
    f32::from_bits(bits.iter().fold(0, |largest, bits| largest.max(bits & 0x7fff_ffff)))
}

/// What turns the integer sums for sixteen outputs into their values.
struct Outputs {
    scales: Lanes,
    biases: Lanes,
    /// The sums that the CPU gives for inputs of zero. [`Linear::calibrate`] finds them.
    baselines: [i32; LANES],
}

pub struct Linear {
    /// For each sixteen outputs, their weights for each four inputs.
    weights: Vec<Quads>,
    outputs: Vec<Outputs>,
}

impl Linear {
    pub fn load(tensors: &Tensors, name: &str, inputs: usize, outputs: usize) -> Result<Self> {
        let weights = tensors.find(&format!("{name}.weight"), Some(outputs), inputs)?;
        let biases = tensors.values(&format!("{name}.bias"), Some(1), outputs)?;
        let mut layer = Self { weights: Vec::new(), outputs: Vec::new() };
        let mut values = Vec::new();
        let mut group = Matrix::default();
        let mut bytes = Quantised::default();
        group.reshape(LANES, stride_for(inputs));
        let steps = group.stride * LANES / 4;
        for (index, biases) in padded(&biases, stride_for(outputs)).into_iter().enumerate() {
            values.resize(outputs.saturating_sub(index * LANES).min(LANES) * inputs, 0.0);
            tensors.read(&weights, outputs.min(index * LANES), &mut values)?;
            group.lanes_mut().fill(Lanes::ZERO);
            for (row, values) in group.rows_mut().zip(values.chunks_exact(inputs)) {
                bytemuck::cast_slice_mut(row)[..inputs].copy_from_slice(values);
            }
            bytes.set(Portable, &group);
            let rows: [&[u32]; LANES] =
                std::array::from_fn(|row| &bytes.quads[row * steps..][..steps]);
            layer.weights.extend((0..steps).map(|step| Quads(rows.map(|row| row[step]))));
            let scales = Lanes(std::array::from_fn(|row| bytes.scales[row] / MIXED as f32));
            layer.outputs.push(Outputs { scales, biases, baselines: [0; LANES] });
        }
        Ok(layer)
    }

    /// Readies the layer for `cpu`.
    #[inline(always)]
    pub fn calibrate<C: Cpu>(&mut self, cpu: C) {
        let steps = self.weights.len() / self.outputs.len();
        let zeros = vec![u32::from_ne_bytes([C::OFFSET; 4]); ROWS * steps];
        let mut tile = Tile::default();
        let panels = self.weights.chunks_exact(GROUPS * steps).zip(self.outputs.chunks_mut(GROUPS));
        for (weights, outputs) in panels {
            cpu.tile(&zeros, weights, &mut tile);
            for (outputs, sums) in outputs.iter_mut().zip(tile.0[0]) {
                outputs.baselines = sums;
            }
        }
    }

    pub fn products(&self) -> usize {
        size_of_val(&*self.weights)
    }

    #[inline(always)]
    pub fn apply(&self, cpu: impl Cpu, input: &Quantised, output: &mut Matrix) {
        let stride = self.outputs.len();
        let steps = self.weights.len() / self.outputs.len();
        output.reshape(input.scales.len(), stride);
        let output = output.lanes_mut();
        let mut tile = Tile::default();
        let panels =
            self.weights.chunks_exact(GROUPS * steps).zip(self.outputs.as_chunks::<GROUPS>().0);
        for (panel, (weights, outputs)) in panels.enumerate() {
            let blocks = input.quads.chunks_exact(ROWS * steps).zip(input.scales.chunks(ROWS));
            for ((rows, scales), block) in blocks.zip(output.chunks_mut(ROWS * stride)) {
                cpu.tile(rows, weights, &mut tile);
                for ((sums, &scale), row) in
                    tile.0.iter().zip(scales).zip(block.chunks_exact_mut(stride))
                {
                    let row = &mut row[panel * GROUPS..][..GROUPS];
                    for group in 0..GROUPS {
                        row[group] = outputs[group].values(cpu, &sums[group], scale);
                    }
                }
            }
        }
    }
}

impl Outputs {
    #[inline(always)]
    fn values(&self, cpu: impl Cpu, sums: &[i32; LANES], scale: f32) -> Lanes {
        let mut exact = Lanes::ZERO;
        for (lane, exact) in exact.0.iter_mut().enumerate() {
            *exact = (sums[lane] - self.baselines[lane]) as f32;
        }
        cpu.mul_add(cpu.mul(exact, self.scales), Lanes::splat(scale), self.biases)
    }
}
