//! Words that are spelt alike, in any script.

use super::{Cells, Evidence};
use crate::{
    joint::{sentence::Positions, settings},
    kernel::simd::{LANES, Lanes},
    prob::streams::mix,
};

/// `exp(gain · max(0, dice − least overlap))`, where `dice` compares two words' sketches.
pub struct Spelling<'a> {
    pub words: [&'a [Positions]; 2],
    pub settings: settings::Spelling,
}

impl Evidence for Spelling<'_> {
    #[inline(always)]
    fn weigh<V: Lanes>(&self, Cells { source, block }: Cells, base: [V; 2]) -> [V; 2] {
        let (here, lane) = (&self.words[0][source / LANES], source % LANES);
        let ([a, b, c, d], there) = (&here.sketches, &self.words[1][block]);
        let shared = V::shared_bits(&[a[lane], b[lane], c[lane], d[lane]], &there.sketches);
        let sizes = V::load(&there.sketch_sizes) + V::splat(here.sketch_sizes.0[lane]);
        // One shared bigram is mostly chance.
        let dice = shared.keep_if_above(V::splat(1.5), (shared + shared) / sizes);
        let excess = (dice - V::splat(self.settings.least_overlap)).max(V::zero());
        let likeness = exp_of_16_times(excess * V::splat(self.settings.gain / 16.0));
        [base[0] * likeness, base[1] * likeness]
    }
}

/// The sixteenth power of a Taylor series, which is good to 1e-4 for `|x|` up to 0.6.
#[inline(always)]
pub fn exp_of_16_times<V: Lanes>(x: V) -> V {
    let mut power = V::splat(1.0 / 720.0);
    for coefficient in [1.0 / 120.0, 1.0 / 24.0, 1.0 / 6.0, 0.5, 1.0, 1.0] {
        power = power.mul_add(x, V::splat(coefficient));
    }
    for _ in 0..4 {
        power = power * power;
    }
    power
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
