//! Word translation tables, from counted links to the text that other tools read.

use std::cmp::Reverse;

use super::Direction;
use crate::error::Result;

/// The word that an unlinked token is counted with.
pub const NULL: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    /// A dictionary: source, target, count, p(target|source), p(source|target)
    #[default]
    Tsv,
    /// Moses's lex.f2e, or with --reverse its lex.e2f
    Moses,
    /// The table that `fast_align -f` reads
    FastAlign,
    /// A shortlist for Marian: Moses's format without NULL
    Marian,
}

impl Format {
    /// Whether the reader of this format tells `The` from `the`.
    pub fn keeps_spellings(self) -> bool {
        self != Self::Tsv
    }

    /// How the format spells [`NULL`]. Its reader takes a token of that spelling for NULL too.
    pub fn null_word(self) -> Option<&'static [u8]> {
        match self {
            Self::Tsv => None,
            Self::Moses | Self::Marian => Some(b"NULL"),
            Self::FastAlign => Some(b"<eps>"),
        }
    }
}

/// Which lines to print.
#[derive(Clone, Copy)]
pub struct Selection {
    pub format: Format,
    /// Forward gives each source word its translations.
    pub direction: Direction,
    /// The most translations for one word.
    pub top: usize,
    pub min_count: f64,
}

/// How often words were linked.
pub struct Lexicon {
    /// `([source, target], weight)`, with no pair twice and no weight 0.
    pub entries: Vec<([u32; 2], u64)>,
    /// The weight of one link.
    pub unit: u64,
    /// Above every source id and every target id but [`NULL`].
    pub words: [usize; 2],
}

impl Lexicon {
    /// Hands `write` each line: frequent words first, and each one's best translations first.
    /// `spell` takes a side and an id.
    pub fn write<'a>(
        mut self,
        Selection { format, direction, top, min_count }: Selection,
        spell: impl Fn(usize, u32) -> &'a [u8],
        mut write: impl FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        let sides = direction.orient([0, 1]);
        self.entries.iter_mut().for_each(|(words, _)| *words = direction.orient(*words));
        if format == Format::FastAlign {
            // Its model never generates NULL.
            self.entries.retain(|&([_, translation], _)| translation != NULL);
        }
        let mut totals = direction.orient(self.words).map(|words| vec![0.0; words + 1]);
        let slot = |word: u32| word.wrapping_add(1) as usize;
        for &(words, weight) in &self.entries {
            (0..2).for_each(|side| totals[side][slot(words[side])] += weight as f64);
        }
        let shows_null = matches!(format, Format::Moses | Format::FastAlign);
        let count = |weight: u64| weight as f64 / self.unit as f64;
        self.entries.retain(|&(words, weight)| {
            count(weight) >= min_count && (shows_null || !words.contains(&NULL))
        });
        self.entries
            .sort_unstable_by_key(|&([word, other], weight)| (word, Reverse(weight), other));
        let groups = self.entries.chunk_by(|a, b| a.0[0] == b.0[0]);
        for &(words, weight) in groups.flat_map(|translations| translations.iter().take(top)) {
            let [word, translation] = [0, 1].map(|side| match words[side] {
                NULL => format.null_word().unwrap_or_default(),
                id => spell(sides[side], id),
            });
            let [there, back] = [0, 1].map(|side| weight as f64 / totals[side][slot(words[side])]);
            let count = (100.0 * count(weight)).round() / 100.0;
            let (words, gap, numbers) = match format {
                Format::Tsv => {
                    ([word, translation], b'\t', format!("\t{count}\t{there:.6}\t{back:.6}\n"))
                }
                Format::FastAlign => ([word, translation], b'\t', format!("\t{:.6}\n", there.ln())),
                Format::Moses | Format::Marian => {
                    ([translation, word], b' ', format!(" {there:.7}\n"))
                }
            };
            [words[0], &[gap], words[1], numbers.as_bytes()]
                .into_iter()
                .try_for_each(&mut write)?;
        }
        Ok(())
    }
}
