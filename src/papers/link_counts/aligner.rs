//! Aligns new text with a directional model's counts, as Model 1 or as an HMM.

use super::file::load;
use crate::{
    error::{Result, bail},
    kernel::{
        hmm::{Jumps, Move, Trellis},
        link_table::{
            LinkTable, UNKNOWN,
            fetch::{SortedIds, copy_repeated_columns},
        },
        matrix::Matrix,
        simd::{Kernel, Lanes, dispatch},
    },
    links::FULL_LINK,
    model::{
        Model,
        decoding::{Decoded, Decoder, Wanted, Worker},
    },
    sides::{ByDirection, BySide, Direction, Oriented, Side},
    store::{
        array::Array,
        corpus::Corpus,
        counts::{Counts, PairCount, Summary},
        strings::Interner,
        sums::word_totals,
    },
};

const LINK: f32 = FULL_LINK as f32;
/// The links' worth of unigram that each word's translations are smoothed with. It is also
/// all that is known of an unseen word.
const CONCENTRATION: f32 = 1.0;
/// Keeps the forward-backward clear of slow denormal numbers.
const LEAST_RATIO: f32 = 1e-8;

struct OneDirection {
    direction: Direction,
    /// Its source side is the generated one, so that a fetch gives a row for each generated word.
    table: LinkTable,
    /// `None` for Model 1.
    jumps: Option<[Jumps; 1]>,
    /// The share of the generated tokens that have no link.
    null_share: f32,
}

pub struct LinkCountsModel {
    pub summary: Summary,
    words: BySide<Interner>,
    frequencies: BySide<Array<u64>>,
    tokens: BySide<f32>,
    directions: Vec<OneDirection>,
}

impl LinkCountsModel {
    pub fn new(model: Model, counts: &Counts) -> Result<Self> {
        let has_jumps = match model {
            Model::Ibm1 | Model::Ibm1f | Model::PyIbm1 => false,
            Model::Hmm | Model::Hmmf | Model::Bhmm | Model::BhmmZ | Model::PyHmm => true,
            _ => bail!(
                "{} holds the model `{}`, which cannot align new text; `joint` and the Model 1 \
                 and HMM families can",
                counts.model.origin(),
                model.name()
            ),
        };
        let vocabularies = counts.vocabularies.each_ref();
        let tokens = vocabularies.map(|words| words.tokens().max(1) as f32);
        let directions = load(counts)?.into_iter().map(|part| {
            let direction = part.direction;
            let totals = word_totals(vocabularies.map(|words| words.len()), &part.links);
            let linked: f64 = part.links.iter().map(|link| link.weight as f64).sum();
            let jumps: f32 = part.jumps.iter().map(|&count| count as f32 + 1.0).sum();
            // A share of uniform jumps lets a clear translation overrule the word order.
            let weights = part
                .jumps
                .map(|count| 0.8 * (count as f32 + 1.0) / jumps + 0.2 / part.jumps.len() as f32);
            OneDirection {
                direction,
                table: LinkTable::new(
                    &part.links,
                    |link| PairCount { words: generated_first(direction, link.words), ..link },
                    generated_first(direction, totals.each_ref().map(Vec::as_slice)),
                ),
                jumps: has_jumps.then(|| [Jumps::new(&weights)]),
                null_share: (1.0 - linked as f32 / LINK / tokens[direction.generated()])
                    .clamp(0.01, 0.9),
            }
        });
        let words = vocabularies.map(|vocabulary| {
            let mut words = Interner::default();
            vocabulary.words.iter().for_each(|word| _ = words.intern(word));
            words
        });
        let frequencies = vocabularies.map(|words| words.frequencies.clone());
        Ok(Self {
            summary: counts.summary.clone(),
            words,
            frequencies,
            tokens,
            directions: directions.collect(),
        })
    }

    pub fn decoder(&self, corpus: &Corpus) -> impl Decoder + use<'_> {
        let ids = BySide::from_fn(|side| {
            let words = corpus.sides[side].vocabulary.words.iter();
            words.map(|word| self.words[side].find(word).unwrap_or(UNKNOWN)).collect()
        });
        NewText { model: self, corpus: corpus.clone(), ids }
    }
}

/// The sides of a direction's table.
const GENERATED: Side = Side::Source;
const GIVEN: Side = Side::Target;

fn generated_first<T>(direction: Direction, sides: BySide<T>) -> BySide<T> {
    if direction.generated() == GENERATED { sides } else { sides.swapped() }
}

struct NewText<'a> {
    model: &'a LinkCountsModel,
    corpus: Corpus,
    /// By side and word of the corpus, the model's id.
    ids: BySide<Vec<u32>>,
}

#[derive(Default)]
struct Scratch {
    ids: BySide<Vec<u32>>,
    sentences: BySide<SortedIds>,
    counts: Matrix,
    /// Each has a row for each generated word.
    posteriors: ByDirection<Matrix>,
    /// The forward ones, with a row for each source word.
    by_source: Matrix,
    moves: Vec<Move>,
    trellis: Trellis,
}

impl Decoder for NewText<'_> {
    fn worker(&self, wanted: Wanted) -> Worker<'_> {
        let mut scratch = Scratch::default();
        Box::new(move |pair, out| {
            dispatch(Decode { text: self, scratch: &mut scratch, pair, wanted, out })
        })
    }

    fn directions(&self) -> Vec<Direction> {
        self.model.directions.iter().map(|part| part.direction).collect()
    }
}

struct Decode<'a> {
    text: &'a NewText<'a>,
    scratch: &'a mut Scratch,
    pair: usize,
    wanted: Wanted,
    out: &'a mut Decoded,
}

impl Kernel for Decode<'_> {
    type Output = ();

    #[inline(always)]
    fn run<V: Lanes>(self) {
        let Self { text, scratch, pair, wanted, out } = self;
        for side in Side::BOTH {
            let words = text.corpus.sides[side].sentence(pair);
            scratch.ids[side].clear();
            scratch.ids[side].extend(words.iter().map(|&word| text.ids[side][word as usize]));
        }
        for direction in &text.model.directions {
            direction.infer(text.model, scratch);
        }
        let ByDirection { forward, reverse } = &mut scratch.posteriors;
        // A lone direction stands in for the other.
        match text.model.directions.as_slice() {
            [only] if only.direction == Direction::Forward => reverse.transpose::<V>(forward),
            [_] => forward.transpose::<V>(reverse),
            _ => {}
        }
        scratch.by_source.transpose::<V>(forward);
        out.read_posteriors(
            wanted.with_cells_for_score(),
            ByDirection::new(&scratch.by_source, reverse),
        );
        out.score_by_agreement(scratch.sentences.each_ref().map(SortedIds::len));
    }
}

impl OneDirection {
    #[inline(always)]
    fn infer(&self, model: &LinkCountsModel, scratch: &mut Scratch) {
        let side = self.direction.generated();
        for (in_table, side) in [(GENERATED, side), (GIVEN, side.other())] {
            self.table.read_sentence(in_table, &scratch.ids[side], &mut scratch.sentences[side]);
        }
        let Oriented { given, generated } = self.direction.orient(scratch.sentences.each_ref());
        self.table.fetch(BySide::new(generated, given), &mut scratch.counts);
        copy_repeated_columns(given, &mut scratch.counts);
        let cells = &mut scratch.posteriors[self.direction];
        cells.reshape(generated.len(), given.len());
        scratch.moves.clear();
        for row in 1..=generated.len() {
            // Everything is a ratio to the generated word's unigram probability.
            let word = generated.ids()[row];
            let frequency =
                model.frequencies[side].get(word as usize).map_or(1.0, |&n| n.max(1) as f32);
            let rarity = model.tokens[side] / frequency;
            let ratio =
                |count: f32, total: f32| (count * rarity + CONCENTRATION) / (total + CONCENTRATION);
            let unlinked = (frequency - self.table.total(GENERATED, word) / LINK).max(0.0);
            let null_ratio = ratio(unlinked, self.null_share * model.tokens[side]).max(0.01);
            let null_odds = null_ratio * self.null_share / (1.0 - self.null_share);
            scratch.moves.push(Move { jumps: 0, null_odds });

            let counts = scratch.counts.cells(usize::from(generated.delegates()[row]));
            let weights: &mut [f32] = bytemuck::cast_slice_mut(cells.row_mut(row));
            weights.fill(0.0);
            for column in 1..=given.len() {
                let total = self.table.total(GIVEN, given.ids()[column]);
                weights[column] = ratio(counts[column] / LINK, total / LINK).max(LEAST_RATIO);
            }
            if self.jumps.is_none() {
                let total = weights.iter().sum::<f32>() + null_odds * given.len() as f32;
                weights.iter_mut().for_each(|weight| *weight /= total);
            }
        }
        if let Some(jumps) = &self.jumps {
            scratch.trellis.run(cells, &scratch.moves, jumps, false);
        }
    }
}
