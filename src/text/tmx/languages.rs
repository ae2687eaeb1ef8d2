//! Chooses the source and the target among the languages of TMX units.

use std::collections::BTreeSet;

use crate::{
    advice::Advice,
    error::{Result, bail},
    sides::BySide,
    text::{
        dialect::commonest,
        languages::{is_language, primary},
        problems::{Problem, listed, printable},
        table::Column,
    },
};

/// A unit's languages, each with its text.
pub type Variants = Vec<(String, String)>;

/// Of some `units`, each with its line, the first that has the commonest set of languages.
pub fn typical(units: &[(Variants, u64)]) -> Option<&(Variants, u64)> {
    let languages =
        |unit: &Variants| BTreeSet::from_iter(unit.iter().map(|(code, _)| primary(code)));
    let multilingual = units.iter().filter(|(unit, _)| unit.len() > 1);
    let sets = multilingual.clone().map(|(unit, _)| languages(unit));
    let (_, most) = commonest(sets.clone())?;
    let is_commonest = |unit: &Variants| {
        let own = languages(unit);
        sets.clone().filter(|set| *set == own).count() == most
    };
    multilingual.clone().find(|(unit, _)| is_commonest(unit))
}

/// The two languages to read, going by a `unit` at a `place` in its file. `None` if it cannot tell.
pub fn choose(
    unit: &Variants,
    columns: Option<&BySide<Column>>,
    source_language: &str,
    place: &str,
) -> Result<Option<BySide<String>>> {
    let mut found: Vec<&str> = Vec::new();
    for (language, _) in unit {
        if !found.contains(&language.as_str()) {
            found.push(language);
        }
    }
    if let Some(columns) = columns {
        let chosen = columns.each_ref().map(|column| match column {
            Column::Name(language) => Some(language.clone()),
            Column::Index(index) => found.get(*index).map(|&language| language.to_owned()),
        });
        return Ok(chosen.complete());
    }
    found.sort_by_key(|language| {
        (!is_language(language, source_language), primary(language) != primary(source_language))
    });
    match *found {
        [source, target] if primary(source) == primary(target) => {
            Ok(Some(BySide { source, target }.map(Into::into)))
        }
        [source, target] => Ok(Some(BySide { source, target }.map(primary))),
        [source, second, ..] => {
            let other_language = found.iter().find(|code| primary(code) != primary(source));
            let likely = [source, other_language.unwrap_or(&second)];
            bail!(
                advice: Advice::ChooseColumns {
                    likely: Some(likely.map(|language| printable(language.as_bytes(), 40)))
                },
                "{place}: the unit has more than two languages: {}", listed(&found)
            )
        }
        _ => Ok(None),
    }
}

/// The text of `unit` in each of the two `languages`.
pub fn texts<'a>(
    unit: &'a Variants,
    languages: &BySide<String>,
) -> std::result::Result<BySide<&'a str>, Problem> {
    let text = |wanted: &str, other: &str| {
        let fitting = unit.iter().filter(|(language, _)| {
            is_language(language, wanted)
                && (wanted.len() >= other.len() || !is_language(language, other))
        });
        let closest = fitting.min_by_key(|(language, _)| language.len() > wanted.len());
        let found = || unit.iter().map(|(language, _)| language.as_str());
        closest.map(|(_, text)| text.as_str()).ok_or_else(|| Problem::no_field(wanted, found()))
    };
    let BySide { source, target } = languages;
    Ok(BySide::new(text(source, target)?, text(target, source)?))
}
