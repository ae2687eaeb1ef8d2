//! Encoding a corpus, a round of pairs at a time. What is repeated is encoded once.

use std::sync::OnceLock;

use foldhash::{HashMap, HashSet};
use xxhash_rust::xxh3::xxh3_128;

use super::{
    embedder::{Embedder, Scratch},
    similarities::{NO_COSINE, Run, Similarities, pack},
    stored::{EncoderSummary, SECTIONS},
    trust::{Sample, observe},
    vectors::Vectors,
};
use crate::{
    error::Result,
    parallel::{Workers, flat_map_runs, map_each, sort_keys},
    sides::{BySide, Side},
    store::{corpus::Corpus, spool::Spool, state::State},
};

/// The words in one thread's task, and in a round for each thread and for all. A round takes
/// about half a second, and its vectors are in memory together.
const TASK_WORDS: usize = 200;
const ROUND_WORDS: [usize; 2] = [6_000, 50_000];
/// The memory for the vectors of sentences that recur with other partners.
const CACHE_BYTES: usize = 64 << 20;

/// The hash of a sentence as it is spelt, which is the same in every shard.
type Key = u128;

struct Cached {
    vectors: Vectors,
    /// The first pair of the last round that used it.
    used: usize,
}

/// What is stored for each pair.
#[derive(Clone, Copy)]
struct Encoded {
    /// Where its runs start.
    start: u64,
    cosine: f32,
}

pub struct Encoding<'a> {
    embedder: &'a Embedder,
    corpus: Corpus,
    /// By side and spelling, once it has been met.
    pieces: BySide<Vec<OnceLock<Box<[u32]>>>>,
    workers: Workers<Scratch>,
    /// Half of the key of each sentence that occurs more than once.
    recurring: HashSet<u64>,
    sentences: HashMap<Key, Cached>,
    /// The finished pairs that may recur.
    pairs: HashMap<BySide<Key>, Encoded>,
    starts: Spool<u64>,
    cosines: Spool<f32>,
    runs: Spool<Run>,
    summary: EncoderSummary,
}

impl<'a> Encoding<'a> {
    pub fn new(embedder: &'a Embedder, corpus: &Corpus) -> Self {
        let mut all = flat_map_runs(0..corpus.len(), 256, |run| {
            run.flat_map(|pair| keys(corpus, pair)).map(|key| key as u64).collect()
        });
        sort_keys(&mut all);
        let unmet = |len| std::iter::repeat_with(OnceLock::new).take(len).collect();
        Self {
            embedder,
            corpus: corpus.clone(),
            pieces: corpus.vocabularies().map(|vocabulary| unmet(vocabulary.spellings.len())),
            workers: Workers::new(),
            recurring: all.windows(2).filter(|two| two[0] == two[1]).map(|two| two[0]).collect(),
            sentences: HashMap::default(),
            pairs: HashMap::default(),
            starts: Spool::default(),
            cosines: Spool::default(),
            runs: Spool::default(),
            summary: EncoderSummary { encoder: embedder.record.clone(), sample: Sample::default() },
        }
    }

    /// Goes on from what [`Self::save`] left in `state`.
    pub fn resume(&mut self, state: &State) -> Result<()> {
        let sections = state.sections.under(SECTIONS);
        let saved = Similarities::load(&sections, &self.corpus)?;
        self.summary.sample = Sample::load(&sections)?;
        for (pair, &start) in saved.starts.iter().enumerate() {
            let cosine = saved.cosines.get(pair).copied().unwrap_or(NO_COSINE);
            self.finish_pair(keys(&self.corpus, pair), Encoded { start, cosine })?;
        }
        self.runs.extend(&saved.runs)
    }

    pub fn save(&mut self, state: &mut State) -> Result<()> {
        let mut sections = self.summary.sections();
        sections.put("starts", self.starts.snapshot()?);
        sections.put("cosines", self.cosines.snapshot()?);
        sections.put("similarities", self.runs.snapshot()?);
        state.sections.put_under(SECTIONS, &sections);
        Ok(())
    }

    /// The number of pairs that are finished.
    pub fn done(&self) -> usize {
        self.starts.len()
    }

    /// The share of the words that are finished.
    pub fn share(&self) -> f64 {
        let words =
            |pair| self.corpus.sides.iter().map(|side| side.bounds[pair]).sum::<u64>() as f64;
        words(self.done()) / words(self.corpus.len()).max(1.0)
    }

    /// That of the finished pairs.
    pub fn summary(&self) -> &EncoderSummary {
        &self.summary
    }

    /// Finishes some more pairs, if any are left.
    pub fn round(&mut self) -> Result<()> {
        let words = (ROUND_WORDS[0] * rayon::current_num_threads()).min(ROUND_WORDS[1]);
        let Some(round) = self.corpus.chunks(self.done(), words as u64).next() else {
            return Ok(());
        };
        let now = round.start;
        let round = Vec::from_iter(round.map(|pair| (pair, keys(&self.corpus, pair))));
        let mut listed = HashSet::default();
        let is_new = |(_, keys): &(usize, BySide<Key>)| {
            !self.pairs.contains_key(keys) && listed.insert(*keys)
        };
        let new: Vec<_> = round.iter().copied().filter(is_new).collect();
        self.encode_sentences(&new, now)?;
        let compare = |&(pair, keys): &(usize, BySide<Key>)| {
            let BySide { source, target } = keys.map(|key| &self.sentences[&key].vectors);
            let cells = source.compare(target);
            let key = xxh3_128(bytemuck::bytes_of(&keys)) as u64;
            (observe(&self.corpus, pair, key, &cells), (pack(&cells), source.cosine(target)))
        };
        let (seen, packed): (Vec<_>, Vec<_>) = map_each(&new, compare).into_iter().unzip();
        self.summary.sample.extend(seen.into_iter().flatten());
        self.forget();
        let mut packed = packed.into_iter();
        for (_, keys) in round {
            let encoded = match self.pairs.get(&keys) {
                Some(&earlier) => earlier,
                None => {
                    let (runs, cosine) = packed.next().expect("a pair that repeats none is new");
                    let start = self.runs.len() as u64;
                    self.runs.extend(&runs)?;
                    Encoded { start, cosine }
                }
            };
            self.finish_pair(keys, encoded)?;
        }
        Ok(())
    }

    fn finish_pair(&mut self, keys: BySide<Key>, encoded: Encoded) -> Result<()> {
        if keys.iter().all(|&key| self.recurring.contains(&(key as u64))) {
            self.pairs.insert(keys, encoded);
        }
        self.starts.push(encoded.start)?;
        self.cosines.push(encoded.cosine)
    }

    /// Sees to it that the cache has both sentences of each of `pairs`.
    fn encode_sentences(&mut self, pairs: &[(usize, BySide<Key>)], now: usize) -> Result<()> {
        let mut tasks = Vec::<Vec<_>>::new();
        let mut words = TASK_WORDS;
        let mut listed = HashSet::default();
        for (&(pair, keys), side) in
            pairs.iter().flat_map(|pair| Side::BOTH.map(|side| (pair, side)))
        {
            if let Some(cached) = self.sentences.get_mut(&keys[side]) {
                cached.used = now;
            } else if listed.insert(keys[side]) {
                if words >= TASK_WORDS {
                    tasks.push(Vec::new());
                    words = 0;
                }
                words += self.corpus.lengths(pair)[side];
                tasks.last_mut().expect("just pushed").push((keys[side], side, pair));
            }
        }
        let Self { embedder, corpus, pieces, workers, .. } = self;
        let pieces_of = |side: Side, spelling: u32| {
            let slot = &pieces[side][spelling as usize];
            if let Some(pieces) = slot.get() {
                return Ok(&**pieces);
            }
            let word = corpus.sides[side].vocabulary.spellings.get(spelling);
            let pieces = embedder.pieces(&String::from_utf8_lossy(word))?;
            Ok(&**slot.get_or_init(|| pieces.into()))
        };
        let encoded = workers.map(&tasks, Scratch::default, |scratch, task| -> Result<Vec<_>> {
            let cut = |&(_, side, pair): &(Key, Side, usize)| {
                corpus.sides[side].spelling_ids(pair).map(|id| pieces_of(side, id)).collect()
            };
            let sentences = task.iter().map(cut).collect::<Result<Vec<Vec<_>>>>()?;
            let states = embedder
                .encode(&Vec::from_iter(sentences.iter().map(|words| words.concat())), scratch)?;
            let each = states.into_iter().zip(&sentences);
            Ok(each.map(|(states, words)| Vectors::new(states, embedder.width(), words)).collect())
        });
        for (task, vectors) in tasks.iter().zip(encoded) {
            let each = task.iter().zip(vectors?);
            self.sentences.extend(
                each.map(|(sentence, vectors)| (sentence.0, Cached { vectors, used: now })),
            );
        }
        Ok(())
    }

    /// Drops the sentences that cannot recur and, while too many are left, the older half.
    fn forget(&mut self) {
        self.sentences.retain(|&key, _| self.recurring.contains(&(key as u64)));
        while self.sentences.values().map(|cached| cached.vectors.bytes()).sum::<usize>()
            > CACHE_BYTES
        {
            let mut times: Vec<_> = self.sentences.values().map(|cached| cached.used).collect();
            let median = *times.select_nth_unstable(self.sentences.len() / 2).1;
            self.sentences.retain(|_, cached| cached.used > median);
        }
    }
}

fn keys(corpus: &Corpus, pair: usize) -> BySide<Key> {
    corpus.sides.each_ref().map(|side| xxh3_128(&Vec::from_iter(side.spelt(pair)).join(&b'\n')))
}
