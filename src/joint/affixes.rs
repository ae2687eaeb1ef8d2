//! The prefixes and suffixes by which words share counts.

/// Counts are kept at three levels, from coarse to fine.
pub const LEVELS: usize = 3;
/// At the front, the finest level is the whole word.
pub const WORD_LEVEL: usize = LEVELS - 1;

/// The end of a word that the levels are cut from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    Front,
    Back,
}

impl End {
    pub fn name(self) -> &'static str {
        match self {
            Self::Front => "prefixes",
            Self::Back => "suffixes",
        }
    }

    /// What stands for `word` at each level.
    pub fn levels(self, word: &[u8]) -> [&[u8]; LEVELS] {
        let limits = match self {
            Self::Front => [3, 5, usize::MAX],
            Self::Back => [1, 3, 5],
        };
        // A word that is not UTF-8 is most likely in a code page of one byte a letter.
        let text = if word.is_ascii() { None } else { str::from_utf8(word).ok() };
        limits.map(|limit| {
            let kept = match (text.filter(|_| limit < usize::MAX), self) {
                (None, _) => limit.min(word.len()),
                (Some(text), Self::Front) => bytes_of_letters(text.chars(), limit),
                (Some(text), Self::Back) => bytes_of_letters(text.chars().rev(), limit),
            };
            if self == Self::Front { &word[..kept] } else { &word[word.len() - kept..] }
        })
    }
}

/// The length of the first `letters` letters. An ideograph or a syllable says as much as three.
fn bytes_of_letters(characters: impl Iterator<Item = char>, letters: usize) -> usize {
    let (mut bytes, mut worth) = (0, 0);
    for character in characters {
        if worth >= letters {
            break;
        }
        bytes += character.len_utf8();
        worth += if character < '\u{2e80}' { 1 } else { 3 };
    }
    bytes
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn prefixes_count_letters_and_ideographs_count_three() {
        let levels = |word: &'static str| End::Front.levels(word.as_bytes());
        assert_eq!(levels("houses"), ["hou", "house", "houses"].map(str::as_bytes));
        assert_eq!(levels("of"), ["of"; 3].map(str::as_bytes));
        assert_eq!(levels("рождения"), ["рож", "рожде", "рождения"].map(str::as_bytes));
        assert_eq!(levels("室町幕府"), ["室", "室町", "室町幕府"].map(str::as_bytes));
        assert_eq!(End::Front.levels(b"\xe9t\xe9s")[0], b"\xe9t\xe9");
        let levels = |word: &'static str| End::Back.levels(word.as_bytes());
        assert_eq!(levels("рождения"), ["я", "ния", "дения"].map(str::as_bytes));
        assert_eq!(levels("室町幕府"), ["府", "府", "幕府"].map(str::as_bytes));
    }
}
