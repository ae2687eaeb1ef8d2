//! Tells which words may be forms of one word. It knows no language: two forms share a stem, and
//! differ by an ending that is short or that the vocabulary shows to be common.

use std::borrow::Cow;

use foldhash::{HashMap, HashSet};
use unicode_normalization::UnicodeNormalization;

use crate::{
    annotate::projector::script::Class,
    store::{corpus::Vocabulary, strings::Strings},
    text::tokens::Tokenising,
};

/// In letters.
pub const LEAST_STEM: usize = 3;
const SHORT_ENDING: usize = 2;
const LONGEST_ENDING: usize = 6;
/// An ending is common, or regular, if it is added to this share of as many words as the commonest.
const COMMON: f32 = 0.25;
const REGULAR: f32 = 0.5;
/// An ending is usual if this share of all words end in it.
const USUAL: f32 = 0.01;
/// To be any of these, an ending needs so many words.
const LEAST_WORDS: u32 = 8;

/// The vocabulary of one side.
pub struct Inflections {
    /// Each word in lower case.
    pub words: Strings,
    /// The [`letters`] of all the words, and where those of each begin; then their end.
    letters: String,
    bounds: Vec<usize>,
    /// For each word, the longest other word that it starts with, or else itself.
    prefixes: Vec<u32>,
    /// The common endings, each with its share.
    endings: HashMap<String, f32>,
    /// The last three letters that many words have, whether or not the rest is a word.
    usual_endings: HashSet<String>,
}

/// A word in lower case, without its accents. Korean syllables are taken apart into their letters.
pub fn letters(word: &[u8]) -> Cow<'_, str> {
    let word = String::from_utf8_lossy(word);
    match word.is_ascii() {
        true => word,
        false => word.nfd().filter(|it| !('\u{300}'..='\u{36f}').contains(it)).collect(),
    }
}

/// The form in which words are compared here, whatever the model does about case.
pub fn folded(token: &[u8], tokenising: Tokenising) -> Cow<'_, [u8]> {
    Tokenising { keep_case: false, ..tokenising }.normalise(token)
}

/// The start that all forms of a word share.
pub fn key(letters: &str) -> &str {
    &letters[..letters.char_indices().nth(LEAST_STEM - 1).map_or(letters.len(), |(at, _)| at)]
}

impl Inflections {
    pub fn new(vocabulary: &Vocabulary, tokenising: Tokenising) -> Self {
        let words = match tokenising.keep_case {
            true => vocabulary.words.iter().map(|word| folded(word, tokenising)).collect(),
            false => vocabulary.words.clone(),
        };
        let (mut all, mut bounds) = (String::new(), vec![0]);
        for word in words.iter() {
            all += &letters(word);
            bounds.push(all.len());
        }
        let prefixes = longest_prefixes(&words);
        let mut inflections = Self {
            words,
            letters: all,
            bounds,
            prefixes,
            endings: HashMap::default(),
            usual_endings: HashSet::default(),
        };
        inflections.endings = inflections.common_endings();
        inflections.usual_endings = inflections.usual_endings();
        inflections
    }

    pub fn letters(&self, word: u32) -> &str {
        &self.letters[self.bounds[word as usize]..self.bounds[word as usize + 1]]
    }

    /// The other words that `word` starts with, the longest first.
    pub fn prefixes(&self, mut word: u32) -> impl Iterator<Item = u32> {
        std::iter::from_fn(move || {
            let prefix = self.prefixes[word as usize];
            (prefix != std::mem::replace(&mut word, prefix)).then_some(prefix)
        })
    }

    fn common_endings(&self) -> HashMap<String, f32> {
        let mut counts: HashMap<&str, u32> = HashMap::default();
        for word in 0..self.words.len() as u32 {
            for stem in self.prefixes(word).map(|prefix| self.letters(prefix)) {
                let ending = self.letters(word).strip_prefix(stem).unwrap_or_default();
                if stem.chars().count() >= LEAST_STEM
                    && (1..=LONGEST_ENDING).contains(&ending.chars().count())
                    && is_inflectable(self.letters(word))
                {
                    *counts.entry(ending).or_default() += 1;
                }
            }
        }
        let most = counts.values().copied().max().unwrap_or(1) as f32;
        let attested = counts.into_iter().filter(|&(_, count)| count >= LEAST_WORDS);
        let shares = attested.map(|(ending, count)| (ending, count as f32 / most));
        shares.filter(|&(_, share)| share >= COMMON).map(|(it, share)| (it.into(), share)).collect()
    }

    fn usual_endings(&self) -> HashSet<String> {
        let mut counts: HashMap<&str, u32> = HashMap::default();
        for word in (0..self.words.len() as u32).map(|word| self.letters(word)) {
            if let Some((at, _)) = word.char_indices().nth_back(SHORT_ENDING) {
                *counts.entry(&word[at..]).or_default() += 1;
            }
        }
        let least = LEAST_WORDS.max((USUAL * self.words.len() as f32) as u32);
        counts.into_iter().filter(|&(_, count)| count >= least).map(|(it, _)| it.into()).collect()
    }

    /// Whether two words, given by their [`letters`], may be forms of one.
    pub fn are_alike(&self, one: &str, other: &str) -> bool {
        if one == other {
            return true;
        }
        let Parting { stem, shorter, longer } = Parting::of(one, other);
        let stem_len = stem.chars().count();
        let [short_len, long_len] = [shorter, longer].map(|ending| ending.chars().count());
        // Two endings may share their first letter, which then seems to be the stem's last.
        let is_common = || {
            let last = stem.chars().next_back().map(String::from).unwrap_or_default();
            self.endings.contains_key(longer) || self.endings.contains_key(&(last + longer))
        };
        let is_usual =
            |ending: &str, len| len <= SHORT_ENDING || self.usual_endings.contains(ending);
        let fits = match (stem_len, short_len) {
            (..LEAST_STEM, _) => stem_len == LEAST_STEM - 1 && long_len == 1,
            (_, 0 | 1) => long_len <= short_len + SHORT_ENDING || is_common(),
            // One ending takes the place of another, as in Russian adjectives.
            _ => is_usual(shorter, short_len) && is_usual(longer, long_len),
        };
        fits && is_inflectable(one) && is_inflectable(other)
    }

    /// Whether two words differ by nothing but the very commonest endings, as English plurals do.
    pub fn are_regular(&self, one: &str, other: &str) -> bool {
        let Parting { stem, shorter, longer } = Parting::of(one, other);
        let is_regular = |ending: &str| {
            ending.is_empty() || self.endings.get(ending).is_some_and(|&share| share >= REGULAR)
        };
        one == other
            || stem.chars().count() >= LEAST_STEM && is_regular(shorter) && is_regular(longer)
    }

    /// Whether the word is another one with a regular ending.
    pub fn is_inflected(&self, word: u32) -> bool {
        self.prefixes(word).any(|stem| self.are_regular(self.letters(word), self.letters(stem)))
    }
}

/// Where two words part.
struct Parting<'a> {
    stem: &'a str,
    shorter: &'a str,
    longer: &'a str,
}

impl<'a> Parting<'a> {
    fn of(one: &'a str, other: &'a str) -> Self {
        let shared = one.chars().zip(other.chars()).take_while(|(one, other)| one == other);
        let len = shared.map(|(letter, _)| letter.len_utf8()).sum();
        let mut endings = [&one[len..], &other[len..]];
        endings.sort_by_key(|ending| ending.chars().count());
        Self { stem: &one[..len], shorter: endings[0], longer: endings[1] }
    }
}

/// Numbers and codes have no endings. What follows a Han character or katakana is another word.
fn is_inflectable(word: &str) -> bool {
    !word.contains(|it: char| it.is_numeric() || "_%$/<{".contains(it))
        && !word.ends_with(|last| matches!(Class::of(last), Class::Han | Class::Katakana))
        && word.starts_with(char::is_alphabetic)
}

fn longest_prefixes(words: &Strings) -> Vec<u32> {
    let mut prefixes = Vec::from_iter(0..words.len() as u32);
    let mut sorted = prefixes.clone();
    sorted.sort_unstable_by_key(|&word| (words.get(word), word));
    // In sorted order, a word's prefixes are those of the word before it that it still starts with.
    let mut open: Vec<u32> = Vec::new();
    for word in sorted {
        let text = words.get(word);
        let is_prefix = |other: &[u8]| other.len() < text.len() && text.starts_with(other);
        while open.pop_if(|last| !is_prefix(words.get(*last))).is_some() {}
        prefixes[word as usize] = open.last().copied().unwrap_or(word);
        open.push(word);
    }
    prefixes
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn inflections(words: &[String]) -> Inflections {
        let words = Strings::from_iter(words);
        let vocabulary = Vocabulary {
            frequencies: vec![1; words.len()].into(),
            spellings: words.clone(),
            words,
        };
        Inflections::new(&vocabulary, Tokenising::default())
    }

    #[test]
    fn a_long_ending_counts_only_where_the_vocabulary_has_it_often() {
        let stems = "talo auto kirja koulu kissa koira puisto kauppa laiva".split(' ');
        let words = Vec::from_iter(stems.flat_map(|stem| [stem.into(), format!("{stem}ssa")]));
        let [finnish, unknown] = [&words[..], &[]].map(inflections);
        assert!(finnish.are_alike("juna", "junassa") && finnish.are_regular("juna", "junassa"));
        assert!(!finnish.are_alike("juna", "junarata") && !unknown.are_alike("juna", "junassa"));
        for (one, other, expected) in [
            ("datensatz", "datensätze", true),
            ("таблица", "таблицей", true),
            ("문서", "문서를", false),
            ("entry", "entries", true),
            ("красное", "красные", true),
            ("spaltentyp", "spaltenart", false),
            ("le", "les", true),
            ("seitenkopf", "seitenfuss", false),
            ("c68", "c69", false),
            ("数据库", "数据表", false),
        ] {
            let [one, other] = [one, other].map(|word| letters(word.as_bytes()));
            assert_eq!(unknown.are_alike(&one, &other), expected, "{one} {other}");
        }
    }

    proptest! {
        #[test]
        fn the_prefixes_of_a_word_are_all_those_in_the_vocabulary(
            words in prop::collection::btree_set("[abé]{1,4}", 1..40),
        ) {
            let words = Vec::from_iter(words.into_iter().rev());
            let found = inflections(&words);
            for (id, word) in (0..).zip(&words) {
                let expected = words.iter().filter(|it| *it != word && word.starts_with(*it));
                prop_assert!(found.prefixes(id).map(|it| &words[it as usize]).eq(expected));
            }
        }

        #[test]
        fn alike_words_share_their_key(one in "[abя]{1,5}", other in "[abя]{1,5}") {
            let found = inflections(&[]);
            prop_assert_eq!(found.are_alike(&one, &other), found.are_alike(&other, &one));
            prop_assert!(!found.are_alike(&one, &other) || key(&one) == key(&other));
        }
    }
}
