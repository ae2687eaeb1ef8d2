//! Hidden states from a pretrained BERT or XLM-R encoder, on the CPU.
//!
//! The large products are of 8-bit integers, and the rest is taken in a fixed order without fused
//! multiply-adds. So a sentence gets the same bits on every CPU and in every batch.
//!
//! ```no_run
//! use bayalign_encoder::{Encoder, Files, Scratch};
//!
//! let files = Files::find("google-bert/bert-base-multilingual-cased", &mut |_| true)?;
//! let encoder = Encoder::open(&files, Some(8))?;
//! let sentence = [encoder.pieces("red")?, encoder.pieces("car")?].concat();
//! let states = encoder.encode(&[&sentence], &mut Scratch::default())?;
//! assert_eq!(states[0].len(), sentence.len() * encoder.width());
//! # Ok::<(), bayalign_encoder::Error>(())
//! ```
#![warn(missing_docs)]
// The tests have dependencies of their own, which the unit tests need not use.
#![cfg_attr(not(test), warn(unused_crate_dependencies))]

mod config;
mod error;
mod hub;
mod network;
mod tensors;
mod tokenizer;
mod windows;

use xxhash_rust::xxh3::Xxh3;

use self::{
    config::Config, network::Network, tensors::Tensors, tokenizer::Tokenizer, windows::Window,
};
pub use self::{
    error::{Error, Result},
    hub::{Download, Files},
    network::{Scratch, Simd},
};

/// Sentences are run together, unpadded, until they have so many pieces. That pays for fetching
/// the weights, and keeps the states in the cache.
const BATCH_PIECES: usize = 96;

/// The first layers of a model, with its tokenizer.
pub struct Encoder {
    tokenizer: Tokenizer,
    network: Network,
    hash: u128,
}

impl Encoder {
    /// Loads a model up to `layer`, counted from 1; 0 is the embeddings alone. The default is just
    /// over half way up, where words are most like their translations.
    pub fn open(files: &Files, layer: Option<usize>) -> Result<Self> {
        let config = Config::read(&files.config)?;
        let layers = config.num_hidden_layers;
        let wanted = layer.unwrap_or(layers.min(layers / 2 + 1));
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

    /// The length of a piece's state.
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
        self.network.set_simd(simd);
    }

    /// The ids of a word's first 16 pieces. A word of invisible characters may have none.
    ///
    /// A piece that is only the space before the word is left out: in running text, the words that
    /// get one are mostly punctuation, Chinese, Japanese and Thai, which follow no space.
    pub fn pieces(&self, word: &str) -> Result<Vec<u32>> {
        self.tokenizer.pieces(word)
    }

    /// For each sentence of [pieces](Self::pieces), their states, back to back. Overlapping
    /// windows cover a sentence that is longer than the model's.
    pub fn encode(
        &self,
        sentences: &[impl AsRef<[u32]>],
        scratch: &mut Scratch,
    ) -> Result<Vec<Vec<f32>>> {
        let mut states = vec![Vec::new(); sentences.len()];
        let mut batch = Batch::default();
        let [first, last] = self.tokenizer.marks;
        for (index, pieces) in sentences.iter().map(AsRef::as_ref).enumerate() {
            states[index].reserve_exact(pieces.len() * self.width());
            for Window { read, kept } in windows::cover(pieces.len(), self.network.window() - 2) {
                let owners = read.clone().map(|at| kept.contains(&at).then_some(index));
                batch.owners.extend([None].into_iter().chain(owners).chain([None]));
                batch.lengths.push(read.len() + 2);
                batch.ids.extend([first].iter().chain(&pieces[read]).chain(&[last]));
                if batch.ids.len() >= BATCH_PIECES {
                    self.run(std::mem::take(&mut batch), scratch, &mut states)?;
                }
            }
        }
        self.run(batch, scratch, &mut states)?;
        Ok(states)
    }

    fn run(&self, batch: Batch, scratch: &mut Scratch, states: &mut [Vec<f32>]) -> Result<()> {
        for (state, owner) in
            self.network.run(&batch.ids, &batch.lengths, scratch)?.zip(batch.owners)
        {
            if let Some(sentence) = owner {
                states[sentence].extend_from_slice(state);
            }
        }
        Ok(())
    }
}

/// Windows, back to back.
#[derive(Default)]
struct Batch {
    ids: Vec<u32>,
    /// By piece, the sentence that keeps its state, if any.
    owners: Vec<Option<usize>>,
    lengths: Vec<usize>,
}

fn hash(files: &Files) -> Result<u128> {
    use std::io::Read;
    let mut hasher = Xxh3::new();
    let mut buffer = vec![0; 1 << 18];
    for path in [&files.weights, &files.tokenizer] {
        let unreadable = |source| Error::unreadable(path, source);
        let mut file = std::fs::File::open(path).map_err(unreadable)?;
        while let len @ 1.. = file.read(&mut buffer).map_err(unreadable)? {
            hasher.update(&buffer[..len]);
        }
    }
    Ok(hasher.digest128())
}
