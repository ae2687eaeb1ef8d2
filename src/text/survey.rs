//! Looks over a corpus's first pairs for signs that it is not read as it should be.

use super::{
    pieces::Pieces,
    sniff::{BARS, wordiness},
    split::Split,
    tokens::Tokenising,
};
use crate::{
    advice::Advice,
    sides::{BySide, Side},
};

/// The pairs that are looked at.
const PAIRS: u64 = 1000;

#[derive(Default)]
pub struct Survey {
    pairs: u64,
    sides: BySide<Signs>,
}

#[derive(Default)]
struct Signs {
    /// Sentences with punctuation stuck to their last word.
    stuck: u64,
    /// Sentences with a tab between tokens, and the cell of the first that is likeliest to be text.
    tabbed: u64,
    text_column: Option<usize>,
    /// Sentences with the marks of other pieces than they are said to have, and which.
    other_pieces: (u64, Option<Pieces>),
    zero_width_spaces: u64,
    /// Sentences that have `|||`, or are JSON.
    whole_pairs: u64,
    /// Tokens in scripts that are written without spaces, and their length in thirds of a syllable.
    unspaced_tokens: u64,
    unspaced_length: u64,
    tokens: u64,
}

/// What one side shows, and what to do about it.
pub struct Finding {
    pub side: Side,
    pub sign: &'static str,
    pub advice: Option<Advice>,
}

impl Survey {
    pub fn is_complete(&self) -> bool {
        self.pairs >= PAIRS
    }

    pub fn observe(&mut self, sides: BySide<&[u8]>, tokenising: Tokenising) {
        self.pairs += 1;
        let mut joined = Vec::new();
        for (signs, mut text) in self.sides.iter_mut().zip(sides) {
            if text.trim_ascii().contains(&b'\t') {
                signs.tabbed += 1;
                let cells = text.split(|&byte| byte == b'\t').enumerate();
                let wordiest = || cells.max_by_key(|(_, cell)| wordiness(cell)).map(|cell| cell.0);
                signs.text_column = signs.text_column.or_else(wordiest);
            }
            let is_pair = memchr::memmem::find(text, BARS).is_some() || text.starts_with(b"{\"");
            signs.whole_pairs += u64::from(is_pair);
            if let Some(stated) = tokenising.pieces {
                if let Some(other) = Pieces::seen_in(text).filter(|&seen| seen != stated) {
                    signs.other_pieces = (signs.other_pieces.0 + 1, Some(other));
                }
                stated.join(text, &mut joined, drop);
                text = &joined;
            }
            if !tokenising.raw {
                signs.observe_tokens(text);
            }
        }
    }

    /// The gravest thing found, if any. In `two_files`, each side has its own columns.
    pub fn finding(&self, two_files: bool) -> Option<Finding> {
        let find = |test: &dyn Fn(&Signs) -> bool, sign, advice| {
            let side = Side::BOTH.into_iter().find(|&side| test(&self.sides[side]))?;
            Some(Finding { side, sign, advice })
        };
        let mostly = |count: u64| count >= 2 && 2 * count > self.pairs;
        // Words have about two syllables; clauses have many more.
        let unsegmented = |signs: &Signs| {
            2 * signs.unspaced_tokens > signs.tokens
                && signs.unspaced_length >= 15 * signs.unspaced_tokens
        };
        let columns =
            Side::BOTH.map(|side| (self.sides[side].text_column.unwrap_or(0) + 1).to_string());
        let kind = self.sides.iter().find_map(|signs| signs.other_pieces.1).map_or("", Into::into);
        [
            find(
                &|signs| two_files && mostly(signs.whole_pairs),
                "holds whole pairs; when two files are given, each must hold one language",
                None,
            ),
            find(
                &|signs| mostly(signs.tabbed),
                "has tabs inside it, which are read as spaces though they may separate columns",
                Some(Advice::ChooseColumns { likely: two_files.then_some(columns) }),
            ),
            find(
                &|signs| mostly(signs.other_pieces.0),
                "has the markers of another kind of subword pieces",
                Some(Advice::ReadPieces { kind }),
            ),
            find(
                &|signs| mostly(signs.zero_width_spaces),
                "has zero-width spaces between its words, which do not separate tokens",
                Some(Advice::ReadRaw),
            ),
            find(
                &unsegmented,
                "has no spaces between its words, so whole clauses are aligned as one token",
                Some(Advice::ReadRaw),
            ),
            find(
                &|signs| mostly(signs.stuck),
                "looks untokenised, so `word` and `word.` count as different words",
                Some(Advice::ReadRaw),
            ),
        ]
        .into_iter()
        .flatten()
        .next()
    }
}

impl Signs {
    fn observe_tokens(&mut self, text: &[u8]) {
        let (mut last, mut has_zero_width_space): (&[u8], _) = (&[], false);
        Split::Ascii.for_each_token(text, |token| {
            // Those scripts take three bytes a letter, of which the first is 0xe0 or more.
            let unspaced = if token.iter().any(|&byte| byte >= 0xe0) { token } else { &[] };
            let unspaced = str::from_utf8(unspaced).unwrap_or_default();
            let length: u64 = unspaced.chars().map(unspaced_length).sum();
            has_zero_width_space |= unspaced.trim_matches('\u{200b}').contains('\u{200b}');
            self.unspaced_tokens += u64::from(length > 0);
            self.unspaced_length += length;
            self.tokens += 1;
            last = token;
        });
        self.stuck += u64::from(has_stuck_punctuation(last));
        self.zero_width_spaces += u64::from(has_zero_width_space);
    }
}

/// Thirds of a syllable in a letter of Chinese, Japanese, Thai, Lao, Tibetan, Burmese or Khmer.
fn unspaced_length(letter: char) -> u64 {
    match letter {
        '\u{3040}'..='\u{30ff}' | '\u{3400}'..='\u{9fff}' => 3,
        '\u{e00}'..='\u{109f}' | '\u{1780}'..='\u{17ff}' => 1,
        _ => 0,
    }
}

fn has_stuck_punctuation(token: &[u8]) -> bool {
    let token = String::from_utf8_lossy(token);
    let word = token.trim_end_matches(['"', '\'', ')', '”', '»', '’']);
    let stem = word.strip_suffix(['.', '?', '!', ':', ';', '。', '؟', '।']);
    stem.is_some_and(|stem| stem.ends_with(char::is_alphanumeric) && !stem.contains('.'))
}
