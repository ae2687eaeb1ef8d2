//! What the model reads from a word's letters: its prefixes and suffixes, and a sketch of its spelling.

use crate::{
    kernel::simd::{Ints, Lanes},
    prob::streams::mix,
};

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

/// A 128-bit set of the hashed letter bigrams of a word in ASCII, word boundaries included.
pub type Sketch = [u32; 4];

pub fn sketch(word: &[u8]) -> Sketch {
    const LETTERS: usize = 32;
    let (mut sketch, mut previous, mut letters) = (0u128, b' ', 0);
    let bit = |previous: u8, letter: u8| 1 << (mix(previous.into(), letter.into()) % 128);
    let mut add = |ascii: &[u8]| {
        for letter in ascii.iter().filter(|it| it.is_ascii_graphic()).take(LETTERS - letters) {
            let letter = letter.to_ascii_lowercase();
            (sketch, previous, letters) = (sketch | bit(previous, letter), letter, letters + 1);
        }
    };
    if word.is_ascii() {
        add(word);
    } else {
        for character in String::from_utf8_lossy(word).chars() {
            add(deunicode::deunicode_char(character).unwrap_or_default().as_bytes());
        }
    }
    bytemuck::cast(sketch | bit(previous, b' '))
}

/// The Dice overlap above which spelling counts, and the log weight of each unit above it.
const LEAST_OVERLAP: f32 = 0.3;
const OVERLAP_GAIN: f32 = 14.0;

/// How much likelier two words are to be linked for their spelling alone, for sixteen partners.
/// `sizes` sums the bits of both sketches.
#[inline(always)]
pub fn likeness<V: Lanes>(sketch: &Sketch, partners: &[Ints; 4], sizes: V) -> V {
    let shared = V::shared_bits(sketch, partners);
    // One shared bigram is mostly chance.
    let dice = shared.keep_if_above(V::splat(1.5), (shared + shared) / sizes);
    let excess = (dice - V::splat(LEAST_OVERLAP)).max(V::zero());
    // exp(x) as the sixteenth power of a Taylor series, which is good to 1e-4 in this range.
    let x = excess * V::splat(OVERLAP_GAIN / 16.0);
    let mut power = V::splat(1.0 / 720.0);
    for coefficient in [1.0 / 120.0, 1.0 / 24.0, 1.0 / 6.0, 0.5, 1.0, 1.0] {
        power = power.mul_add(x, V::splat(coefficient));
    }
    for _ in 0..4 {
        power = power * power;
    }
    power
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

    #[test]
    fn sketches_see_through_case_accents_and_script() {
        assert_eq!(sketch("Général".as_bytes()), sketch(b"general"));
        assert_eq!(sketch("москва".as_bytes()), sketch(b"moskva"));
        assert_ne!(sketch(b"general"), sketch(b"moskva"));
    }
}
