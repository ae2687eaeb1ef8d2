//! A tokenised corpus, viewed in place. It holds the good pairs only, so no side is empty.

pub mod tokens;

use std::{cmp::Ordering, ops::Range};

use self::tokens::{Ids, Tokens};
use super::{
    array::Array,
    sections::Sections,
    strings::{Strings, are_bounds},
};
use crate::{
    error::{Result, bail},
    parallel::map_runs,
    sides::{BySide, Direction, Oriented, Side},
    text::tokens::{MAX_SIDE_TOKENS, Tokenising},
};

/// One language's words, most frequent first; ties are in byte order.
#[derive(Clone)]
pub struct Vocabulary {
    /// Normalised, as they are compared.
    pub words: Strings,
    pub frequencies: Array<u64>,
    /// Each word's commonest spelling, by word id. In a corpus, the rarer spellings follow.
    pub spellings: Strings,
}

impl Vocabulary {
    pub fn load(sections: &Sections) -> Result<Self> {
        let words = Strings::load(sections, "words")?;
        let frequencies = sections.get_exact("frequencies", words.len())?;
        let spellings = Strings::load(sections, "spellings")?;
        sections.ensure(spellings.len() >= words.len(), "spellings")?;
        Ok(Self { words, frequencies, spellings })
    }

    pub fn save(&self, sections: &mut Sections) {
        self.words.save(sections, "words");
        sections.put("frequencies", self.frequencies.clone());
        self.spellings.save(sections, "spellings");
    }

    pub fn len(&self) -> usize {
        self.words.len()
    }

    /// The summed frequencies.
    pub fn tokens(&self) -> u64 {
        self.frequencies.iter().fold(0, |sum, &frequency| sum.saturating_add(frequency))
    }
}

/// Whether the common words of `theirs` are far more often on the other side of `ours`. One side
/// alone does not show that, since two languages may spell a word alike, as they do `sin`.
pub fn look_swapped(theirs: &BySide<Vocabulary>, ours: BySide<&Vocabulary>) -> bool {
    let mut same = 0;
    let crossed = BySide::from_fn(|side| {
        let common = foldhash::HashSet::from_iter(theirs[side].words.iter().take(1000));
        let found =
            |ours: &Vocabulary| ours.words.iter().filter(|word| common.contains(word)).count();
        same += found(ours[side]);
        found(ours[side.other()])
    });
    crossed.source.min(crossed.target) > 0 && crossed.source + crossed.target > 2 * same
}

/// One language's half of a corpus.
#[derive(Clone)]
pub struct CorpusSide {
    pub vocabulary: Vocabulary,
    /// The word ids of all sentences, back to back.
    pub tokens: Tokens,
    /// Sentence `k` is `tokens[bounds[k]..bounds[k + 1]]`.
    pub bounds: Array<u64>,
    /// `[token index, spelling id]` for each token not in its word's commonest spelling, sorted.
    pub respelt: Array<[u64; 2]>,
    /// The sentences as they were given, if they are raw or in pieces.
    pub sentences: Option<Strings>,
}

impl CorpusSide {
    /// Where the sentence of `pair` lies in `tokens`, and in any array with an item per token.
    #[inline]
    pub fn span(&self, pair: usize) -> Range<usize> {
        self.bounds[pair] as usize..self.bounds[pair + 1] as usize
    }

    #[inline(always)]
    pub fn words(&self, pair: usize) -> Ids<'_> {
        self.tokens.ids(self.span(pair))
    }

    /// The same from [`Tokens::plain`], which unpacks the whole side.
    #[inline]
    pub fn sentence(&self, pair: usize) -> &[u32] {
        &self.tokens.plain()[self.span(pair)]
    }

    /// The words of a sentence as the user spelt them, with any pieces joined.
    pub fn spelt(&self, pair: usize) -> impl Iterator<Item = &[u8]> {
        self.spelling_ids(pair).map(|id| self.vocabulary.spellings.get(id))
    }

    pub fn spelling_ids(&self, pair: usize) -> impl Iterator<Item = u32> {
        let mut rarer = self.rarer_spellings(pair).peekable();
        self.words(pair).enumerate().map(move |(index, word)| {
            rarer.next_if(|&(at, _)| at == index).map_or(word, |(_, id)| id)
        })
    }

    /// The index and the spelling id of each token of a sentence that is not in its word's
    /// commonest spelling.
    pub fn rarer_spellings(&self, pair: usize) -> impl Iterator<Item = (usize, u32)> {
        let span = self.span(pair);
        let first = self.respelt.partition_point(|&[at, _]| at < span.start as u64);
        let from_here = self.respelt[first..].iter().map(|&[at, id]| (at as usize, id as u32));
        from_here.map_while(move |(at, id)| span.contains(&at).then(|| (at - span.start, id)))
    }

    fn load(sections: &Sections, tokenising: Tokenising) -> Result<Self> {
        let sentences = tokenising.needs_sentences().then(|| Strings::load(sections, "sentences"));
        let side = Self {
            vocabulary: Vocabulary::load(sections)?,
            tokens: Tokens::load(sections)?,
            bounds: sections.get("bounds")?,
            respelt: sections.get("respelt")?,
            sentences: sentences.transpose()?,
        };
        let lengths = 1..=MAX_SIDE_TOKENS as u64;
        let bounded = are_bounds(&side.bounds, side.tokens.len())
            && side.bounds.windows(2).all(|ends| lengths.contains(&(ends[1] - ends[0])));
        sections.ensure(bounded, "sentence bounds")?;
        let highest =
            map_runs(0..side.tokens.len(), 1 << 16, |run| side.tokens.ids(run).fold(0, u32::max));
        sections
            .ensure(highest.iter().all(|&id| (id as usize) < side.vocabulary.len()), "word ids")?;
        let spellings = side.vocabulary.spellings.len() as u64;
        sections.ensure(side.respelt.iter().all(|&[_, id]| id < spellings), "spelling ids")?;
        let sentences = side.sentences.as_ref().map_or(&side.bounds, |texts| &texts.bounds);
        sections.ensure(sentences.len() == side.bounds.len(), "sentences")?;
        Ok(side)
    }

    fn sections(&self) -> Sections {
        let mut sections = Sections::default();
        self.vocabulary.save(&mut sections);
        self.tokens.save(&mut sections);
        sections.put("bounds", self.bounds.clone());
        sections.put("respelt", self.respelt.clone());
        if let Some(sentences) = &self.sentences {
            sentences.save(&mut sections, "sentences");
        }
        sections
    }
}

/// Cloning copies no data.
#[derive(Clone)]
pub struct Corpus {
    pub sides: BySide<CorpusSide>,
    /// For each skipped line, in order, the number of pairs that come before it.
    pub skipped: Array<u64>,
    pub tokenising: Tokenising,
}

impl Corpus {
    pub fn load(sections: &Sections) -> Result<Self> {
        let tokenising = sections.get_json("tokenising")?;
        let load_side = |side: Side| CorpusSide::load(&sections.under(side.name()), tokenising);
        let sides = BySide::from_fn(load_side).transpose()?;
        let corpus = Self { sides, skipped: sections.get("skipped")?, tokenising };
        sections.ensure(corpus.sides.target.bounds.len() == corpus.len() + 1, "number of pairs")?;
        let within = corpus.skipped.last().is_none_or(|&last| last <= corpus.len() as u64);
        sections.ensure(within && corpus.skipped.is_sorted(), "skipped lines")?;
        Ok(corpus)
    }

    pub fn sections(&self) -> Sections {
        let mut sections = Sections::default();
        for side in Side::BOTH {
            sections.put_under(side.name(), &self.sides[side].sections());
        }
        sections.put("skipped", self.skipped.clone());
        sections.put_json("tokenising", &self.tokenising);
        sections
    }

    /// The number of pairs.
    pub fn len(&self) -> usize {
        self.sides.source.bounds.len() - 1
    }

    /// The number of input lines, skipped ones included.
    pub fn lines(&self) -> usize {
        self.len() + self.skipped.len()
    }

    /// Fails if the text, which is called `name`, has lines but no pair to learn from.
    pub fn require_pairs(&self, name: &str) -> Result<()> {
        if self.len() == 0 && self.lines() > 0 {
            bail!("{name}: no line is a sentence pair, so there is nothing to learn from");
        }
        Ok(())
    }

    /// The number of skipped lines before `pair`, which is so on line `pair + skipped + 1`.
    pub fn skipped_before(&self, pair: usize) -> usize {
        self.skipped.partition_point(|&before| before <= pair as u64)
    }

    /// The pair on a line that counts from 0, unless that line was skipped or is past the end.
    pub fn pair_on_line(&self, line: u64) -> Option<usize> {
        // Skipped line `k` is line `skipped[k] + k`.
        let mut skipped = 0..self.skipped.len();
        while !skipped.is_empty() {
            let middle = skipped.start.midpoint(skipped.end);
            match (self.skipped[middle] + middle as u64).cmp(&line) {
                Ordering::Less => skipped.start = middle + 1,
                Ordering::Equal => return None,
                Ordering::Greater => skipped.end = middle,
            }
        }
        Some(line as usize - skipped.start).filter(|&pair| pair < self.len())
    }

    pub fn vocabularies(&self) -> BySide<&Vocabulary> {
        self.sides.each_ref().map(|side| &side.vocabulary)
    }

    /// In words.
    #[inline]
    pub fn lengths(&self, pair: usize) -> BySide<usize> {
        self.sides.each_ref().map(|side| side.span(pair).len())
    }

    /// The source and target word ids of a pair, in `room`.
    #[inline]
    pub fn read<'a>(&self, pair: usize, room: &'a mut BySide<Vec<u32>>) -> BySide<&'a [u32]> {
        BySide {
            source: self.sides.source.words(pair).read(&mut room.source),
            target: self.sides.target.words(pair).read(&mut room.target),
        }
    }

    /// The same as [`Self::read`], from [`Tokens::plain`].
    #[inline]
    pub fn pair(&self, pair: usize) -> BySide<&[u32]> {
        self.sides.each_ref().map(|side| side.sentence(pair))
    }

    pub fn have_same_words(&self, one: usize, other: usize) -> bool {
        self.sides.iter().all(|side| side.words(one).equals(&side.words(other)))
    }

    pub fn oriented(&self, direction: Direction) -> Oriented<&CorpusSide> {
        direction.orient(self.sides.each_ref())
    }

    /// Cuts the pairs from `first` on into runs of about `tokens` tokens, as tasks for threads.
    pub fn chunks(&self, first: usize, tokens: u64) -> impl Iterator<Item = Range<usize>> + '_ {
        let before = |pair: usize| self.sides.source.bounds[pair] + self.sides.target.bounds[pair];
        let mut end = first;
        std::iter::from_fn(move || {
            let start = end;
            // A pair has two tokens or more, which bounds the search.
            let mut high = self.len().min(start + (tokens as usize).div_ceil(2));
            while end < high {
                let middle = end.midpoint(high);
                if before(middle) - before(start) < tokens {
                    end = middle + 1
                } else {
                    high = middle
                }
            }
            (start < end).then_some(start..end)
        })
    }
}
