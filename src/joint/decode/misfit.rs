//! Checks whether new text is of the kind that a saved model was trained on.

use crate::{
    advice::{self, Advice},
    joint::{
        counts::prepared::PreparedCorpus,
        model::{affixes::WORD_LEVEL, frozen::FrozenModel, jumps::OTHER_WORDS},
    },
    kernel::link_table::UNKNOWN,
    sides::Side,
    store::corpus::Corpus,
};

/// In fewer tokens than this, a frequent word may be absent by chance.
const LEAST_TOKENS: u64 = 1000;
/// Fewer are enough to see that the languages are exchanged.
const LEAST_TOKENS_FOR_ORDER: u64 = 50;

/// Warns, and returns true, if `text` does not fit the model that is called `name`.
pub fn warn_of_misfit(name: &str, model: &FrozenModel, text: &PreparedCorpus) -> bool {
    let tokens = text.corpus.sides.each_ref().map(|side| side.tokens.len() as u64);
    if tokens.source.min(tokens.target) < LEAST_TOKENS_FOR_ORDER {
        return false;
    }
    if looks_swapped(model, &text.corpus) {
        advice::warn!(
            "the text seems to have the target language first, unlike {name}; give its languages \
             in the order of the model"
        );
        return true;
    }
    let mut long_enough = Side::BOTH.into_iter().filter(|&side| tokens[side] >= LEAST_TOKENS);
    long_enough.any(|side| warn_of_side(name, model, text, side))
}

/// Whether the model's frequent words are found much more on the wrong side than on the right one.
fn looks_swapped(model: &FrozenModel, corpus: &Corpus) -> bool {
    let mut on_same_side = 0;
    let mut on_other_side = 0;
    for side in Side::BOTH {
        let class_of = model.jump_counts[side.generated_by()].classifier();
        let frequent_tokens = |side: Side| -> u64 {
            let vocabulary = &corpus.sides[side].vocabulary;
            let words = vocabulary.words.iter().zip(vocabulary.frequencies.iter());
            words.filter(|(word, _)| class_of(word) != OTHER_WORDS).map(|(_, tokens)| tokens).sum()
        };
        on_same_side += frequent_tokens(side);
        on_other_side += frequent_tokens(side.other());
    }
    2 * on_other_side > 3 * on_same_side + 10
}

/// Warns, and returns true, if one side is in unknown pieces, or lacks the model's frequent words.
fn warn_of_side(name: &str, model: &FrozenModel, text: &PreparedCorpus, side: Side) -> bool {
    let vocabulary = &text.corpus.sides[side].vocabulary;
    let tokens = text.corpus.sides[side].tokens.len() as u64;
    let mut unknown_pieces = 0;
    let mut usual_words = 0;
    for (id, word) in text.words.tables.prefixes[side].words.iter().enumerate() {
        let spelling = vocabulary.words.get(id as u32);
        let frequency = vocabulary.frequencies[id];
        let is_piece = spelling.ends_with(b"@@") || spelling.starts_with("▁".as_bytes());
        if is_piece && word.ids[WORD_LEVEL] == UNKNOWN {
            unknown_pieces += frequency;
        }
        // A frequent word counts if it has at least a tenth of the share that it has in the model.
        let has_usual_share = 10.0 * frequency as f32 * word.rarity[WORD_LEVEL] > tokens as f32;
        if has_usual_share && word.jump_class != u32::from(OTHER_WORDS) {
            usual_words += 1;
        }
    }
    let frequent_words = model.jump_counts[side.generated_by()].frequent_words.len();
    let side = side.name();
    if 20 * unknown_pieces > tokens {
        advice::warn!(
            advice: Advice::JoinPieces,
            "the {side} side is cut into subword pieces, which {name} does not know"
        );
        return true;
    }
    if 5 * usual_words < 2 * frequent_words {
        advice::warn!(
            "the {side} side has only {usual_words} of the {frequent_words} most frequent words of {name}; it may be in another language, or tokenised in another way"
        );
        return true;
    }
    false
}
