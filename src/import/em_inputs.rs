//! The files that the IBM models read besides their state: held-out text and word classes.

use std::{collections::BTreeMap, path::Path};

use crate::{
    advice::warn,
    error::{Result, bail},
    papers::{classes, ibm::Heldout},
    sides::Side,
    store::{
        array::Array,
        corpus::{Corpus, Vocabulary},
        corpus_builder::read_corpus,
        state::State,
        strings::Interner,
    },
    text::{
        input::display_name,
        lines::Lines,
        pairs::{CorpusText, Files, PairReader},
    },
};

/// One more is kept for the words that a file leaves out.
const MAX_CLASSES: usize = u8::MAX as usize;

fn index_of(vocabulary: &Vocabulary) -> Interner {
    let mut index = Interner::default();
    for word in vocabulary.words.iter() {
        index.intern(word);
    }
    index
}

/// Reads parallel text as `training` was read. Words that it lacks get the id after its last.
pub fn read_heldout(path: &Path, training: &Corpus) -> Result<Heldout> {
    let text = CorpusText {
        files: Files::Joined(path.into()),
        encoding: None,
        strict: false,
        markup: false,
    };
    let mut corpus = read_corpus(PairReader::open(&text)?, training.tokenising, |_| Ok(()))?;
    let name = display_name(path);
    if corpus.len() == 0 {
        bail!("{name} has no sentence pairs to measure held-out perplexity on");
    }
    for (side, known) in corpus.sides.iter_mut().zip(&training.sides) {
        let index = index_of(&known.vocabulary);
        let unknown = known.vocabulary.len() as u32;
        let ids: Vec<_> =
            side.vocabulary.words.iter().map(|word| index.find(word).unwrap_or(unknown)).collect();
        let tokens = side.tokens.plain().iter().map(|&word| ids[word as usize]);
        side.tokens = Array::from(Vec::from_iter(tokens)).into();
        side.vocabulary = known.vocabulary.clone();
    }
    Ok(Heldout { name, corpus })
}

/// Gives one side of `state` the classes in a file of `word<TAB>class` lines, as mkcls writes.
pub fn read_classes(path: &Path, state: &mut State, side: Side) -> Result<()> {
    let vocabulary = &state.corpus.sides[side].vocabulary;
    let tokenising = state.corpus.tokenising;
    let index = index_of(vocabulary);
    let name = display_name(path);
    let mut lines = Lines::open(path, None)?;
    let mut numbers = BTreeMap::new();
    let mut found = vec![None; vocabulary.len()];
    while let Some(line) = lines.next_line()? {
        let mut fields =
            line.bytes.split(u8::is_ascii_whitespace).filter(|field| !field.is_empty());
        let (word, label) = match (fields.next(), fields.next(), fields.next()) {
            (None, ..) if !line.too_long => continue,
            (Some(word), Some(label), None) => (word, label),
            _ => bail!("{name}:{}: expected a word, a tab and its class", line.number),
        };
        let next = numbers.len();
        let class = *numbers.entry(label.to_vec()).or_insert(next);
        if class >= MAX_CLASSES {
            bail!(
                "{name}:{}: more than {MAX_CLASSES} classes; each line is a word, a tab and its class",
                line.number
            );
        }
        // Of spellings that count as one word, the commonest decides.
        if let Some(id) = index.find(&tokenising.normalise(word))
            && (found[id as usize].is_none() || vocabulary.spellings.get(id) == word)
        {
            found[id as usize] = Some(class as u8);
        }
    }
    let words = found.len();
    let side_name = side.name();
    match found.iter().filter(|class| class.is_none()).count() {
        0 => {}
        missing if missing == words => {
            bail!("{name} has a class for none of the {words} {side_name} words")
        }
        missing => warn!(
            "{name} leaves out {missing} of the {words} {side_name} words; they share a class"
        ),
    }
    classes::set(
        state,
        side,
        found.iter().map(|class| class.unwrap_or(numbers.len() as u8)).collect(),
    );
    Ok(())
}
