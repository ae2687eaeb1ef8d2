//! Scores the pairs of one corpus with fitted weights.

use std::sync::Arc;

use super::{
    calibration::Calibration,
    features::{Features, Observations},
    measures::{Measures, WordTraits},
    mojibake, numbers, placeholders,
    shapes::Shape,
    trigrams::Trigrams,
    weights::Weights,
    words::{SideSums, WordFacts},
};
use crate::{
    error::{Result, bail},
    joint::model::{frozen::FrozenModel, settings::FittedScoring, words::WordTable},
    kernel::matrix::Matrix,
    parallel::{map_indices, on_both_sides},
    sides::{ByDirection, BySide, Side},
    store::corpus::Corpus,
};

/// What a model holds for scores alone. It is not read or built until one is wanted.
pub struct ScoreModel {
    pub weights: Weights,
    trigrams: Trigrams,
}

impl ScoreModel {
    /// `name` is that of the file which `scoring` comes from.
    pub fn new(scoring: &FittedScoring, trigrams: Trigrams, name: &str) -> Result<Self> {
        match serde_json::from_str(&scoring.weights) {
            Ok(weights) => Ok(Self { weights, trigrams }),
            Err(cause) => bail!("{name} is damaged: its weights for the score are wrong: {cause}"),
        }
    }
}

pub struct Scorer {
    pub model: Arc<ScoreModel>,
    usual: Arc<Calibration>,
    corpus: Corpus,
    of_corpus: Features,
    /// By word id.
    facts: BySide<Vec<WordFacts>>,
    /// By spelling id.
    shapes: BySide<Vec<Shape>>,
}

/// One pair, and what the model has made of it.
pub struct JudgedPair<'a> {
    /// Its place in the corpus.
    pub index: usize,
    pub ids: BySide<&'a [u32]>,
    /// `P` and `Q`, without any encoder's help.
    pub links: &'a ByDirection<Matrix>,
    /// The number of its near-repeats, itself included.
    pub group_size: u16,
    /// The log ratios that the model gives with an encoder's help.
    pub encoder_log_ratios: BySide<f32>,
}

/// One thread's buffers.
#[derive(Default)]
pub struct ScorerBuffers {
    pub measures: Measures,
    spellings: BySide<Vec<u32>>,
    shapes: BySide<Vec<Shape>>,
}

impl Scorer {
    /// `words` and `traits` are what `counts` knows of the words of `corpus`.
    pub fn new(
        model: Arc<ScoreModel>,
        usual: Arc<Calibration>,
        counts: &FrozenModel,
        corpus: &Corpus,
        words: &BySide<WordTable>,
        traits: &BySide<Vec<WordTraits>>,
    ) -> Self {
        let facts = on_both_sides(|side| {
            let vocabulary = &corpus.sides[side].vocabulary;
            let of_word = |id: usize| {
                let trigrams = model.trigrams.of_word(vocabulary.words.get(id as u32), side);
                WordFacts::new(
                    &words[side].words[id],
                    traits[side][id],
                    counts.tokens[side],
                    trigrams,
                )
            };
            map_indices(vocabulary.len(), 1024, of_word)
        });
        let shapes = on_both_sides(|side| {
            let spellings = &corpus.sides[side].vocabulary.spellings;
            map_indices(spellings.len(), 1024, |id| Shape::of(spellings.get(id as u32)))
        });
        let of_corpus = Features::of_corpus(&usual, counts.tokens);
        Self { model, usual, corpus: corpus.clone(), of_corpus, facts, shapes }
    }

    /// The buffers must hold the pair's measures.
    pub fn features(
        &self,
        &JudgedPair { index, ids, links, group_size, encoder_log_ratios }: &JudgedPair,
        ScorerBuffers { measures, spellings, shapes }: &mut ScorerBuffers,
    ) -> Features {
        for side in Side::BOTH {
            spellings[side].clear();
            spellings[side].extend_from_slice(ids[side]);
            for (at, id) in self.corpus.sides[side].rarer_spellings(index) {
                spellings[side][at] = id;
            }
            let shape_of = |&id: &u32| self.shapes[side][id as usize];
            shapes[side].clear();
            shapes[side].extend(spellings[side].iter().map(shape_of));
        }
        let shapes = shapes.each_ref().map(Vec::as_slice);
        let sums = BySide::from_fn(|side| {
            SideSums::new(side, ids[side], shapes, &self.facts[side], measures)
        });
        let mut pair = Observations {
            measures,
            sums,
            shapes,
            numbers: BySide::default(),
            unmatched_placeholders: BySide::default(),
            has_mojibake: false,
            group_size,
            encoder_log_ratios,
        };
        // Most pairs have nothing that calls for a look at their letters.
        let needs_text =
            |shape: &Shape| shape.has_digit | shape.is_placeholder | shape.may_be_mojibake;
        if shapes.iter().any(|shapes| shapes.iter().any(needs_text)) {
            let tokens = BySide::from_fn(|side| {
                let texts = &self.corpus.sides[side].vocabulary.spellings;
                Vec::from_iter(spellings[side].iter().map(|&id| texts.get(id)))
            });
            read_text(tokens.each_ref().map(Vec::as_slice), links, &mut pair);
        }
        self.of_corpus.with_pair(&pair, &self.usual)
    }
}

/// Looks at a pair's numbers, placeholders and encoding.
fn read_text(tokens: BySide<&[&[u8]]>, links: &ByDirection<Matrix>, pair: &mut Observations) {
    let shapes = pair.shapes;
    let any = |side: Side, test: fn(&Shape) -> bool| shapes[side].iter().any(test);

    let is_number = |shape: Shape| shape.has_digit && !shape.is_placeholder;
    pair.numbers = numbers::compare(
        tokens,
        |side, index| is_number(shapes[side][index]),
        |side, index| faces_words(links, side, index, shapes[side.other()]),
    );
    if Side::BOTH.into_iter().any(|side| any(side, |shape| shape.is_placeholder)) {
        pair.unmatched_placeholders = placeholders::count_unmatched(tokens);
    }
    pair.has_mojibake = Side::BOTH.into_iter().any(|side| {
        any(side, |shape| shape.may_be_mojibake) && mojibake::is_in_sentence(tokens[side])
    });
}

/// Whether the token at `index` and its neighbours are linked to a stretch of the other side that
/// has no digits. That is so for the `2` of `2 dogs` where the other side has `dos perros`.
fn faces_words(links: &ByDirection<Matrix>, side: Side, index: usize, partners: &[Shape]) -> bool {
    let around = |at: usize, len: usize| at.saturating_sub(1)..len.min(at + 2);
    let mut near_digits = 0.0;
    let mut elsewhere = 0.0;
    for neighbour in around(index, links.forward.lengths()[side]) {
        let cells = links.each_ref().map(|it| it.partners(side.generated_by(), neighbour + 1));
        for (partner, (p, q)) in cells.forward.zip(cells.reverse).enumerate() {
            match partners[around(partner, partners.len())].iter().any(|shape| shape.has_digit) {
                true => near_digits += p * q,
                false => elsewhere += p * q,
            }
        }
    }
    near_digits < 0.3 && elsewhere > 1.0
}
