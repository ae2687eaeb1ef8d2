//! What the model reads from a word's letters: its prefixes and suffixes, and a sketch of its spelling.

use crate::kernel::simd::{Ints, Lanes};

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

    /// What stands for `word` at `level`.
    pub fn at_level(self, word: &[u8], level: usize) -> &[u8] {
        let limit = match self {
            Self::Front => [3, 5, usize::MAX][level],
            Self::Back => [1, 3, 5][level],
        };
        let kept = if word.is_ascii() || limit == usize::MAX {
            limit.min(word.len())
        } else if let Ok(text) = str::from_utf8(word) {
            match self {
                Self::Front => bytes_of_letters(text.chars(), limit),
                Self::Back => bytes_of_letters(text.chars().rev(), limit),
            }
        } else {
            // A word that is not UTF-8 is most likely in a code page of one byte a letter.
            limit.min(word.len())
        };
        if self == Self::Front { &word[..kept] } else { &word[word.len() - kept..] }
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
    if word.is_ascii() {
        return sketch_of_ascii(word.iter().copied());
    }
    let in_ascii = |character| deunicode::deunicode_char(character).unwrap_or_default().bytes();
    sketch_of_ascii(String::from_utf8_lossy(word).chars().flat_map(in_ascii))
}

fn sketch_of_ascii(ascii: impl Iterator<Item = u8>) -> Sketch {
    const LETTERS: usize = 32;
    let letters = ascii.filter(u8::is_ascii_graphic).take(LETTERS);
    let (mut sketch, mut previous) = ([0; 4], b' ');
    for letter in letters.map(|letter| letter.to_ascii_lowercase()).chain([b' ']) {
        let bit = crate::prob::streams::mix(previous.into(), letter.into()) as usize % 128;
        sketch[bit / 32] |= 1 << (bit % 32);
        previous = letter;
    }
    sketch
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
        let levels =
            |word: &'static str| [0, 1, 2].map(|level| End::Front.at_level(word.as_bytes(), level));
        assert_eq!(levels("houses"), ["hou", "house", "houses"].map(str::as_bytes));
        assert_eq!(levels("of"), ["of"; 3].map(str::as_bytes));
        assert_eq!(levels("рождения"), ["рож", "рожде", "рождения"].map(str::as_bytes));
        assert_eq!(levels("室町幕府"), ["室", "室町", "室町幕府"].map(str::as_bytes));
        assert_eq!(End::Front.at_level(b"\xe9t\xe9s", 0), b"\xe9t\xe9");
        let levels =
            |word: &'static str| [0, 1, 2].map(|level| End::Back.at_level(word.as_bytes(), level));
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
