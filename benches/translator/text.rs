//! Reads sentence pairs and their links.

use std::fs;

use foldhash::HashMap;

pub type Word = u32;

/// Stands before and after each sentence.
pub const BOUNDARY: Word = 0;

pub struct Pair {
    pub source: Vec<Word>,
    pub target: Vec<Word>,
}

/// A source position and a target position.
pub type Link = (usize, usize);

/// Both languages share it, so that an unknown word can be copied across. Words count from 1.
#[derive(Default)]
pub struct Vocabulary {
    numbers: HashMap<String, Word>,
    spellings: Vec<String>,
}

impl Vocabulary {
    /// With the boundary.
    pub fn len(&self) -> usize {
        self.spellings.len() + 1
    }

    pub fn read_pairs(&mut self, path: &str) -> Result<Vec<Pair>, String> {
        let pair = |(index, line): (usize, &str)| match line.split_once("|||") {
            Some((source, target)) => {
                Ok(Pair { source: self.sentence(source), target: self.sentence(target) })
            }
            None => Err(format!("{path}:{}: this line has no |||", index + 1)),
        };
        read(path)?.lines().enumerate().map(pair).collect()
    }

    pub fn sentence(&mut self, text: &str) -> Vec<Word> {
        let number = |word: &str| {
            *self.numbers.entry(word.to_owned()).or_insert_with(|| {
                self.spellings.push(word.to_owned());
                self.spellings.len() as Word
            })
        };
        text.split_ascii_whitespace().map(number).collect()
    }

    pub fn spell(&self, words: &[Word]) -> String {
        let spellings = words.iter().map(|&word| &self.spellings[word as usize - 1][..]);
        spellings.collect::<Vec<_>>().join(" ")
    }
}

pub fn read_links(path: &str, pairs: &[Pair]) -> Result<Vec<Vec<Link>>, String> {
    let text = read(path)?;
    if text.lines().count() != pairs.len() {
        return Err(format!("{path}: expected {} lines, one for each pair", pairs.len()));
    }
    let links = |(index, (line, pair)): (usize, (&str, &Pair))| {
        let parse = |link: &str| {
            let (i, j) = link.split_once('-')?;
            let (i, j): Link = (i.parse().ok()?, j.parse().ok()?);
            (i < pair.source.len() && j < pair.target.len()).then_some((i, j))
        };
        let fault = |link| format!("{path}:{}: {link} is not a link of this pair", index + 1);
        line.split_ascii_whitespace().map(|link| parse(link).ok_or_else(|| fault(link))).collect()
    };
    text.lines().zip(pairs).enumerate().map(links).collect()
}

fn read(path: &str) -> Result<String, String> {
    fs::read_to_string(path).map_err(|error| format!("{path}: {error}"))
}
