//! The prefixes and suffixes by which words share counts.

/// Counts are kept at three levels, from coarse to fine.
pub const LEVELS: usize = 3;
/// Among the prefixes, the finest level is the whole word.
pub const WORD_LEVEL: usize = LEVELS - 1;

/// The end of a word that the levels are cut from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Affix {
    Prefix,
    Suffix,
}

impl Affix {
    /// What the sections of a counts file call it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Prefix => "prefixes",
            Self::Suffix => "suffixes",
        }
    }

    /// What stands for `word` at each level.
    pub fn levels(self, word: &[u8]) -> [&[u8]; LEVELS] {
        let most_letters = match self {
            Self::Prefix => [3, 5, usize::MAX],
            Self::Suffix => [1, 3, 5],
        };
        // A word that is not UTF-8 is most likely in a code page with one byte for each letter.
        let text = if word.is_ascii() { None } else { str::from_utf8(word).ok() };
        most_letters.map(|letters| {
            let bytes = match (text.filter(|_| letters < usize::MAX), self) {
                (None, _) => letters.min(word.len()),
                (Some(text), Self::Prefix) => bytes_of_letters(text.chars(), letters),
                (Some(text), Self::Suffix) => bytes_of_letters(text.chars().rev(), letters),
            };
            if self == Self::Prefix { &word[..bytes] } else { &word[word.len() - bytes..] }
        })
    }
}

/// The length of the first `letters` letters. An ideograph or a syllable counts as three.
fn bytes_of_letters(characters: impl Iterator<Item = char>, letters: usize) -> usize {
    let mut bytes = 0;
    let mut counted = 0;
    for character in characters {
        if counted >= letters {
            break;
        }
        bytes += character.len_utf8();
        counted += if character < '\u{2e80}' { 1 } else { 3 };
    }
    bytes
}

/// A value for prefixes, and in a model that uses them, one for suffixes.
#[derive(Clone)]
pub struct ByAffix<T> {
    pub prefixes: T,
    pub suffixes: Option<T>,
}

impl<T> ByAffix<T> {
    pub fn map<U>(&self, change: impl Fn(&T) -> U) -> ByAffix<U> {
        ByAffix { prefixes: change(&self.prefixes), suffixes: self.suffixes.as_ref().map(change) }
    }

    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = &T> {
        std::iter::once(&self.prefixes).chain(&self.suffixes)
    }

    pub fn iter_mut(&mut self) -> impl Iterator<Item = &mut T> {
        std::iter::once(&mut self.prefixes).chain(&mut self.suffixes)
    }
}

impl<T, E> ByAffix<Result<T, E>> {
    /// The values, or the first error.
    pub fn transpose(self) -> Result<ByAffix<T>, E> {
        Ok(ByAffix { prefixes: self.prefixes?, suffixes: self.suffixes.transpose()? })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn prefixes_count_letters_and_ideographs_count_three() {
        let levels = |word: &'static str| Affix::Prefix.levels(word.as_bytes());
        assert_eq!(levels("houses"), ["hou", "house", "houses"].map(str::as_bytes));
        assert_eq!(levels("of"), ["of"; 3].map(str::as_bytes));
        assert_eq!(levels("рождения"), ["рож", "рожде", "рождения"].map(str::as_bytes));
        assert_eq!(levels("室町幕府"), ["室", "室町", "室町幕府"].map(str::as_bytes));
        assert_eq!(Affix::Prefix.levels(b"\xe9t\xe9s")[0], b"\xe9t\xe9");
        let levels = |word: &'static str| Affix::Suffix.levels(word.as_bytes());
        assert_eq!(levels("рождения"), ["я", "ния", "дения"].map(str::as_bytes));
        assert_eq!(levels("室町幕府"), ["府", "府", "幕府"].map(str::as_bytes));
    }
}
