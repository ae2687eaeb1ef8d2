//! A small phrase-based translator, which benches/bleu.mk uses to judge links.
//!
//!     translate TRAIN LINKS DEVELOPMENT TEST SEED
//!
//! It builds a phrase table from the links of TRAIN, tunes its weights on DEVELOPMENT, and
//! translates the sources of TEST. It prints the number of phrase pairs, then a line for each source.
//! The texts have `source ||| target` lines. The features are those of Moses's baseline system.

mod bleu;
mod features;
mod language;
mod phrases;
mod search;
mod text;
mod tuning;

use std::{env, error::Error};

use crate::{language::LanguageModel, phrases::PhraseTable, search::Decoder, text::Vocabulary};

fn main() -> Result<(), Box<dyn Error>> {
    let [train, links, development, test, seed] = &env::args().skip(1).collect::<Vec<_>>()[..]
    else {
        return Err("usage: translate TRAIN LINKS DEVELOPMENT TEST SEED".into());
    };
    let mut vocabulary = Vocabulary::default();
    let train = vocabulary.read_pairs(train)?;
    let links = text::read_links(links, &train)?;
    let development = vocabulary.read_pairs(development)?;
    let test = vocabulary.read_pairs(test)?;
    let sources = || development.iter().chain(&test).map(|pair| &pair.source[..]);
    if sources().any(|source| source.len() > search::LONGEST_SOURCE) {
        return Err(format!("a source has more than {} words", search::LONGEST_SOURCE).into());
    }

    let language = LanguageModel::new(train.iter().map(|pair| &pair.target[..]), vocabulary.len());
    let table = PhraseTable::new(&train, &links, sources());
    let start = Decoder::new(&table, &language);
    let decoder = tuning::tune(start, &development, seed.parse()?);

    println!("{}", table.size);
    for pair in &test {
        println!("{}", vocabulary.spell(&decoder.translate(&pair.source, 1)[0].words));
    }
    Ok(())
}
