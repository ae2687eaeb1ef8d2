//! Whether new text is of the kind that a saved model was trained on.

use super::{
    affixes::WORD_LEVEL,
    jumps::{FREQUENT_WORDS, classifier},
    tables::{Tables, Text},
};
use crate::{
    advice::{self, Advice},
    kernel::link_table::UNKNOWN,
    store::corpus::{Corpus, SIDE_NAMES},
};

/// In fewer tokens, a frequent word may be absent by chance.
const LEAST_TOKENS: u64 = 1000;

/// Warns, and returns true, if `corpus` does not fit the model `name`. `text` has its words.
pub fn warn_of_misfit(name: &str, tables: &Tables, text: &Text, corpus: &Corpus) -> bool {
    let vocabularies = corpus.vocabularies();
    let tokens = corpus.sides.each_ref().map(|side| side.tokens.len() as u64);
    // The tokens on a side of the corpus that are among the frequent words of a side of the model.
    let frequent = |ours: usize, theirs: usize| {
        let class_of = classifier(&tables.jumps[theirs].frequent);
        let words = vocabularies[ours].words.iter().zip(vocabularies[ours].frequencies.iter());
        let words = words.filter(|(word, _)| usize::from(class_of(word)) < FREQUENT_WORDS);
        words.map(|(_, &frequency)| frequency).sum::<u64>()
    };
    if tokens[0].min(tokens[1]) < LEAST_TOKENS / 20 {
        return false;
    }
    if 2 * (frequent(0, 1) + frequent(1, 0)) > 3 * (frequent(0, 0) + frequent(1, 1)) + 10 {
        advice::warn!(
            "the text seems to have the target language first, unlike {name}; give its languages \
             in the order of the model"
        );
        return true;
    }
    for side in (0..2).filter(|&side| tokens[side] >= LEAST_TOKENS) {
        let (vocabulary, side_name) = (vocabularies[side], SIDE_NAMES[side]);
        let (mut unknown_pieces, mut usual_words) = (0, 0);
        for ((spelling, &frequency), word) in
            vocabulary.words.iter().zip(vocabulary.frequencies.iter()).zip(&text[0][side].words)
        {
            let is_piece = spelling.ends_with(b"@@") || spelling.starts_with("▁".as_bytes());
            unknown_pieces += frequency * u64::from(is_piece && word.ids[WORD_LEVEL] == UNKNOWN);
            let is_usual = 10.0 * frequency as f32 * word.rarity[WORD_LEVEL] > tokens[side] as f32;
            usual_words += usize::from(is_usual && (word.jump_class as usize) < FREQUENT_WORDS);
        }
        if 20 * unknown_pieces > tokens[side] {
            advice::warn!(
                advice: Advice::JoinPieces,
                "the {side_name} side is cut into subword pieces, which {name} does not know"
            );
            return true;
        }
        let frequent_words = tables.jumps[side].frequent.len();
        if 5 * usual_words < 2 * frequent_words {
            advice::warn!(
                "the {side_name} side has only {usual_words} of the {frequent_words} commonest words \
                 of {name}; it may be in another language, or tokenised in another way"
            );
            return true;
        }
    }
    false
}
