//! Turns batches of text into a [`Corpus`], with heap memory for the vocabulary only.
//!
//! Tokens are first numbered by spelling. Only at the end are spellings normalised, once each, and
//! the tokens renumbered by frequency.

mod side;
mod spellings;
mod vocabulary;

use std::ops::Range;

use self::side::{Sentences, SideBuilder};
use super::{corpus::Corpus, spool::Spool};
use crate::{
    error::Result,
    parallel::{join, map_each},
    sides::{BySide, Side},
    text::{
        batch::Batch,
        pairs::PairReader,
        problems::{Problem, Problems},
        tokens::{MAX_SIDE_TOKENS, Tokenising},
    },
};

const LINES_PER_TASK: usize = 512;

/// Reads a whole corpus, warning about its bad lines. `on_batch` is shown each batch of lines.
pub fn read_corpus(
    mut reader: PairReader,
    tokenising: Tokenising,
    on_batch: impl FnMut(&Batch) -> Result<()>,
) -> Result<Corpus> {
    let mut problems = reader.problems();
    let corpus = read_part(&mut reader, &mut problems, tokenising, u64::MAX, on_batch)?;
    problems.finish(reader.lines_read()).map(|()| corpus)
}

/// Reads on to the end of the record that has the line numbered `last_line`.
pub fn read_part(
    reader: &mut PairReader,
    problems: &mut Problems,
    tokenising: Tokenising,
    last_line: u64,
    mut on_batch: impl FnMut(&Batch) -> Result<()>,
) -> Result<Corpus> {
    reader.stop_after(last_line);
    let mut builder = CorpusBuilder::new(tokenising);
    let mut batches = Vec::new();
    let mut next = Vec::new();
    reader.read_many(&mut batches)?;
    while !batches.is_empty() {
        batches.iter().try_for_each(&mut on_batch)?;
        let (added, read) =
            join(|| builder.add_all(&batches, problems), || reader.read_many(&mut next));
        added.and(read)?;
        std::mem::swap(&mut batches, &mut next);
    }
    drop((batches, next));
    builder.finish()
}

pub struct CorpusBuilder {
    tokenising: Tokenising,
    sides: BySide<SideBuilder>,
    skipped: Spool<u64>,
    pairs: u64,
}

/// Some lines of a batch, as one thread has read them.
#[derive(Default)]
struct Task<'a> {
    sides: BySide<Sentences<'a>>,
    /// What to tell the user, in the order of the lines, each of which is given by its place.
    findings: Vec<(u64, Finding)>,
}

enum Finding {
    Skipped { pairs_before: usize, problem: Problem },
    OddToken { side: Side, spelling: Vec<u8> },
}

impl CorpusBuilder {
    pub fn new(tokenising: Tokenising) -> Self {
        Self { tokenising, sides: Default::default(), skipped: Spool::default(), pairs: 0 }
    }

    pub fn add(&mut self, batch: &Batch, problems: &mut Problems) -> Result<()> {
        self.add_all(std::slice::from_ref(batch), problems)
    }

    fn add_all(&mut self, batches: &[Batch], problems: &mut Problems) -> Result<()> {
        let runs = Vec::from_iter(batches.iter().flat_map(|batch| {
            let firsts = (0..batch.len()).step_by(LINES_PER_TASK);
            firsts.map(move |first| (batch, first..batch.len().min(first + LINES_PER_TASK)))
        }));
        let pairs = batches.iter().flat_map(|batch| {
            (0..batch.len())
                .filter(|&index| batch.is_tokenised(index) == BySide::both(false))
                .filter_map(|index| batch.line(index).ok())
        });
        let (tasks, ()) = join(
            || map_each(runs, |(batch, lines)| self.number(batch, lines)),
            || problems.inspect_pairs(pairs, self.tokenising),
        );
        let mut sources = Vec::new();
        let mut targets = Vec::new();
        for Task { sides: BySide { source, target }, findings } in tasks {
            for (line, finding) in findings {
                match finding {
                    Finding::OddToken { side, spelling } => {
                        problems.inspect_token(line, side, &spelling)
                    }
                    Finding::Skipped { pairs_before, problem } => {
                        problems.skip(line, problem)?;
                        self.skipped.push(self.pairs + pairs_before as u64)?;
                    }
                }
            }
            self.pairs += source.ends.len() as u64;
            sources.push(source);
            targets.push(target);
        }
        let BySide { source, target } = &mut self.sides;
        let (source, target) = join(|| source.append(sources), || target.append(targets));
        source.and(target)
    }

    fn number<'a>(&self, batch: &'a Batch, lines: Range<usize>) -> Task<'a> {
        let mut task = Task::default();
        let mut places = Vec::with_capacity(lines.len());
        let mut has_tokens = false;
        for index in lines {
            has_tokens |= batch.is_tokenised(index) != BySide::both(false);
            let tokenising = batch.tokenising(index, self.tokenising);
            match batch
                .line(index)
                .and_then(|texts| self.number_pair(texts, tokenising, &mut task.sides))
            {
                Ok(()) => places.push(batch.place(index)),
                Err(problem) => {
                    let skipped = Finding::Skipped { pairs_before: places.len(), problem };
                    task.findings.push((batch.place(index), skipped));
                }
            }
        }
        for side in Side::BOTH {
            let Sentences { tokens, ends, .. } = &task.sides[side];
            for (at, spelling) in
                tokens.unknown().filter(|(_, token)| !has_tokens && Problems::is_odd(token))
            {
                let place = places[ends.partition_point(|&end| end <= at as u64)];
                task.findings
                    .push((place, Finding::OddToken { side, spelling: spelling.to_vec() }));
            }
        }
        task.findings.sort_by_key(|&(place, _)| place);
        task
    }

    /// Adds a pair to `sides`, unless it is bad.
    #[inline]
    fn number_pair<'a>(
        &self,
        texts: BySide<&'a [u8]>,
        tokenising: BySide<Tokenising>,
        sides: &mut BySide<Sentences<'a>>,
    ) -> std::result::Result<(), Problem> {
        let before = sides.each_ref().map(|side| side.tokens.ids.len());
        let mut pieces = BySide::both(0);
        for side in Side::BOTH {
            let tokens = &mut sides[side].tokens;
            let spellings = &self.sides[side].spellings;
            pieces[side] =
                tokenising[side].for_each_word(texts[side], |word| spellings.look_up(word, tokens));
        }
        let words = BySide::from_fn(|side| sides[side].tokens.ids.len() - before[side]);
        let mut outcome = Problem::check_lengths(words, self.tokenising.max_length);
        if self.tokenising.pieces.is_some() {
            outcome = outcome.and(Problem::check_lengths(pieces, MAX_SIDE_TOKENS));
        }
        for side in Side::BOTH {
            let sentences = &mut sides[side];
            if outcome.is_err() {
                sentences.tokens.truncate(before[side]);
                continue;
            }
            sentences.ends.push(sentences.tokens.ids.len() as u64);
            if self.tokenising.needs_sentences() {
                sentences.texts.push(texts[side]);
            }
        }
        outcome
    }

    pub fn finish(mut self) -> Result<Corpus> {
        let tokenising = self.tokenising;
        let BySide { source, target } = &mut self.sides;
        let (source_words, target_words) =
            join(|| source.vocabulary(tokenising), || target.vocabulary(tokenising));
        // One side at a time, so that the disk holds only one of them twice.
        let sides = BySide {
            source: self.sides.source.finish(source_words, tokenising)?,
            target: self.sides.target.finish(target_words, tokenising)?,
        };
        Ok(Corpus { sides, skipped: self.skipped.snapshot()?, tokenising })
    }
}

/// The corpus of these pairs, of which the bad ones are skipped.
#[cfg(test)]
pub fn corpus_of(pairs: impl IntoIterator<Item = BySide<impl AsRef<[u8]>>>) -> Corpus {
    let mut builder = CorpusBuilder::new(Tokenising::default());
    let mut batch = Batch::default();
    for pair in pairs {
        batch.push(Ok(pair.each_ref().map(AsRef::as_ref)));
    }
    builder.add(&batch, &mut Problems::new(Default::default(), false)).unwrap();
    builder.finish().unwrap()
}

#[cfg(test)]
mod tests {
    use std::{cmp::Reverse, collections::BTreeMap};

    use rand::{RngExt, SeedableRng};

    use super::*;

    /// With enough spellings to fill the early table, and enough tokens to reach a file.
    #[test]
    fn words_and_spellings_are_those_of_a_plain_count() {
        let mut random = rand_pcg::Pcg64Mcg::seed_from_u64(1);
        let mut token = || {
            let start = ["sharedstart", "w", "W"][random.random_range(0..3)];
            format!("{start}{}", 1e5f64.powf(random.random()) as u32)
        };
        let sentences = Vec::from_iter((0..30_000).map(|_| [(); 10].map(|()| token())));
        let mut builder = CorpusBuilder::new(Tokenising::default());
        for sentences in sentences.chunks(7000) {
            let mut batch = Batch::default();
            sentences
                .iter()
                .for_each(|it| batch.push(Ok(BySide::new(it.join(" ").as_bytes(), b"x"))));
            builder.add(&batch, &mut Problems::new(Default::default(), true)).unwrap();
        }
        let side = &builder.finish().unwrap().sides.source;

        let (mut counts, mut in_order) =
            (BTreeMap::<String, BTreeMap<&str, u64>>::new(), Vec::new());
        for token in sentences.iter().flatten() {
            let count = counts.entry(token.to_lowercase()).or_default().entry(token).or_default();
            in_order.extend((*count == 0).then_some(token.as_str()));
            *count += 1;
        }
        let commonest = |word: &str| *counts[word].iter().min_by_key(|it| Reverse(it.1)).unwrap().0;
        let frequency = |word: &str| counts[word].values().sum::<u64>();
        let mut words = Vec::from_iter(counts.keys().map(String::as_str));
        words.sort_by_key(|word| Reverse(frequency(word)));
        let rarer = in_order.into_iter().filter(|it| commonest(&it.to_lowercase()) != *it);
        let spellings = words.iter().map(|word| commonest(word)).chain(rarer);

        let vocabulary = &side.vocabulary;
        assert!(vocabulary.spellings.len() > 50_000);
        assert!(vocabulary.words.iter().eq(words.iter().map(|it| it.as_bytes())));
        assert!(vocabulary.frequencies.iter().copied().eq(words.iter().map(|it| frequency(it))));
        assert!(vocabulary.spellings.iter().eq(spellings.map(str::as_bytes)));
        for (pair, sentence) in sentences.iter().enumerate() {
            assert!(side.spelt(pair).eq(sentence.iter().map(String::as_bytes)));
        }
    }
}
