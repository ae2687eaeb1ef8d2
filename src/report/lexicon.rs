//! Counts which words are linked, in a state or in a counts file.

use foldhash::HashMap;

use crate::{
    error::{Result, bail},
    import::outside_links::OutsideLinks,
    links::{
        Direction, Link,
        fit::check_fit,
        lexicon::{Format, Lexicon, NULL},
        line::LinkLine,
        reader::LinkReader,
        symmetrise::Symmetriser,
    },
    model::{
        Model,
        decoding::{Decoded, Wanted, decoder},
    },
    parallel::Workers,
    run::progress::{Progress, Show},
    store::{
        corpus::{Corpus, Vocabulary},
        counts::{Counts, FULL_LINK},
        state::State,
    },
};

const TASK_TOKENS: u64 = 4096;

/// A model's expected links. Whatever they leave of a word's frequency goes to NULL.
pub fn from_counts(counts: &Counts, format: Format) -> Lexicon {
    let mut tally = Tally::new(counts.vocabularies.each_ref(), format);
    let weigh = |frequency: &u64| frequency.saturating_mul(FULL_LINK);
    let mut unlinked: [Vec<u64>; 2] =
        counts.vocabularies.each_ref().map(|it| it.frequencies.iter().map(weigh).collect());
    for link in counts.links.iter() {
        tally.add(link.words, link.weight);
        for (unlinked, word) in unlinked.iter_mut().zip(link.words) {
            unlinked[word as usize] = unlinked[word as usize].saturating_sub(link.weight);
        }
    }
    for (direction, unlinked) in Direction::BOTH.into_iter().zip(unlinked) {
        (0..)
            .zip(unlinked)
            .for_each(|(word, rest)| tally.add(direction.orient([word, NULL]), rest));
    }
    tally.finish(FULL_LINK)
}

/// The links that `decode --joint` prints for the joint model, and `decode | symmetrise` for the
/// others, or the one direction that was trained.
pub fn from_state(state: &State, format: Format, show: Show) -> Result<Lexicon> {
    let (corpus, is_joint) = (&state.corpus, Model::of(state)? == Some(Model::Joint));
    let wanted = if is_joint {
        Wanted::for_joint_links(None)
    } else {
        Wanted { partners: true, ..Wanted::default() }
    };
    let decoder = decoder(state, wanted)?;
    let (directions, progress) = (decoder.directions(), Progress::new(show, "decoding"));
    let mut tally = Tally::of(corpus, format);
    Workers::new().for_each_in_order(
        corpus.chunks(0, TASK_TOKENS),
        || (decoder.worker(wanted), Decoded::default(), Symmetriser::default()),
        |(decode, decoded, symmetriser), pairs| {
            let (mut words, mut links) = (Vec::new(), [Vec::new(), Vec::new()]);
            for pair in pairs.clone() {
                decode(pair, decoded);
                let links = if is_joint {
                    let lengths = corpus.pair(pair).map(<[_]>::len);
                    decoded.joint_links(lengths, None, &mut links[0]);
                    &links[0]
                } else {
                    for &it in &directions {
                        it.to_links(&decoded.partners[it as usize], &mut links[it as usize]);
                    }
                    match *directions {
                        [only] => &links[only as usize],
                        _ => symmetriser.merge(&links[0], &links[1]),
                    }
                };
                linked_words(corpus, pair, links, format, &mut words);
            }
            words
        },
        |pairs, words| {
            progress.set_share(pairs.end as f64 / corpus.len() as f64);
            words.into_iter().for_each(|words| tally.add(words, 1));
            Result::Ok(())
        },
    )?;
    Ok(tally.finish(1))
}

/// Any links for the lines of `corpus`.
pub fn from_links(corpus: &Corpus, links: LinkReader, format: Format) -> Result<Lexicon> {
    let (mut file, mut tally) = (OutsideLinks::new(links), Tally::of(corpus, format));
    let mut words = Vec::new();
    for pair in 0..corpus.len() {
        linked_words(corpus, pair, file.read(corpus, pair)?, format, &mut words);
        words.drain(..).for_each(|words| tally.add(words, 1));
    }
    file.check_length(corpus)?;
    Ok(tally.finish(1))
}

/// The `links` of each line of `corpus`, skipped lines included.
pub fn from_link_sets(
    corpus: &Corpus,
    links: &[impl AsRef<[Link]>],
    format: Format,
) -> Result<Lexicon> {
    if links.len() != corpus.lines() {
        bail!("there are {} sets of links for {} pairs", links.len(), corpus.lines());
    }
    let (mut tally, mut words, mut line) =
        (Tally::of(corpus, format), Vec::new(), LinkLine::default());
    for pair in 0..corpus.len() {
        let index = pair + corpus.skipped_before(pair);
        links[index].as_ref().clone_into(&mut line.columns[0]);
        check_fit(&line, corpus.pair(pair).map(<[_]>::len), false, || {
            format!("pair {}", index + 1)
        })?;
        linked_words(corpus, pair, &line.columns[0], format, &mut words);
        words.drain(..).for_each(|words| tally.add(words, 1));
    }
    Ok(tally.finish(1))
}

/// Appends the two words of each link, and each unlinked word with NULL.
fn linked_words(
    corpus: &Corpus,
    pair: usize,
    links: &[Link],
    format: Format,
    out: &mut Vec<[u32; 2]>,
) {
    let mut sentences: [Vec<(u32, bool)>; 2] = corpus.sides.each_ref().map(|side| {
        let ids = side.spelling_ids(pair).zip(side.sentence(pair));
        ids.map(|(spelling, &word)| (if format.keeps_spellings() { spelling } else { word }, false))
            .collect()
    });
    for link in links {
        let [source, target] = &mut sentences;
        let tokens = [&mut source[link.source as usize], &mut target[link.target as usize]];
        out.push(tokens.map(|(word, linked)| {
            *linked = true;
            *word
        }));
    }
    for (direction, sentence) in Direction::BOTH.into_iter().zip(sentences) {
        let unlinked = sentence.iter().filter(|(_, linked)| !linked);
        out.extend(unlinked.map(|&(word, _)| direction.orient([word, NULL])));
    }
}

struct Tally {
    weights: HashMap<[u32; 2], u64>,
    /// On each side, the token that is spelt as the format spells NULL.
    null_tokens: [Option<u32>; 2],
    spellings: [Vec<Box<[u8]>>; 2],
}

impl Tally {
    fn of(corpus: &Corpus, format: Format) -> Self {
        Self::new(corpus.sides.each_ref().map(|side| &side.vocabulary), format)
    }

    fn new(vocabularies: [&Vocabulary; 2], format: Format) -> Self {
        let null_token = |vocabulary: &Vocabulary| {
            let null = format.null_word()?;
            vocabulary.spellings.iter().position(|token| token == null).map(|id| id as u32)
        };
        Self {
            weights: HashMap::default(),
            null_tokens: vocabularies.map(null_token),
            spellings: vocabularies
                .map(|vocabulary| vocabulary.spellings.iter().map(Box::from).collect()),
        }
    }

    fn add(&mut self, words: [u32; 2], weight: u64) {
        let is_null = |side: usize| Some(words[side]) == self.null_tokens[side];
        let words = [0, 1].map(|side| if is_null(side) { NULL } else { words[side] });
        if weight > 0 {
            let sum = self.weights.entry(words).or_default();
            *sum = sum.saturating_add(weight);
        }
    }

    fn finish(self, unit: u64) -> Lexicon {
        Lexicon { entries: self.weights.into_iter().collect(), unit, spellings: self.spellings }
    }
}
