//! BERT's forward pass. [`Layer::apply`] states it; the modules beneath hold the arithmetic.

mod attention;
mod lanes;
mod linear;
mod simd;

use rayon::prelude::*;

pub use self::simd::Simd;
use self::{
    attention::Attention,
    lanes::{LANES, Lanes, Matrix, gelu, padded},
    linear::{Linear, Quantised, stride_for},
    simd::{Cpu, Kernel},
};
use crate::{
    config::Config,
    error::{Error, Result},
    tensors::{Tensor, Tensors, WORD_EMBEDDINGS},
};

/// Attention's cost grows with the square of the window, and words gain nothing from more.
const LONGEST_WINDOW: usize = 512;

pub struct Network {
    simd: Simd,
    tensors: Tensors,
    /// Read row by row, as pieces come.
    words: Tensor,
    /// By position, its embedding plus that of the first segment.
    positions: Vec<Vec<Lanes>>,
    norm: LayerNorm,
    layers: Vec<Layer>,
}

/// One thread's working memory, which is worth keeping from call to call.
#[derive(Default)]
pub struct Scratch {
    states: Matrix,
    input: Quantised,
    /// Queries, keys and values.
    projections: [Matrix; 3],
    attention: Attention,
    inner: Matrix,
}

impl Network {
    pub fn load(tensors: Tensors, config: &Config, depth: usize) -> Result<Self> {
        let width = config.hidden_size;
        let rows = Some(config.max_position_embeddings);
        let segments = tensors.values("embeddings.token_type_embeddings.weight", None, width)?;
        let positions = tensors.values("embeddings.position_embeddings.weight", rows, width)?;
        let positions = positions.chunks_exact(width).skip(config.first_position()).map(|row| {
            let sum: Vec<_> = row.iter().zip(&segments).map(|(a, b)| a + b).collect();
            padded(&sum, stride_for(width))
        });
        let layers = (0..depth).into_par_iter().map(|index| Layer::load(&tensors, config, index));
        let mut network = Self {
            simd: Simd::fastest(),
            words: tensors.find(WORD_EMBEDDINGS, None, width)?,
            positions: positions.take(LONGEST_WINDOW).collect(),
            norm: LayerNorm::load(&tensors, config, "embeddings")?,
            // The first error, whichever thread met one first.
            layers: layers.collect::<Vec<_>>().into_iter().collect::<Result<_>>()?,
            tensors,
        };
        network.set_simd(network.simd);
        Ok(network)
    }

    pub fn set_simd(&mut self, simd: Simd) {
        self.simd = simd;
        self.layers.par_iter_mut().for_each(|layer| simd.run(Calibrate(layer)));
    }

    pub fn depth(&self) -> usize {
        self.layers.len()
    }

    pub fn width(&self) -> usize {
        self.norm.width
    }

    /// The most pieces that can be read together.
    pub fn window(&self) -> usize {
        self.positions.len()
    }

    pub fn products_per_piece(&self) -> usize {
        let dense = self.layers.iter().flat_map(|layer| {
            layer.projections.iter().chain([&layer.merge, &layer.up, &layer.down])
        });
        dense.map(Linear::products).sum()
    }

    /// The last layer's state for each of `ids`, which are windows of `lengths`, back to back.
    pub fn run<'a>(
        &self,
        ids: &[u32],
        lengths: &[usize],
        scratch: &'a mut Scratch,
    ) -> Result<impl Iterator<Item = &'a [f32]>> {
        let width = self.width();
        let path = &self.tensors.path;
        scratch.states.reshape(ids.len(), stride_for(width));
        for (row, &id) in scratch.states.rows_mut().zip(ids) {
            if id as usize >= self.words.rows {
                return Err(Error::damaged(path, format!("it lacks the tokenizer's piece {id}")));
            }
            let (values, padding) = bytemuck::cast_slice_mut(row).split_at_mut(width);
            self.tensors.read(&self.words, id as usize, values)?;
            padding.fill(0.0);
        }
        self.simd.run(Forward { network: self, lengths, scratch });
        if !scratch.states.values().iter().fold(true, |finite, value| finite & value.is_finite()) {
            return Err(Error::damaged(path, "its weights give states that are not numbers"));
        }
        Ok(scratch.states.rows().map(move |row| &bytemuck::cast_slice(row)[..width]))
    }
}

struct Forward<'a> {
    network: &'a Network,
    lengths: &'a [usize],
    scratch: &'a mut Scratch,
}

impl Kernel for Forward<'_> {
    #[inline(always)]
    fn run<C: Cpu>(self, cpu: C) {
        let Self { network, lengths, scratch } = self;
        let positions = lengths.iter().flat_map(|&len| &network.positions[..len]);
        network.norm.add_and_normalise(cpu, &mut scratch.states, positions.map(Vec::as_slice));
        for layer in &network.layers {
            layer.apply(cpu, lengths, scratch);
        }
    }
}

struct Calibrate<'a>(&'a mut Layer);

impl Kernel for Calibrate<'_> {
    #[inline(always)]
    fn run<C: Cpu>(self, cpu: C) {
        let Layer { projections, merge, up, down, .. } = self.0;
        for linear in projections.iter_mut().chain([merge, up, down]) {
            linear.calibrate(cpu);
        }
    }
}

struct Layer {
    /// The number of heads, and the dimensions of each.
    heads: [usize; 2],
    projections: [Linear; 3],
    merge: Linear,
    attention_norm: LayerNorm,
    up: Linear,
    down: Linear,
    output_norm: LayerNorm,
}

impl Layer {
    fn load(tensors: &Tensors, config: &Config, index: usize) -> Result<Self> {
        let width = config.hidden_size;
        let inner = config.intermediate_size;
        let name = |part| format!("encoder.layer.{index}.{part}");
        let linear = |part, inputs, outputs| Linear::load(tensors, &name(part), inputs, outputs);
        Ok(Self {
            heads: [config.num_attention_heads, width / config.num_attention_heads],
            projections: [
                linear("attention.self.query", width, width)?,
                linear("attention.self.key", width, width)?,
                linear("attention.self.value", width, width)?,
            ],
            merge: linear("attention.output.dense", width, width)?,
            attention_norm: LayerNorm::load(tensors, config, &name("attention.output"))?,
            up: linear("intermediate.dense", width, inner)?,
            down: linear("output.dense", inner, width)?,
            output_norm: LayerNorm::load(tensors, config, &name("output"))?,
        })
    }

    #[inline(always)]
    fn apply(&self, cpu: impl Cpu, lengths: &[usize], scratch: &mut Scratch) {
        let Scratch { states, input, projections, attention, inner } = scratch;

        // x ← norm(x + merge(attention(x·Wq, x·Wk, x·Wv)))
        input.set(cpu, states);
        for (linear, projection) in self.projections.iter().zip(&mut *projections) {
            linear.apply(cpu, input, projection);
        }
        let mut start = 0;
        for len in lengths {
            attention.run(cpu, projections, start..start + len, self.heads);
            start += len;
        }
        let [change, ..] = projections;
        input.set(cpu, change);
        self.merge.apply(cpu, input, change);
        self.attention_norm.add_and_normalise(cpu, states, change.rows());

        // x ← norm(x + down(gelu(up(x))))
        input.set(cpu, states);
        self.up.apply(cpu, input, inner);
        for value in inner.values_mut() {
            *value = gelu(*value);
        }
        input.set(cpu, inner);
        self.down.apply(cpu, input, change);
        self.output_norm.add_and_normalise(cpu, states, change.rows());
    }
}

struct LayerNorm {
    width: usize,
    epsilon: f32,
    gains: Vec<Lanes>,
    biases: Vec<Lanes>,
}

impl LayerNorm {
    fn load(tensors: &Tensors, config: &Config, name: &str) -> Result<Self> {
        let width = config.hidden_size;
        let epsilon = config.layer_norm_eps.unwrap_or(1e-12);
        let load = |part| {
            let values = tensors.values(&format!("{name}.LayerNorm.{part}"), Some(1), width)?;
            Ok(padded(&values, stride_for(width)))
        };
        Ok(Self { width, epsilon, gains: load("weight")?, biases: load("bias")? })
    }

    #[inline(always)]
    fn add_and_normalise<'a>(
        &self,
        cpu: impl Cpu,
        states: &mut Matrix,
        changes: impl Iterator<Item = &'a [Lanes]>,
    ) {
        let padding = (states.stride * LANES - self.width) as f32;
        for (row, change) in states.rows_mut().zip(changes) {
            let mut sums = Lanes::ZERO;
            let mut squares = Lanes::ZERO;
            for (state, &change) in row.iter_mut().zip(change) {
                *state = cpu.add(*state, change);
                sums = cpu.add(sums, *state);
            }
            let mean = sums.sum() / self.width as f32;
            for state in &mut *row {
                *state = cpu.sub(*state, Lanes::splat(mean));
                squares = cpu.mul_add(*state, *state, squares);
            }
            let variance = (squares.sum() - padding * mean * mean) / self.width as f32;
            let scale = Lanes::splat(1.0 / (variance.max(0.0) + self.epsilon).sqrt());
            for ((state, &gain), &bias) in row.iter_mut().zip(&self.gains).zip(&self.biases) {
                *state = cpu.mul_add(cpu.mul(*state, scale), gain, bias);
            }
        }
    }
}
