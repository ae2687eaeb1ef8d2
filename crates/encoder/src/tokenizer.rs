//! `tokenizer.json`: cutting one word into pieces.

use std::{
    borrow::Cow,
    path::{Path, PathBuf},
};

use foldhash::HashMap;
use serde::Deserialize;
use serde_json::value::RawValue;
use tokenizers::{
    Encoding, Model, NormalizedString, Normalizer, NormalizerWrapper, OffsetReferential,
    OffsetType, PostProcessor, PostProcessorWrapper, PreTokenizedString, PreTokenizer,
    PreTokenizerWrapper,
    models::{bpe::BPE, wordpiece::WordPiece},
};

use crate::error::{Error, Result, read};

/// The rest of a longer word, such as an address or encoded data, would only cost time.
const MOST_PIECES: usize = 16;
const MOST_CHARACTERS: usize = 256;

pub struct Tokenizer {
    path: PathBuf,
    normalizer: Option<NormalizerWrapper>,
    pre_tokenizer: Option<PreTokenizerWrapper>,
    vocabulary: Vocabulary,
    /// SentencePiece's piece for a space alone.
    space: Option<u32>,
    /// The pieces that start and end a sentence.
    pub marks: [u32; 2],
}

enum Vocabulary {
    Unigram(Unigram),
    WordPiece(WordPiece),
    Bpe(Box<BPE>),
}

#[derive(Deserialize)]
struct TokenizerJson<'a> {
    normalizer: Option<NormalizerWrapper>,
    pre_tokenizer: Option<PreTokenizerWrapper>,
    post_processor: Option<PostProcessorWrapper>,
    #[serde(borrow)]
    model: &'a RawValue,
}

/// Old files do not name the kind of model, so its fields tell.
#[derive(Deserialize)]
struct ModelJson<'a> {
    #[serde(borrow)]
    vocab: &'a RawValue,
    #[serde(borrow)]
    merges: Option<&'a RawValue>,
    unk_id: Option<u32>,
}

impl Tokenizer {
    pub fn read(path: &Path) -> Result<Self> {
        let text = read(path)?;
        let damaged = |cause| Error::damaged(path, cause);
        let json: TokenizerJson = serde_json::from_slice(&text).map_err(damaged)?;
        let model: ModelJson = serde_json::from_str(json.model.get()).map_err(damaged)?;
        let vocabulary = if let Some(unknown) = model.unk_id {
            let pieces = serde_json::from_str(model.vocab.get());
            pieces.map(|pieces| Vocabulary::Unigram(Unigram::new(pieces, unknown)))
        } else if model.merges.is_some() {
            serde_json::from_str(json.model.get()).map(Vocabulary::Bpe)
        } else {
            serde_json::from_str(json.model.get()).map(Vocabulary::WordPiece)
        };
        let empty = json
            .post_processor
            .and_then(|processor| processor.process(Encoding::default(), None, true).ok());
        let Some(marks) = empty.and_then(|sentence| sentence.get_ids().try_into().ok()) else {
            return Err(Error::unsupported(path, "it does not mark a sentence's start and end"));
        };
        let TokenizerJson { normalizer, pre_tokenizer, .. } = json;
        let vocabulary = vocabulary.map_err(damaged)?;
        let space = match &vocabulary {
            Vocabulary::Unigram(model) => model.pieces.get("▁").map(|piece| piece.0),
            _ => None,
        };
        Ok(Self { path: path.into(), normalizer, pre_tokenizer, vocabulary, space, marks })
    }

    pub fn pieces(&self, word: &str) -> Result<Vec<u32>> {
        let end = word.char_indices().nth(MOST_CHARACTERS).map_or(word.len(), |(at, _)| at);
        let mut ids = self.cut(&word[..end]).map_err(|cause| Error::damaged(&self.path, cause))?;
        if ids.len() > 1 && ids.first() == self.space.as_ref() {
            ids.remove(0);
        }
        ids.truncate(MOST_PIECES);
        Ok(ids)
    }

    fn cut(&self, word: &str) -> tokenizers::Result<Vec<u32>> {
        let mut text = match self.pre_tokenizer {
            // Here the space before a word is part of its first piece.
            Some(PreTokenizerWrapper::ByteLevel(_)) => NormalizedString::from(format!(" {word}")),
            _ => NormalizedString::from(word),
        };
        self.normalizer.iter().try_for_each(|normalizer| normalizer.normalize(&mut text))?;
        let mut parts = PreTokenizedString::from(text);
        self.pre_tokenizer.iter().try_for_each(|splitter| splitter.pre_tokenize(&mut parts))?;
        let mut ids = Vec::new();
        for (part, ..) in parts.get_splits(OffsetReferential::Normalized, OffsetType::None) {
            match &self.vocabulary {
                Vocabulary::Unigram(model) => ids.extend(model.viterbi(part)),
                Vocabulary::WordPiece(model) => {
                    ids.extend(model.tokenize(part)?.iter().map(|token| token.id))
                }
                Vocabulary::Bpe(model) => {
                    ids.extend(model.tokenize(part)?.iter().map(|token| token.id))
                }
            }
        }
        Ok(ids)
    }
}

/// SentencePiece's unigram model. That of `tokenizers` builds a trie, which for XLM-R's vocabulary
/// takes hundreds of megabytes and longer than encoding a small corpus.
struct Unigram {
    /// Each piece's id and log probability.
    pieces: HashMap<Box<str>, (u32, f64)>,
    /// The same for a character that is no piece.
    unknown: (u32, f64),
    longest: usize,
}

#[derive(Deserialize)]
struct ScoredPiece<'a>(#[serde(borrow)] Cow<'a, str>, f64);

impl Unigram {
    fn new(pieces: Vec<ScoredPiece>, unknown: u32) -> Self {
        let least = pieces.iter().map(|piece| piece.1).fold(f64::INFINITY, f64::min);
        let longest = pieces.iter().map(|piece| piece.0.len()).max().unwrap_or(0);
        let pieces = pieces.into_iter().zip(0..).map(|(piece, id)| (piece.0.into(), (id, piece.1)));
        Self { pieces: pieces.collect(), unknown: (unknown, least - 10.0), longest }
    }

    /// The likeliest way to cut `text`. A run of unknown characters is one piece.
    fn viterbi(&self, text: &str) -> Vec<u32> {
        // By end, the best path's log probability, and its last piece's start and id.
        let mut best: Vec<Option<(f64, usize, u32)>> = vec![None; text.len() + 1];
        for (start, first) in text.char_indices() {
            let before = best[start].map_or(0.0, |path| path.0);
            let shortest = first.len_utf8();
            let ends = best.iter_mut().enumerate().skip(start + shortest);
            for (end, best) in ends.take(self.longest.saturating_sub(shortest) + 1) {
                let piece = text.get(start..end).and_then(|piece| self.pieces.get(piece));
                if let Some(&(id, score)) =
                    piece.or((end - start == shortest).then_some(&self.unknown))
                    && best.is_none_or(|rival| before + score > rival.0)
                {
                    *best = Some((before + score, start, id));
                }
            }
        }
        let path = std::iter::successors(best[text.len()], |&(_, start, _)| best[start]);
        let mut ids: Vec<_> = path.map(|(.., id)| id).collect();
        ids.dedup_by(|a, b| a == b && *a == self.unknown.0);
        ids.reverse();
        ids
    }
}
