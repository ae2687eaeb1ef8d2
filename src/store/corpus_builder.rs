//! Turns batches of text into a [`Corpus`], with heap memory for the vocabulary only.
//!
//! Tokens are first numbered by spelling, on all cores against the spellings known so far. Only
//! at the end are spellings normalised and renumbered by frequency, once each.

use std::{cmp::Reverse, ops::Range};

use rayon::prelude::*;

use super::{
    corpus::{Corpus, Side, Vocabulary},
    spool::Spool,
    strings::{Interner, Strings},
};
use crate::{
    error::Result,
    text::{
        pairs::{Batch, PairReader, Wait},
        problems::{Problem, Problems},
        tokens::{MAX_SIDE_TOKENS, Tokenising},
    },
};

const LINES_PER_TASK: usize = 256;

/// Reads a whole corpus, warning about its bad lines. `progress` is told the lines read so far.
pub fn read_corpus(
    mut reader: PairReader,
    tokenising: Tokenising,
    progress: impl Fn(u64),
) -> Result<Corpus> {
    let mut problems = reader.problems();
    let corpus = read_part(&mut reader, &mut problems, tokenising, u64::MAX, progress)?;
    problems.finish(reader.lines_read()).map(|()| corpus)
}

/// Reads on to the end of the record that has the line numbered `last_line`.
pub fn read_part(
    reader: &mut PairReader,
    problems: &mut Problems,
    tokenising: Tokenising,
    last_line: u64,
    progress: impl Fn(u64),
) -> Result<Corpus> {
    reader.stop_after(last_line);
    let mut builder = CorpusBuilder::new(tokenising);
    let (mut batch, mut next) = (Batch::default(), Batch::default());
    reader.read(&mut batch, Wait::UntilFull)?;
    while !batch.is_empty() {
        let (added, read) = rayon::join(
            || builder.add(&batch, problems),
            || reader.read(&mut next, Wait::UntilFull),
        );
        added.and(read)?;
        progress(next.first_line - 1);
        std::mem::swap(&mut batch, &mut next);
    }
    builder.finish()
}

pub struct CorpusBuilder {
    tokenising: Tokenising,
    sides: [SideBuilder; 2],
    skipped: Spool<u64>,
    pairs: u64,
}

/// One side of a run of lines, with its spellings numbered as far as those were already known.
#[derive(Default)]
struct Numbered<'a> {
    ids: Vec<u32>,
    /// Where each good line's sentence ends in `ids`.
    ends: Vec<u64>,
    unknown: Vec<Unknown>,
    /// The spellings of `unknown`.
    text: Vec<u8>,
    /// Those of the good lines, if the corpus keeps them.
    sentences: Vec<&'a [u8]>,
}

struct Unknown {
    /// Its line's index in the batch.
    index: usize,
    /// Its place in the run's `ids`.
    at: usize,
    spelling: Range<usize>,
}

impl Numbered<'_> {
    /// Notes a spelling that has no id yet, and returns a stand-in.
    #[cold]
    fn defer(&mut self, index: usize, spelling: &[u8]) -> u32 {
        self.text.extend_from_slice(spelling);
        let spelling = self.text.len() - spelling.len()..self.text.len();
        self.unknown.push(Unknown { index, at: self.ids.len(), spelling });
        0
    }
}

/// The bad lines of a run, by their index in the batch.
type Skipped = Vec<(usize, Problem)>;

impl CorpusBuilder {
    pub fn new(tokenising: Tokenising) -> Self {
        Self { tokenising, sides: Default::default(), skipped: Spool::default(), pairs: 0 }
    }

    pub fn add(&mut self, batch: &Batch, problems: &mut Problems) -> Result<()> {
        let firsts = (0..batch.len()).into_par_iter().step_by(LINES_PER_TASK);
        let (((source, target), skipped), ()) = rayon::join(
            || {
                firsts
                    .map(|first| self.number(batch, first))
                    .collect::<((Vec<_>, Vec<_>), Vec<_>)>()
            },
            || {
                problems.inspect_pairs(
                    (0..batch.len()).filter_map(|index| batch.line(index).ok()),
                    self.tokenising,
                )
            },
        );
        let [sources, targets] = &mut self.sides;
        let (source, target) = rayon::join(|| sources.append(source), || targets.append(target));
        let mut odd = Vec::new();
        for (side, tokens) in [source?, target?].into_iter().enumerate() {
            odd.extend(tokens.into_iter().map(|(index, spelling)| (index, side, spelling)));
        }
        odd.sort_by_key(|&(index, ..)| index);
        // Messages come in the order of their lines.
        let (mut odd, mut bad_lines) = (odd.into_iter().peekable(), 0);
        for (bad, problem) in skipped.into_iter().flatten() {
            while let Some((index, side, spelling)) = odd.next_if(|it| it.0 < bad) {
                problems.inspect_token(batch.place(index), side, &spelling);
            }
            problems.skip(batch.place(bad), problem)?;
            self.skipped.push(self.pairs + (bad - bad_lines) as u64)?;
            bad_lines += 1;
        }
        odd.for_each(|(index, side, it)| problems.inspect_token(batch.place(index), side, &it));
        self.pairs += (batch.len() - bad_lines) as u64;
        Ok(())
    }

    fn number<'a>(
        &self,
        batch: &'a Batch,
        first: usize,
    ) -> ((Numbered<'a>, Numbered<'a>), Skipped) {
        let (mut runs, mut skipped) = <([Numbered; 2], Skipped)>::default();
        for index in first..batch.len().min(first + LINES_PER_TASK) {
            let before = runs.each_ref().map(|run| (run.ids.len(), run.unknown.len()));
            let outcome = batch.line(index).and_then(|texts| {
                let mut pieces = [0; 2];
                for (side, run) in runs.iter_mut().enumerate() {
                    let spellings = &self.sides[side].spellings;
                    pieces[side] = self.tokenising.for_each_word(texts[side], |spelling| {
                        let id =
                            spellings.find(spelling).unwrap_or_else(|| run.defer(index, spelling));
                        run.ids.push(id);
                    });
                }
                let lengths = [0, 1].map(|side| runs[side].ids.len() - before[side].0);
                Problem::check_lengths(lengths, self.tokenising.max_length)?;
                if self.tokenising.pieces.is_some() {
                    Problem::check_lengths(pieces, MAX_SIDE_TOKENS)?;
                }
                if self.tokenising.needs_sentences() {
                    runs.iter_mut().zip(texts).for_each(|(run, text)| run.sentences.push(text));
                }
                Ok(())
            });
            for (run, (ids, unknown)) in runs.iter_mut().zip(before) {
                if outcome.is_ok() {
                    run.ends.push(run.ids.len() as u64);
                } else {
                    run.ids.truncate(ids);
                    run.unknown.truncate(unknown);
                }
            }
            skipped.extend(outcome.err().map(|problem| (index, problem)));
        }
        (runs.into(), skipped)
    }

    pub fn finish(mut self) -> Result<Corpus> {
        let [source, target] = self.sides;
        let tokenising = self.tokenising;
        let (source, target) =
            rayon::join(|| source.finish(tokenising), || target.finish(tokenising));
        Ok(Corpus { sides: [source?, target?], skipped: self.skipped.snapshot()?, tokenising })
    }
}

#[derive(Default)]
struct SideBuilder {
    spellings: Interner,
    /// By spelling id, as are `tokens`.
    frequencies: Vec<u64>,
    tokens: Spool<u32>,
    bounds: Bounds,
    sentences: (Spool<u8>, Bounds),
}

/// The ends of consecutive ranges, after a first 0.
struct Bounds(Spool<u64>);

impl Default for Bounds {
    fn default() -> Self {
        let mut bounds = Spool::default();
        bounds.push(0).expect("one item fits on the heap");
        Self(bounds)
    }
}

impl SideBuilder {
    /// Returns each new spelling that may need a message, with the index of its line.
    fn append(&mut self, runs: Vec<Numbered>) -> Result<Vec<(usize, Vec<u8>)>> {
        let mut odd = Vec::new();
        for Numbered { mut ids, ends, unknown, text, sentences } in runs {
            for token in unknown {
                let (known, spelling) = (self.spellings.len(), &text[token.spelling]);
                ids[token.at] = self.spellings.intern(spelling);
                if self.spellings.len() > known && Problems::is_odd(spelling) {
                    odd.push((token.index, spelling.to_vec()));
                }
            }
            for sentence in sentences {
                let (text, bounds) = &mut self.sentences;
                text.extend(sentence)?;
                bounds.0.push(text.len() as u64)?;
            }
            self.frequencies.resize(self.spellings.len(), 0);
            ids.iter().for_each(|&id| self.frequencies[id as usize] += 1);
            let before = self.tokens.len() as u64;
            ends.iter().try_for_each(|end| self.bounds.0.push(before + end))?;
            self.tokens.extend(&ids)?;
        }
        Ok(odd)
    }

    fn finish(mut self, tokenising: Tokenising) -> Result<Side> {
        let (vocabulary, renumbered) = self.vocabulary(tokenising);
        let (mut tokens, mut respelt) = (Spool::default(), Spool::default());
        let mut words = Vec::new();
        for ids in self.tokens.snapshot()?.chunks(1 << 14) {
            words.clear();
            words.extend(ids.iter().map(|&id| renumbered[id as usize][0]));
            if vocabulary.spellings.len() > vocabulary.len() {
                for (at, &id) in (tokens.len() as u64..).zip(ids) {
                    let [word, spelling] = renumbered[id as usize];
                    if spelling != word {
                        respelt.push([at, spelling.into()])?;
                    }
                }
            }
            tokens.extend(&words)?;
        }
        let (tokens, respelt) = (tokens.snapshot()?, respelt.snapshot()?);
        let (text, bounds) = &mut self.sentences;
        let sentences = Strings { text: text.snapshot()?, bounds: bounds.0.snapshot()? };
        let sentences = tokenising.needs_sentences().then_some(sentences);
        Ok(Side { vocabulary, tokens, bounds: self.bounds.0.snapshot()?, respelt, sentences })
    }

    /// The final vocabulary, and the `[word id, spelling id]` in it of each spelling seen.
    fn vocabulary(&self, tokenising: Tokenising) -> (Vocabulary, Vec<[u32; 2]>) {
        let mut words = Interner::default();
        let word_of: Vec<u32> =
            self.spellings.iter().map(|text| words.intern(&tokenising.normalise(text))).collect();
        let mut frequencies = vec![0; words.len()];
        let mut commonest: Vec<Option<u32>> = vec![None; words.len()];
        let rank = |id: u32| (Reverse(self.frequencies[id as usize]), self.spellings.get(id));
        for (id, &word) in (0..).zip(&word_of) {
            frequencies[word as usize] += self.frequencies[id as usize];
            let best = commonest[word as usize].get_or_insert(id);
            *best = std::cmp::min_by_key(*best, id, |&id| rank(id));
        }
        let (order, new_id) = words.by_frequency(&frequencies);
        let mut spellings: Vec<u32> = order.iter().filter_map(|&w| commonest[w as usize]).collect();
        let renumber = |(id, &word): (u32, &u32)| {
            let word_id = new_id[word as usize];
            if commonest[word as usize] == Some(id) {
                return [word_id; 2];
            }
            spellings.push(id);
            [word_id, spellings.len() as u32 - 1]
        };
        let renumbered = (0..).zip(&word_of).map(renumber).collect();
        let vocabulary = Vocabulary {
            words: order.iter().map(|&word| words.get(word)).collect(),
            frequencies: Vec::from_iter(order.iter().map(|&w| frequencies[w as usize])).into(),
            spellings: spellings.iter().map(|&id| self.spellings.get(id)).collect(),
        };
        (vocabulary, renumbered)
    }
}
