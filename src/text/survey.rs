//! Looks over a corpus's first pairs for signs that it was not prepared for alignment.

use super::tokens::Split;

/// The pairs that are looked at.
const PAIRS: u64 = 1000;

#[derive(Default)]
pub struct Survey {
    pairs: u64,
    sides: [Signs; 2],
}

#[derive(Default)]
struct Signs {
    /// Sentences with punctuation stuck to their last word.
    stuck: u64,
    /// Sentences with a tab between tokens.
    tabbed: u64,
    /// Tokens in scripts that are written without spaces, and their length in thirds of a syllable.
    unspaced_tokens: u64,
    unspaced_length: u64,
    tokens: u64,
}

impl Survey {
    pub fn is_complete(&self) -> bool {
        self.pairs >= PAIRS
    }

    pub fn observe(&mut self, sides: [&[u8]; 2]) {
        self.pairs += 1;
        for (signs, text) in self.sides.iter_mut().zip(sides) {
            let mut last: &[u8] = &[];
            Split::Ascii.for_each_token(text, |token| {
                // Those scripts take three bytes a letter, of which the first is 0xe0 or more.
                let unspaced = if token.iter().any(|&byte| byte >= 0xe0) { token } else { &[] };
                let letters = str::from_utf8(unspaced).unwrap_or_default().chars();
                let length: u64 = letters.map(unspaced_length).sum();
                signs.unspaced_tokens += u64::from(length > 0);
                signs.unspaced_length += length;
                signs.tokens += 1;
                last = token;
            });
            signs.stuck += u64::from(has_stuck_punctuation(last));
            signs.tabbed += u64::from(text.trim_ascii().contains(&b'\t'));
        }
    }

    /// The gravest thing found, if any, and the side that shows it.
    pub fn finding(&self) -> Option<(usize, &'static str)> {
        let side = |test: &dyn Fn(&Signs) -> bool| self.sides.iter().position(test);
        let mostly = |count: u64| count >= 2 && 2 * count > self.pairs;
        // Words have about two syllables; clauses have many more.
        let unsegmented = |it: &Signs| {
            2 * it.unspaced_tokens > it.tokens && it.unspaced_length >= 15 * it.unspaced_tokens
        };
        let findings = [
            (
                side(&unsegmented),
                "has no spaces between its words, so whole clauses are aligned as one token; \
                 run a word segmenter or SentencePiece first",
            ),
            (
                side(&|it| mostly(it.tabbed)),
                "has tabs inside it, which are read as spaces; \
                 if they separate further columns, choose two with --columns",
            ),
            (
                side(&|it| mostly(it.stuck)),
                "looks untokenised, so `word` and `word.` count as different words; \
                 run a tokeniser such as sacremoses first",
            ),
        ];
        findings.into_iter().find_map(|(side, finding)| Some((side?, finding)))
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
