//! Finds every place at which each of some phrases stands in the source, in any of its forms.

use bytemuck::{Pod, Zeroable};
use foldhash::HashMap;

use super::inflection::{Inflections, folded, key, letters};
use crate::{
    error::Result,
    parallel::{Parted, Workers},
    store::{corpus::Corpus, spool::Spool, strings::Interner},
    text::tokens::Tokenising,
};

const TASK_TOKENS: u64 = 1 << 16;
const ROOT: u32 = 0;

/// The words of a term, in lower case. They need not be in the corpus.
pub type Phrase = Vec<Vec<u8>>;

pub fn phrase_of(text: &str, tokenising: Tokenising) -> Phrase {
    let mut words = Vec::new();
    Tokenising { pieces: None, ..tokenising }
        .for_each_word(text.as_bytes(), |word| words.push(folded(word, tokenising).into()));
    words
}

#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct Occurrence {
    pair: u32,
    start: u32,
    /// The node of the trie at which its phrase ends.
    node: u32,
}

impl Occurrence {
    pub fn pair(self) -> usize {
        self.pair as usize
    }

    /// The position of its first token.
    pub fn start(self) -> usize {
        self.start as usize
    }
}

pub struct Occurrences {
    by_node: Parted<Occurrence>,
    /// By phrase.
    nodes: Vec<u32>,
}

/// The phrases, word by word.
#[derive(Default)]
struct Trie {
    /// The letters of the words that the phrases have.
    words: Interner,
    /// From a node and one of those words to the next node.
    edges: HashMap<(u32, u32), u32>,
    /// By node, whether a phrase ends there.
    is_end: Vec<bool>,
}

impl Trie {
    /// Returns the node at which `phrase` ends.
    fn add(&mut self, phrase: &Phrase) -> u32 {
        let mut node = ROOT;
        for word in phrase {
            let word = self.words.intern(letters(word).as_bytes());
            let new = self.edges.len() as u32 + 1;
            node = *self.edges.entry((node, word)).or_insert(new);
        }
        self.is_end.resize(self.edges.len() + 1, false);
        self.is_end[node as usize] = node != ROOT;
        node
    }

    /// For each word of the corpus, the trie's words that it may be a form of.
    fn matches(&self, inflections: &Inflections) -> Parted<[u32; 2]> {
        let text = |word: u32| str::from_utf8(self.words.get(word)).unwrap_or_default();
        let mut by_key: HashMap<&str, Vec<u32>> = HashMap::default();
        for word in 0..self.words.len() as u32 {
            by_key.entry(key(text(word))).or_default().push(word);
        }
        let mut matches = Vec::new();
        for word in 0..inflections.words.len() as u32 {
            let letters = inflections.letters(word);
            let candidates = by_key.get(key(letters)).into_iter().flatten();
            let alike = candidates.filter(|&&own| inflections.are_alike(letters, text(own)));
            matches.extend(alike.map(|&own| [word, own]));
        }
        Parted::new(matches.iter(), inflections.words.len(), |&[word, _]| word as usize)
    }
}

impl Occurrences {
    pub fn find(corpus: &Corpus, inflections: &Inflections, phrases: &[Phrase]) -> Result<Self> {
        let mut trie = Trie::default();
        let nodes = phrases.iter().map(|phrase| trie.add(phrase)).collect();
        let matches = trie.matches(inflections);
        let mut all = Spool::default();
        Workers::new().for_each_in_order(
            corpus.chunks(0, TASK_TOKENS),
            || (Vec::new(), Vec::new(), Vec::new()),
            |(room, open, next), pairs| {
                let mut found = Vec::new();
                for pair in pairs.clone() {
                    // The phrases that have begun, each with its start and its node so far.
                    open.clear();
                    for (position, &word) in (0..).zip(corpus.sides.source.words(pair).read(room)) {
                        open.push((position, ROOT));
                        for &[_, word] in matches.part(word as usize) {
                            let step = |&(start, node): &(u32, u32)| {
                                Some((start, *trie.edges.get(&(node, word))?))
                            };
                            next.extend(open.iter().filter_map(step));
                        }
                        let ended = next.iter().filter(|&&(_, node)| trie.is_end[node as usize]);
                        found.extend(ended.map(|&(start, node)| Occurrence {
                            pair: pair as u32,
                            start,
                            node,
                        }));
                        std::mem::swap(open, next);
                        next.clear();
                    }
                }
                found
            },
            |_, found| all.extend(&found),
        )?;
        let by_node = Parted::new(all.snapshot()?.iter(), trie.is_end.len(), |it| it.node as usize);
        Ok(Self { by_node, nodes })
    }

    /// Those of the phrase with this `index`, in the order of the text.
    pub fn of(&self, index: usize) -> &[Occurrence] {
        self.by_node.part(self.nodes[index] as usize)
    }
}
