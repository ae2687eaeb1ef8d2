//! Language codes, and which side of a file with two languages is to be the source.

use super::{problems::Problem, table::Column};
use crate::sides::{BySide, Side};

const SEPARATORS: [char; 3] = ['-', '_', '@'];

/// Whether `code` is `wanted`, or a variety of it, as `en-GB` is of `en`.
pub fn is_language(code: &str, wanted: &str) -> bool {
    let mut parts = code.split(SEPARATORS);
    wanted
        .split(SEPARATORS)
        .all(|wanted| parts.next().is_some_and(|part| part.eq_ignore_ascii_case(wanted)))
}

/// The language of `code`, without its region or script.
pub fn primary(code: &str) -> String {
    code.split(SEPARATORS).next().unwrap_or_default().to_ascii_lowercase()
}

/// Reads `en,de`. Each code has only the characters that BCP 47 and gettext use.
pub fn parse_pair(text: &str) -> Result<BySide<String>, &'static str> {
    let is_code = |code: &str| {
        code.starts_with(|first: char| first.is_ascii_alphabetic())
            && code.chars().all(|it| it.is_ascii_alphanumeric() || SEPARATORS.contains(&it))
    };
    let codes = text.split_once(',').map(|(source, target)| BySide::new(source, target));
    let codes = codes.map(|codes| codes.map(|code| code.trim().to_owned()));
    let are_sound = |codes: &BySide<String>| {
        codes.iter().all(|code| is_code(code)) && codes.source != codes.target
    };
    codes.filter(are_sound).ok_or("expected two language codes, such as en,de")
}

/// The columns that keep all the parts of a file to the `languages` of its first part.
pub fn columns_for(languages: &BySide<String>) -> BySide<Column> {
    let names = languages.each_ref().map(|code| primary(code));
    match names.source == names.target || names.iter().any(String::is_empty) {
        true => BySide::new(0, 1).map(Column::Index),
        false => names.map(Column::Name),
    }
}

/// Whether `columns` ask for the target first, of texts in these `languages`.
pub fn is_swapped(columns: &BySide<Column>, languages: &BySide<String>) -> Result<bool, Problem> {
    let roles = BySide::new(["source", "msgid"], ["target", "msgstr"]);
    let fits = |column: &Column, side: Side| match column {
        Column::Index(index) => *index == side as usize,
        Column::Name(name) if roles.iter().flatten().any(|role| role == name) => {
            roles[side].contains(&name.as_str())
        }
        // A language that the file does not name may be any.
        Column::Name(name) => languages[side].is_empty() || is_language(&languages[side], name),
    };
    let source = |side: &Side| fits(&columns.source, *side) && fits(&columns.target, side.other());
    Side::BOTH.into_iter().find(source).map(|side| side == Side::Target).ok_or_else(|| {
        let is_missing = |column: &&Column| !Side::BOTH.iter().any(|&side| fits(column, side));
        match columns.iter().find(is_missing).unwrap_or(&columns.target) {
            &Column::Index(column) => Problem::NoColumn { column, columns: 2 },
            Column::Name(name) => Problem::no_field(name, languages.iter().map(String::as_str)),
        }
    })
}
