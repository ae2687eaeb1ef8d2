//! Counts which words are linked, in a state or in a counts file.

use foldhash::HashMap;

use crate::{
    any_model::decoder,
    error::Result,
    import::outside_links::{OutsideLinks, between_words},
    joint::swept_tokens,
    links::{
        FULL_LINK, Link,
        lexicon::{Format, Lexicon, NULL},
        reader::LinkReader,
        symmetrise::Symmetriser,
    },
    model::{
        Model,
        decoding::{Decoding, Wanted},
    },
    progress::{Progress, Show},
    sides::{ByDirection, BySide, Side},
    store::{
        corpus::Corpus,
        counts::{Counts, PairCount},
        state::State,
        strings::Interner,
    },
};

/// A model's expected links. Whatever they leave of a word's tokens goes to NULL. If they are of a
/// sample of the corpus, they are scaled up to the whole.
pub fn from_counts(counts: &Counts, format: Format) -> Result<Lexicon> {
    let mut tally = Tally::new(
        counts.vocabularies.each_ref().map(|vocabulary| vocabulary.spellings.iter()),
        format,
    );
    let all: BySide<Vec<u64>> = counts.vocabularies.each_ref().map(|vocabulary| {
        vocabulary.frequencies.iter().map(|frequency| frequency.saturating_mul(FULL_LINK)).collect()
    });
    let seen = swept_tokens(counts)?.unwrap_or_else(|| all.clone().map(Into::into));
    let scale = |side: Side, word: u32| {
        (all[side][word as usize] as f64 / seen[side][word as usize].max(1) as f64).max(1.0)
    };
    let mut unlinked = seen.each_ref().map(|tokens| tokens.to_vec());
    for &PairCount { words, weight } in counts.links.iter() {
        // The rarer word is why the pair was in the sample.
        tally.add(
            words,
            (weight as f64
                * scale(Side::Source, words.source).min(scale(Side::Target, words.target)))
                as u64,
        );
        for (unlinked, word) in unlinked.iter_mut().zip(words) {
            unlinked[word as usize] = unlinked[word as usize].saturating_sub(weight);
        }
    }
    for side in Side::BOTH {
        for (word, &rest) in (0..).zip(&unlinked[side]) {
            let rest = match seen[side][word as usize] {
                0 => all[side][word as usize],
                _ => (rest as f64 * scale(side, word)) as u64,
            };
            tally.add(with_null(side, word), rest);
        }
    }
    Ok(tally.finish(FULL_LINK))
}

/// The joint links of the joint model. For the others, the symmetrised links, or those of the one
/// direction that was trained.
pub fn from_state(state: &State, format: Format, show: Show) -> Result<Lexicon> {
    let corpus = &state.corpus;
    let is_joint = Model::of(state)? == Some(Model::Joint);
    let wanted = if is_joint {
        Wanted::for_joint_links(None)
    } else {
        Wanted { partners: true, ..Wanted::default() }
    };
    let decoder = decoder(state, wanted)?;
    let directions = decoder.directions();
    let progress = Progress::new(show, "decoding");
    let units = Units::new(corpus, format);
    let mut tally = units.tally();
    Decoding { progress, ..Decoding::new(corpus, &*decoder, wanted) }.each_pair(
        <(Symmetriser, ByDirection<Vec<Link>>)>::default,
        |(symmetriser, links), pair, decoded, linked: &mut Vec<_>| {
            let links = if is_joint {
                decoded.joint_links(corpus.lengths(pair), None, &mut links.forward);
                &links.forward
            } else {
                for &direction in &directions {
                    direction.to_links(&decoded.partners[direction], &mut links[direction]);
                }
                match *directions {
                    [only] => &links[only],
                    _ => symmetriser.merge(&links.forward, &links.reverse),
                }
            };
            units.count_word_links(pair, links, |words| linked.push(words));
        },
        |linked| {
            linked.into_iter().for_each(|words| tally.add(words, 1));
            Ok(())
        },
    )?;
    Ok(tally.finish(1))
}

/// Any links for the lines of `corpus`.
pub fn from_links(corpus: &Corpus, links: LinkReader, format: Format) -> Result<Lexicon> {
    let mut file = OutsideLinks::new(links);
    let units = Units::new(corpus, format);
    let mut tally = units.tally();
    for pair in 0..corpus.len() {
        units.count_token_links(pair, file.read(corpus, pair)?, |words| tally.add(words, 1));
    }
    file.check_length(corpus)?;
    Ok(tally.finish(1))
}

/// What a table has its lines for: words, their spellings, or their pieces.
struct Units<'a> {
    corpus: &'a Corpus,
    format: Format,
    /// Most frequent first.
    pieces: Option<BySide<Interner>>,
}

impl<'a> Units<'a> {
    fn new(corpus: &'a Corpus, format: Format) -> Self {
        let has_pieces = format.keeps_spellings() && corpus.tokenising.pieces.is_some();
        Self { corpus, format, pieces: has_pieces.then(|| pieces_of(corpus)) }
    }

    fn tally(&self) -> Tally {
        let sides = self.corpus.sides.each_ref();
        match &self.pieces {
            Some(pieces) => {
                Tally::new(pieces.each_ref().map(|of_side| of_side.iter()), self.format)
            }
            None => Tally::new(sides.map(|side| side.vocabulary.spellings.iter()), self.format),
        }
    }

    /// For links as a model gives them.
    fn count_word_links(&self, pair: usize, links: &[Link], add: impl FnMut(BySide<u32>)) {
        if self.pieces.is_none() {
            return self.count(pair, links, add);
        }
        let links = self.corpus.tokens(pair).links(links.iter().map(|&link| (link, 1.0)));
        self.count(pair, &Vec::from_iter(links.into_iter().map(|(link, _)| link)), add);
    }

    /// For links as they are printed.
    fn count_token_links(&self, pair: usize, links: &[Link], add: impl FnMut(BySide<u32>)) {
        match self.pieces {
            Some(_) => self.count(pair, links, add),
            None => self.count(pair, &between_words(self.corpus, pair, links), add),
        }
    }

    /// Hands `add` the two units of each link, and each unlinked one with NULL.
    fn count(&self, pair: usize, links: &[Link], mut add: impl FnMut(BySide<u32>)) {
        let sentences = self.ids(pair);
        let mut linked = sentences.each_ref().map(|ids| vec![false; ids.len()]);
        for link in links {
            let positions = link.positions().map(|position| position as usize);
            linked.source[positions.source] = true;
            linked.target[positions.target] = true;
            add(BySide::from_fn(|side| sentences[side][positions[side]]));
        }
        for side in Side::BOTH {
            let unlinked =
                sentences[side].iter().zip(&linked[side]).filter(|(_, linked)| !**linked);
            unlinked.for_each(|(&id, _)| add(with_null(side, id)));
        }
    }

    fn ids(&self, pair: usize) -> BySide<Vec<u32>> {
        let sides = self.corpus.sides.each_ref();
        match &self.pieces {
            Some(pieces) => {
                let tokens = self.corpus.tokens(pair).sides;
                let id = |side: Side, piece| pieces[side].find(piece).unwrap_or(NULL);
                BySide::from_fn(|side| tokens[side].iter().map(|piece| id(side, piece)).collect())
            }
            None if self.format.keeps_spellings() => {
                sides.map(|side| side.spelling_ids(pair).collect())
            }
            None => sides.map(|side| side.words(pair).collect()),
        }
    }
}

/// The entry for a token of `word` on `side` that has no link.
fn with_null(side: Side, word: u32) -> BySide<u32> {
    let mut words = BySide::both(NULL);
    words[side] = word;
    words
}

fn pieces_of(corpus: &Corpus) -> BySide<Interner> {
    let mut sides: BySide<(Interner, Vec<u64>)> = Default::default();
    for pair in 0..corpus.len() {
        for ((pieces, frequencies), tokens) in sides.iter_mut().zip(corpus.tokens(pair).sides) {
            for token in tokens {
                let id = pieces.intern(token);
                frequencies.resize(pieces.len(), 0);
                frequencies[id as usize] += 1;
            }
        }
    }
    sides.map(|(pieces, frequencies)| {
        let mut sorted = Interner::default();
        for id in pieces.by_frequency(&frequencies).0 {
            sorted.intern(pieces.get(id));
        }
        sorted
    })
}

struct Tally {
    weights: HashMap<BySide<u32>, u64>,
    /// On each side, the token that is spelt as the format spells NULL.
    null_tokens: BySide<Option<u32>>,
    spellings: BySide<Vec<Box<[u8]>>>,
}

impl Tally {
    fn new<'a>(spellings: BySide<impl Iterator<Item = &'a [u8]>>, format: Format) -> Self {
        let spellings = spellings.map(|side| Vec::from_iter(side.map(Box::from)));
        let null_tokens = spellings.each_ref().map(|side: &Vec<Box<[u8]>>| {
            let null = format.null_word()?;
            side.iter().position(|token| **token == *null).map(|id| id as u32)
        });
        Self { weights: HashMap::default(), null_tokens, spellings }
    }

    fn add(&mut self, words: BySide<u32>, weight: u64) {
        let is_null = |side: Side| Some(words[side]) == self.null_tokens[side];
        let words = BySide::from_fn(|side| if is_null(side) { NULL } else { words[side] });
        if weight > 0 {
            let sum = self.weights.entry(words).or_default();
            *sum = sum.saturating_add(weight);
        }
    }

    fn finish(self, unit: u64) -> Lexicon {
        Lexicon { entries: self.weights.into_iter().collect(), unit, spellings: self.spellings }
    }
}
