//! Word translation tables, from counted links to the text that other tools read.

use std::cmp::Reverse;

use strum::{EnumMessage, EnumString, IntoStaticStr, VariantArray};

use crate::{
    sides::{BySide, Direction},
    text::spreadsheet::write_cell,
};

/// The word that an unlinked token is counted with.
pub const NULL: u32 = u32::MAX;

#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, EnumMessage, EnumString, IntoStaticStr, VariantArray,
)]
#[strum(serialize_all = "kebab-case")]
pub enum Format {
    /// A dictionary: source, target, count, p(target|source), p(source|target)
    #[default]
    Tsv,
    /// Moses's lex.f2e, or in reverse its lex.e2f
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

/// Which translations to keep.
#[derive(Clone, Copy)]
pub struct Selection {
    pub format: Format,
    /// Forward gives each source word its translations.
    pub direction: Direction,
    /// The most translations for one word.
    pub top: usize,
    pub min_count: f64,
    /// The least count of a translation, as a share of that of its word's best.
    pub min_ratio: f64,
}

impl Selection {
    /// What the readers of `format` expect.
    pub fn new(format: Format) -> Self {
        let (top, min_count) = match format {
            Format::Tsv => (10, 0.5),
            Format::Marian => (100, 0.0),
            Format::Moses | Format::FastAlign => (usize::MAX, 0.0),
        };
        Self { format, direction: Direction::Forward, top, min_count, min_ratio: 0.0 }
    }
}

/// One line of a table.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Translation<'a> {
    pub word: &'a [u8],
    pub translation: &'a [u8],
    /// How often the two were linked.
    pub count: f64,
    /// p(translation | word)
    pub probability: f64,
    /// p(word | translation)
    pub reverse_probability: f64,
}

impl Translation<'_> {
    /// Appends the line that `format` has for it.
    pub fn write(&self, format: Format, out: &mut Vec<u8>) {
        let Self { word, translation, probability: there, reverse_probability: back, .. } = *self;
        let count = (100.0 * self.count).round() / 100.0;
        let (words, gap, numbers) = match format {
            Format::Tsv => {
                ([word, translation], b'\t', format!("\t{count}\t{there:.6}\t{back:.6}\n"))
            }
            Format::FastAlign => ([word, translation], b'\t', format!("\t{:.6}\n", there.ln())),
            Format::Moses | Format::Marian => ([translation, word], b' ', format!(" {there:.7}\n")),
        };
        for (word, after) in words.into_iter().zip([&[gap], numbers.as_bytes()]) {
            match format {
                Format::Tsv => write_cell(word, out),
                _ => out.extend_from_slice(word),
            }
            out.extend_from_slice(after);
        }
    }
}

/// How often words were linked.
pub struct Lexicon {
    /// Pairs of ids with their weights. No pair is there twice, and no weight is 0.
    pub entries: Vec<(BySide<u32>, u64)>,
    /// The weight of one link.
    pub unit: u64,
    /// The text of each source id and each target id but [`NULL`].
    pub spellings: BySide<Vec<Box<[u8]>>>,
}

impl Lexicon {
    /// Whether a common source token has SentencePiece's mark for a space.
    pub fn is_of_sentence_pieces(&self) -> bool {
        self.spellings.source.iter().take(10).any(|token| token.starts_with("▁".as_bytes()))
    }

    /// Frequent words first, and each one's best translations first.
    pub fn translations(&self, selection: Selection) -> impl Iterator<Item = Translation<'_>> {
        let Selection { format, direction, top, min_count, min_ratio } = selection;
        let spellings = direction.orient(self.spellings.each_ref());
        let oriented =
            self.entries.iter().map(|&(words, weight)| (direction.orient(words), weight));
        // fast_align's model never generates NULL.
        let mut entries: Vec<_> = oriented
            .filter(|&(words, _)| format != Format::FastAlign || words.generated != NULL)
            .collect();
        let mut totals = spellings.map(|words| vec![0.0; words.len() + 1]);
        let slot = |word: u32| word.wrapping_add(1) as usize;
        for &(words, weight) in &entries {
            totals.given[slot(words.given)] += weight as f64;
            totals.generated[slot(words.generated)] += weight as f64;
        }
        let shows_null = matches!(format, Format::Moses | Format::FastAlign);
        let count = |weight: u64| weight as f64 / self.unit as f64;
        entries.retain(|&(words, weight)| {
            count(weight) >= min_count && (shows_null || words.iter().all(|&word| word != NULL))
        });
        entries.sort_unstable_by_key(|&(words, weight)| {
            (words.given, Reverse(weight), words.generated)
        });
        let kept = entries.chunk_by(|a, b| a.0.given == b.0.given).flat_map(|ranked| {
            ranked
                .iter()
                .take(top)
                .take_while(|entry| entry.1 as f64 / ranked[0].1 as f64 >= min_ratio)
        });
        Vec::from_iter(kept.copied()).into_iter().map(move |(words, weight)| {
            let texts = words.zip(spellings).map(|(word, spellings)| match word {
                NULL => format.null_word().unwrap_or_default(),
                id => &spellings[id as usize],
            });
            Translation {
                word: texts.given,
                translation: texts.generated,
                count: count(weight),
                probability: weight as f64 / totals.given[slot(words.given)],
                reverse_probability: weight as f64 / totals.generated[slot(words.generated)],
            }
        })
    }
}
