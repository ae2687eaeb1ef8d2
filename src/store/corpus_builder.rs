//! Turns batches of text into a [`Corpus`], with heap memory for the vocabulary only.
//!
//! Tokens are first numbered by spelling, on all cores against the spellings known so far. Only
//! at the end are spellings normalised and renumbered by frequency, once each.

use std::cmp::Reverse;

use rayon::prelude::*;

use super::{
    corpus::{Corpus, Side, Vocabulary},
    spool::Spool,
    strings::Interner,
};
use crate::{
    error::Result,
    text::{
        pairs::{Batch, PairReader, Wait},
        problems::{Problem, Problems},
        tokens::Tokenising,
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
    let mut builder = CorpusBuilder::new(tokenising);
    let (mut batch, mut next) = (Batch::default(), Batch::default());
    reader.read(&mut batch, Wait::UntilFull)?;
    while !batch.is_empty() {
        let (added, read) = rayon::join(
            || builder.add(&batch, &mut problems),
            || reader.read(&mut next, Wait::UntilFull),
        );
        added.and(read)?;
        progress(next.first_line - 1);
        std::mem::swap(&mut batch, &mut next);
    }
    problems.finish(batch.first_line - 1)?;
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
    unknown: Vec<Unknown<'a>>,
}

#[derive(Clone, Copy)]
struct Unknown<'a> {
    line: u64,
    /// Its place in the run's `ids`.
    at: usize,
    spelling: &'a [u8],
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
            || problems.inspect_pairs((0..batch.len()).filter_map(|index| batch.line(index).ok())),
        );
        let [sources, targets] = &mut self.sides;
        let (source, target) = rayon::join(|| sources.append(source), || targets.append(target));
        let mut new = Vec::new();
        for (side, tokens) in [source?, target?].into_iter().enumerate() {
            new.extend(tokens.into_iter().map(|token| (token.line, side, token.spelling)));
        }
        new.sort_by_key(|&(line, ..)| line);
        // Messages come in the order of their lines.
        let (mut new, mut bad_lines) = (new.into_iter().peekable(), 0);
        for (index, problem) in skipped.into_iter().flatten() {
            let bad_line = batch.first_line + index as u64;
            while let Some((line, side, spelling)) = new.next_if(|it| it.0 < bad_line) {
                problems.inspect_new_token(line, side, spelling);
            }
            problems.skip(bad_line, problem)?;
            self.skipped.push(self.pairs + (index - bad_lines) as u64)?;
            bad_lines += 1;
        }
        new.for_each(|(line, side, spelling)| problems.inspect_new_token(line, side, spelling));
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
            let line = batch.first_line + index as u64;
            let before = runs.each_ref().map(|run| (run.ids.len(), run.unknown.len()));
            let outcome = batch.line(index).and_then(|texts| {
                for ((text, run), side) in texts.iter().zip(&mut runs).zip(&self.sides) {
                    self.tokenising.split.for_each_token(text, |spelling| {
                        let id = side.spellings.find(spelling).unwrap_or_else(|| {
                            run.unknown.push(Unknown { line, at: run.ids.len(), spelling });
                            0
                        });
                        run.ids.push(id);
                    });
                }
                let lengths = [0, 1].map(|side| runs[side].ids.len() - before[side].0);
                Problem::check_lengths(lengths, self.tokenising.max_length)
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

struct SideBuilder {
    spellings: Interner,
    /// By spelling id, as are `tokens`.
    frequencies: Vec<u64>,
    tokens: Spool<u32>,
    bounds: Spool<u64>,
}

impl Default for SideBuilder {
    fn default() -> Self {
        let (spellings, frequencies, tokens, mut bounds): (_, _, _, Spool<u64>) =
            Default::default();
        bounds.push(0).expect("one item fits on the heap");
        Self { spellings, frequencies, tokens, bounds }
    }
}

impl SideBuilder {
    /// Returns the first token of each new spelling that is not ASCII, and so may need a message.
    fn append<'a>(&mut self, runs: Vec<Numbered<'a>>) -> Result<Vec<Unknown<'a>>> {
        let mut new = Vec::new();
        for Numbered { mut ids, ends, unknown } in runs {
            for token in unknown {
                let known = self.spellings.len();
                ids[token.at] = self.spellings.intern(token.spelling);
                if self.spellings.len() > known && !token.spelling.is_ascii() {
                    new.push(token);
                }
            }
            self.frequencies.resize(self.spellings.len(), 0);
            ids.iter().for_each(|&id| self.frequencies[id as usize] += 1);
            let before = self.tokens.len() as u64;
            ends.iter().try_for_each(|end| self.bounds.push(before + end))?;
            self.tokens.extend(&ids)?;
        }
        Ok(new)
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
        Ok(Side { vocabulary, tokens, bounds: self.bounds.snapshot()?, respelt })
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
