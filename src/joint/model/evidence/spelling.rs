//! Words that are spelt alike, in any script.
//!
//! The base measure is multiplied by `exp(gain · max(0, dice − least overlap))`, where `dice` is
//! the overlap of the two words' sets of letter bigrams.

use super::{Evidence, exp_of_16_times};
use crate::{
    joint::model::{
        back_off::Cells,
        settings::SpellingSettings,
        words::{Sketch, WordLanes},
    },
    kernel::simd::{LANES, Lanes},
    prob::streams::mix,
    sides::{ByDirection, BySide},
};

/// The letters of a word beyond so many are not compared.
const MOST_LETTERS: usize = 32;

pub struct Spelling<'a> {
    pub words: BySide<&'a [WordLanes]>,
    pub settings: SpellingSettings,
}

impl Evidence for Spelling<'_> {
    #[inline(always)]
    fn weigh<V: Lanes>(&self, cells: Cells, base: ByDirection<V>) -> ByDirection<V> {
        let source = &self.words.source[cells.source / LANES];
        let lane = cells.source % LANES;
        let targets = &self.words.target[cells.block];
        let [a, b, c, d] = &source.sketch;
        let shared = V::shared_bits(&[a[lane], b[lane], c[lane], d[lane]], &targets.sketch);
        let sizes = V::load(&targets.sketch_size) + V::splat(source.sketch_size.0[lane]);
        // One shared bigram is mostly chance, so it takes two.
        let dice = shared.keep_if_above(V::splat(1.5), (shared + shared) / sizes);
        let excess = (dice - V::splat(self.settings.least_overlap)).max(V::zero());
        let likeness = exp_of_16_times(excess * V::splat(self.settings.gain / 16.0));
        ByDirection::new(base.forward * likeness, base.reverse * likeness)
    }
}

/// The bigrams of a word's transliteration into lower-case ASCII, with a space at each end.
pub fn sketch(word: &[u8]) -> Sketch {
    let bit_of = |first: u8, second: u8| 1u128 << (mix(first.into(), second.into()) % 128);
    let mut bits = 0;
    let mut previous = b' ';
    let mut room = MOST_LETTERS;
    let mut add = |ascii: &[u8]| {
        for letter in ascii.iter().filter(|byte| byte.is_ascii_graphic()).take(room) {
            let letter = letter.to_ascii_lowercase();
            bits |= bit_of(previous, letter);
            previous = letter;
            room -= 1;
        }
    };
    if word.is_ascii() {
        add(word);
    } else {
        for character in String::from_utf8_lossy(word).chars() {
            add(deunicode::deunicode_char(character).unwrap_or_default().as_bytes());
        }
    }
    bytemuck::cast(bits | bit_of(previous, b' '))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sketches_see_through_case_accents_and_script() {
        assert_eq!(sketch("Général".as_bytes()), sketch(b"general"));
        assert_eq!(sketch("москва".as_bytes()), sketch(b"moskva"));
        assert_ne!(sketch(b"general"), sketch(b"moskva"));
    }
}
