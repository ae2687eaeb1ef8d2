//! Word vectors from a pretrained BERT or XLM-R encoder, on the CPU.
//!
//! The large products are of 8-bit integers, and the rest is taken in a fixed order without fused
//! multiply-adds. So a sentence gets the same bits on every CPU and in every batch.
//!
//! ```no_run
//! use bayalign_encoder::{Encoder, Files, Scratch};
//!
//! let files = Files::find("google-bert/bert-base-multilingual-cased", &mut |_| true)?;
//! let encoder = Encoder::open(&files, Some(8))?;
//! let pieces = [encoder.pieces("red")?, encoder.pieces("car")?];
//! let sentence = pieces.iter().map(Vec::as_slice).collect();
//! let vectors = encoder.encode(&[sentence], &mut Scratch::default())?;
//! assert_eq!(vectors[0].len(), 2 * encoder.width());
//! # Ok::<(), bayalign_encoder::Error>(())
//! ```
#![warn(missing_docs)]

mod config;
mod error;
mod hub;
mod network;
mod tensors;
mod tokenizer;
mod windows;

use xxhash_rust::xxh3::Xxh3;

use self::{config::Config, network::Network, tensors::Tensors, tokenizer::Tokenizer};
pub use self::{
    error::{Error, Result},
    hub::{Download, Files},
    network::{Scratch, Simd},
};

/// Sentences are run together, unpadded, until they have so many pieces. That pays for fetching
/// the weights, and keeps the states in the cache.
const BATCH_PIECES: usize = 96;

/// A sentence, as the [pieces](Encoder::pieces) of each word.
pub type Sentence<'a> = Vec<&'a [u32]>;

/// The first layers of a model, with its tokenizer.
pub struct Encoder {
    tokenizer: Tokenizer,
    network: Network,
    hash: u128,
}

impl Encoder {
    /// Loads a model up to `layer`, counted from 1; 0 is the embeddings alone. The default is two
    /// thirds of the way up, where words are most like their translations.
    pub fn open(files: &Files, layer: Option<usize>) -> Result<Self> {
        let config = Config::read(&files.config)?;
        let layers = config.num_hidden_layers;
        let wanted = layer.unwrap_or(layers - layers / 3);
        if wanted > layers {
            return Err(Error::NoSuchLayer { wanted, layers });
        }
        let tensors = Tensors::open(&files.weights)?;
        let (hash, (tokenizer, network)) = rayon::join(
            || hash(files),
            || {
                rayon::join(
                    || Tokenizer::read(&files.tokenizer),
                    || Network::load(tensors, &config, wanted),
                )
            },
        );
        Ok(Self { tokenizer: tokenizer?, network: network?, hash: hash? })
    }

    /// The layer whose states are given.
    pub fn layer(&self) -> usize {
        self.network.depth()
    }

    /// The length of a word's vector.
    pub fn width(&self) -> usize {
        self.network.width()
    }

    /// The XXH3-128 of the weights file followed by the tokenizer file.
    pub fn hash(&self) -> u128 {
        self.hash
    }

    /// The multiplications that the dense layers take for each piece.
    pub fn products_per_piece(&self) -> usize {
        self.network.products_per_piece()
    }

    /// Chooses the instructions to use, which changes no result.
    pub fn set_simd(&mut self, simd: Simd) {
        self.network.simd = simd;
    }

    /// The ids of a word's first 32 pieces. A word of invisible characters may have none.
    pub fn pieces(&self, word: &str) -> Result<Vec<u32>> {
        self.tokenizer.pieces(word)
    }

    /// For each sentence, its words' vectors, back to back. A word's vector is the mean state of
    /// its pieces. Overlapping windows cover a sentence that is longer than the model's.
    pub fn encode(&self, sentences: &[Sentence], scratch: &mut Scratch) -> Result<Vec<Vec<f32>>> {
        let width = self.width();
        let mut vectors: Vec<_> = sentences.iter().map(|it| vec![0.0; it.len() * width]).collect();
        let mut batch = Batch::default();
        for (index, sentence) in sentences.iter().enumerate() {
            let each = sentence.iter().enumerate().flat_map(|(word, &pieces)| {
                let weight = 1.0 / pieces.len() as f32;
                pieces.iter().map(move |&id| (id, Share { sentence: index, word, weight }))
            });
            let pieces: Vec<_> = each.collect();
            for window in windows::cover(pieces.len(), self.network.window() - 2) {
                let [first, last] = self.tokenizer.marks;
                batch.push(first, None);
                for at in window.read.clone() {
                    batch.push(pieces[at].0, window.kept.contains(&at).then_some(pieces[at].1));
                }
                batch.push(last, None);
                batch.lengths.push(window.read.len() + 2);
                if batch.ids.len() >= BATCH_PIECES {
                    self.run(std::mem::take(&mut batch), scratch, &mut vectors)?;
                }
            }
        }
        self.run(batch, scratch, &mut vectors)?;
        Ok(vectors)
    }

    fn run(&self, batch: Batch, scratch: &mut Scratch, vectors: &mut [Vec<f32>]) -> Result<()> {
        let states = self.network.run(&batch.ids, &batch.lengths, scratch)?;
        for (share, state) in batch.shares.iter().zip(states) {
            if let Some(Share { sentence, word, weight }) = *share {
                let vector = &mut vectors[sentence][word * state.len()..];
                vector.iter_mut().zip(state).for_each(|(sum, &value)| *sum += weight * value);
            }
        }
        Ok(())
    }
}

/// The word to whose vector a piece's state is added.
#[derive(Clone, Copy)]
struct Share {
    sentence: usize,
    word: usize,
    weight: f32,
}

/// Windows, back to back.
#[derive(Default)]
struct Batch {
    ids: Vec<u32>,
    shares: Vec<Option<Share>>,
    lengths: Vec<usize>,
}

impl Batch {
    fn push(&mut self, id: u32, share: Option<Share>) {
        self.ids.push(id);
        self.shares.push(share);
    }
}

fn hash(files: &Files) -> Result<u128> {
    use std::io::Read;
    let (mut hasher, mut buffer) = (Xxh3::new(), vec![0; 1 << 18]);
    for path in [&files.weights, &files.tokenizer] {
        let unreadable = |source| Error::unreadable(path, source);
        let mut file = std::fs::File::open(path).map_err(unreadable)?;
        while let len @ 1.. = file.read(&mut buffer).map_err(unreadable)? {
            hasher.update(&buffer[..len]);
        }
    }
    Ok(hasher.digest128())
}
