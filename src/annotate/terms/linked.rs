//! A corpus with the links of all its pairs at hand, so that they can be visited term by term.

use std::{borrow::Cow, ops::Range};

use crate::{
    annotate::projector::{Linking, ProbableLink},
    error::Result,
    import::outside_links::{OutsideLinks, between_words},
    joint::{PairKeys, Repeats},
    links::FULL_LINK,
    model::decoding::{Decoder, Decoding, Wanted, Worker},
    progress::Progress,
    sides::{BySide, Direction, Side},
    store::{array::Array, corpus::Corpus, spool::Spool},
    text::tokens::locate,
};

/// The score below which a pair is not taken for a translation.
const LEAST_SCORE: f32 = 0.5;

pub struct LinkedCorpus {
    pub corpus: Corpus,
    repeats: Repeats,
    /// Those of all pairs, back to back. An exact repeat has none of its own.
    links: Array<ProbableLink>,
    rows: Array<Row>,
}

/// Of each pair: where its links end, and 1 if it scores well.
type Row = [u64; 2];

/// A sentence as its reader should see it, and where its words lie in it.
pub struct Written<'a> {
    pub text: Cow<'a, str>,
    pub words: Vec<Range<usize>>,
}

#[derive(Default)]
struct Builder {
    links: Spool<ProbableLink>,
    rows: Spool<Row>,
}

impl Builder {
    fn push(&mut self, links: &[ProbableLink], scores_well: bool) -> Result<()> {
        self.links.extend(links)?;
        self.rows.push([self.links.len() as u64, scores_well.into()])
    }

    fn finish(mut self, corpus: &Corpus, repeats: Repeats) -> Result<LinkedCorpus> {
        let (links, rows) = (self.links.snapshot()?, self.rows.snapshot()?);
        Ok(LinkedCorpus { corpus: corpus.clone(), repeats, links, rows })
    }
}

impl LinkedCorpus {
    /// What a decoder is asked for.
    pub fn wanted() -> Wanted {
        ProbableLink::want(Wanted { score: true, ..Wanted::default() })
    }

    pub fn decode(corpus: &Corpus, decoder: &dyn Decoder, progress: Progress) -> Result<Self> {
        let (repeats, _) = Repeats::find(&PairKeys::new(corpus), None)?;
        let mut builder = Builder::default();
        let decoder = SilentOnScores(decoder);
        Decoding { progress, ..Decoding::new(corpus, &decoder, Self::wanted()) }.each_pair(
            || (),
            |(), pair, decoded, run: &mut Vec<_>| {
                let is_copy = repeats.role(pair).is_copy();
                let links = if is_copy { Vec::new() } else { ProbableLink::all_of(decoded) };
                // Only a score that has parts is a probability.
                run.push((links, decoded.score_parts.is_none() || decoded.score >= LEAST_SCORE));
            },
            |run| run.iter().try_for_each(|(links, scores_well)| builder.push(links, *scores_well)),
        )?;
        builder.finish(corpus, repeats)
    }

    /// With the links of any aligner, and with the scores that `bayalign --scores` prints, if any.
    pub fn read(corpus: &Corpus, mut file: OutsideLinks) -> Result<Self> {
        let (repeats, _) = Repeats::find(&PairKeys::new(corpus), None)?;
        let mut builder = Builder::default();
        for pair in 0..corpus.len() {
            file.read(corpus, pair)?;
            let line = file.line();
            let links = between_words(corpus, pair, &line.columns[0]);
            let are_same = matches!(links, Cow::Borrowed(_));
            let probabilities = if are_same { &line.probabilities[..] } else { &[] };
            let scores_well = match file.score() {
                Some(score) => score >= LEAST_SCORE,
                None => !corpus.sides.source.spelt(pair).eq(corpus.sides.target.spelt(pair)),
            };
            builder.push(&ProbableLink::from_plain(&links, probabilities), scores_well)?;
        }
        file.check_length(corpus)?;
        builder.finish(corpus, repeats)
    }

    /// Sorted.
    pub fn links(&self, pair: usize) -> &[ProbableLink] {
        let pair = self.repeats.original(pair);
        let start = pair.checked_sub(1).map_or(0, |before| self.rows[before][0]);
        &self.links[start as usize..self.rows[pair][0] as usize]
    }

    pub fn is_copy(&self, pair: usize) -> bool {
        self.repeats.role(pair).is_copy()
    }

    /// Whether the pair has a say: it scores well, and is no exact repeat of an earlier one.
    pub fn votes(&self, pair: usize) -> bool {
        self.rows[pair][1] == 1 && !self.is_copy(pair)
    }

    /// 1, or for a pair with near-repeats its share of the one vote that they have together.
    pub fn weight(&self, pair: usize) -> f32 {
        f32::from(self.repeats.weight(pair).max(1)) / FULL_LINK as f32
    }

    /// Counted from 1.
    pub fn line(&self, pair: usize) -> u64 {
        (pair + self.corpus.skipped_before(pair)) as u64 + 1
    }

    /// Tokenised text has one space between its words, and pieces are joined.
    pub fn written(&self, pair: usize, side: Side) -> Written<'_> {
        let tokenising = self.corpus.tokenising;
        let side = &self.corpus.sides[side];
        let mut joined = Vec::new();
        let mut words = Vec::with_capacity(side.span(pair).len());
        let Some(sentence) = side.sentences.as_ref().map(|all| all.get(pair as u32)) else {
            joined.reserve(8 * words.capacity());
            for word in side.spelt(pair) {
                words.push(joined.len()..joined.len() + word.len());
                joined.extend_from_slice(word);
                joined.push(b' ');
            }
            joined.pop();
            return Written { text: readable(joined.into()), words };
        };
        let text = match tokenising.pieces {
            Some(kind) => {
                kind.join(sentence, &mut joined, |_| ());
                Cow::from(joined)
            }
            None => sentence.into(),
        };
        Written { words: locate(side.spelt(pair), &text, tokenising.raw), text: readable(text) }
    }

    /// The texts of a pair, and what else a projector needs.
    pub fn linking(&self, pair: usize) -> (BySide<Cow<'_, str>>, Linking) {
        let sides = BySide::from_fn(|side| self.written(pair, side));
        let (texts, tokens) = sides.map(|Written { text, words }| (text, words)).unzip();
        (texts, Linking { tokens, links: self.links(pair).to_vec() })
    }
}

/// A byte that is not UTF-8 becomes `?`, so that every other byte keeps its place.
fn readable(text: Cow<[u8]>) -> Cow<str> {
    let mended = |bytes: &[u8]| {
        let chunks = bytes.utf8_chunks();
        chunks.map(|it| it.valid().to_owned() + &"?".repeat(it.invalid().len())).collect::<String>()
    };
    match text {
        Cow::Borrowed(bytes) => {
            str::from_utf8(bytes).map_or_else(|_| mended(bytes).into(), Cow::from)
        }
        Cow::Owned(bytes) => {
            String::from_utf8(bytes).unwrap_or_else(|it| mended(it.as_bytes())).into()
        }
    }
}

/// The user has asked for no scores, and so should hear nothing of how far they can be trusted.
struct SilentOnScores<'a>(&'a dyn Decoder);

impl Decoder for SilentOnScores<'_> {
    fn prepare(&self, wanted: Wanted) -> Result<()> {
        self.0.prepare(wanted)
    }

    fn worker(&self, wanted: Wanted) -> Worker<'_> {
        self.0.worker(wanted)
    }

    fn warn_of_text(&self, wanted: Wanted) -> Result<bool> {
        self.0.warn_of_text(Wanted { score: false, ..wanted })
    }

    fn found_no_translations(&self) -> bool {
        self.0.found_no_translations()
    }

    fn directions(&self) -> Vec<Direction> {
        self.0.directions()
    }
}
