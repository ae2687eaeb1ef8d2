//! Finds source and target in a line of JSON, by key or dotted path.

use std::fmt::{self, Write};

use memchr::memmem;
use serde::de::{DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};

use super::{
    batch::Batch,
    input::has_extension,
    lines::Line,
    problems::{Problem, listed, printable},
    sniff::{BARS, likeliest_text_columns},
    table::Column,
};
use crate::{
    advice::Advice,
    error::{Result, bail},
    sides::{BySide, Side},
};

/// The most texts of a record that are weighed as its source and target.
const MAX_CANDIDATES: usize = 64;

/// Whether the file `name`, which starts with `line`, is JSON Lines and not pairs with a brace.
pub fn starts(name: &str, line: &[u8]) -> bool {
    let inside = line.trim_ascii_start().strip_prefix(b"{").map(<[u8]>::trim_ascii_start);
    if has_separator(line) {
        return inside.is_some() && candidates(line).is_ok_and(|texts| texts.len() >= 2);
    }
    matches!(inside, Some([b'"' | b'}', ..])) || has_extension(name, "jsonl")
}

/// Whether a file that starts with `head` is one list of records.
pub fn starts_list(head: &[u8]) -> bool {
    let first_line = head.split(|&byte| byte == b'\n').next().unwrap_or_default();
    head.iter().filter(|byte| !byte.is_ascii_whitespace()).take(3).eq(b"[{\"")
        && !has_separator(first_line)
}

fn has_separator(line: &[u8]) -> bool {
    line.contains(&b'\t') || memmem::find(line, BARS).is_some()
}

#[derive(Clone)]
pub struct JsonLines {
    name: String,
    columns: Option<BySide<Column>>,
    /// Settled by the first record, unless both are named.
    paths: Option<BySide<String>>,
}

impl JsonLines {
    /// `name` is the file's.
    pub fn new(name: &str, columns: Option<BySide<Column>>) -> Self {
        let paths = match &columns {
            Some(BySide { source: Column::Name(source), target: Column::Name(target) }) => {
                Some(BySide::new(source.clone(), target.clone()))
            }
            _ => None,
        };
        Self { name: name.to_owned(), columns, paths }
    }

    /// A copy, if no line can change how later ones are read.
    pub fn settled(&self) -> Option<Self> {
        self.paths.is_some().then(|| self.clone())
    }

    pub fn read(&mut self, line: &Line, batch: &mut Batch) -> Result<()> {
        if self.paths.is_none() {
            self.paths = self.choose_paths(line)?;
        }
        batch.push_owned(self.sides(line));
        Ok(())
    }

    fn sides(&self, line: &Line) -> std::result::Result<BySide<String>, Problem> {
        if line.too_long {
            return Err(Problem::LineTooLong { side: Side::Source });
        }
        if line.bytes.trim_ascii().is_empty() {
            return Err(Problem::Blank);
        }
        let Some(paths) = &self.paths else {
            candidates(line.bytes)?;
            return Err(Problem::Malformed("the record has fewer than two texts".into()));
        };
        let mut sides: BySide<Option<String>> = Default::default();
        walk(line.bytes, &mut |place, text| {
            for (side, path) in sides.iter_mut().zip(paths) {
                if place.path == path {
                    *side = Some(text.to_owned());
                } else if place.list == Some(path) {
                    append_token(side.get_or_insert_default(), text);
                }
            }
        })?;
        match (sides.source, sides.target) {
            (Some(source), Some(target)) => Ok(BySide { source, target }),
            (source, _) => {
                let wanted = if source.is_none() { &paths.source } else { &paths.target };
                let found = candidates(line.bytes)?;
                Err(Problem::no_field(wanted, found.iter().map(|(path, _)| path.as_str())))
            }
        }
    }

    /// `None` if `line` cannot tell.
    fn choose_paths(&self, line: &Line) -> Result<Option<BySide<String>>> {
        let mut found = candidates(line.bytes).unwrap_or_default();
        if let Some(columns) = &self.columns {
            let chosen = columns.each_ref().map(|column| match column {
                Column::Name(path) => Some(path.clone()),
                Column::Index(index) => found.get(*index).map(|(path, _)| path.clone()),
            });
            return Ok(chosen.complete());
        }
        let is_translation = |path: &str| path.starts_with("translation.");
        let has_translation = found.iter().any(|(path, _)| is_translation(path));
        found.retain(|(path, _)| if has_translation { is_translation(path) } else { !is_id(path) });
        let (mut paths, texts): (Vec<_>, Vec<_>) = found.into_iter().unzip();
        if paths.len() > 2 {
            bail!(
                advice: Advice::ChooseColumns {
                    likely: Some(likeliest_text_columns(&texts).map(|at| printable(paths[at].as_bytes(), 60)))
                },
                "{}:{}: the record has more than two texts: {}", self.name, line.number, listed(&paths)
            );
        }
        if let [first, second] = &paths[..]
            && ["target", "tgt", "trg"].contains(&first.as_str())
            && ["source", "src"].contains(&second.as_str())
        {
            paths.reverse();
        }
        Ok(paths.try_into().ok().map(|[source, target]: [String; 2]| BySide { source, target }))
    }
}

fn is_id(path: &str) -> bool {
    path.rsplit(['.', '_']).next().is_some_and(|key| key.eq_ignore_ascii_case("id"))
}

fn append_token(sentence: &mut String, token: &str) {
    sentence.extend([if sentence.is_empty() { "" } else { " " }, token]);
}

/// The paths and texts of a record, in its own order. A list of strings is one text.
fn candidates(line: &[u8]) -> std::result::Result<Vec<(String, String)>, Problem> {
    let mut found: Vec<(String, String)> = Vec::new();
    walk(line, &mut |place, text| {
        let path = place.list.unwrap_or(place.path);
        let has_room = found.len() < MAX_CANDIDATES;
        match found.last_mut() {
            Some((last, sentence)) if last == path => append_token(sentence, text),
            _ if has_room => found.push((path.to_owned(), text.to_owned())),
            _ => {}
        }
    })?;
    Ok(found)
}

/// Where a string lies in its record.
struct Place<'a> {
    /// Keys and list indices, joined by dots.
    path: &'a str,
    /// The path of the list that the string is an item of.
    list: Option<&'a str>,
}

/// Calls `visit` on every string that is a value in `line`. The parser allows 127 levels.
fn walk(line: &[u8], visit: &mut dyn FnMut(Place, &str)) -> std::result::Result<(), Problem> {
    let mut parser = serde_json::Deserializer::from_slice(line);
    let walked = Walk { path: &mut String::new(), list: None, visit }.deserialize(&mut parser);
    walked.and_then(|()| parser.end()).map_err(|error| {
        let cause = error.to_string().replace(" at line 1 column", " at byte");
        Problem::Malformed(format!("the line is not JSON: {cause}").into())
    })
}

struct Walk<'a> {
    path: &'a mut String,
    /// The length of the path of the list that this value is an item of.
    list: Option<usize>,
    visit: &'a mut dyn FnMut(Place, &str),
}

impl Walk<'_> {
    /// The walk of the value at `step`, below the first `len` bytes of the path.
    fn below(&mut self, len: usize, step: impl fmt::Display, list: Option<usize>) -> Walk<'_> {
        self.path.truncate(len);
        let _ = write!(self.path, "{}{step}", if len > 0 { "." } else { "" });
        Walk { path: self.path, list, visit: self.visit }
    }
}

impl<'de> DeserializeSeed<'de> for Walk<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, parser: D) -> std::result::Result<(), D::Error> {
        parser.deserialize_any(self)
    }
}

/// Defines the visitor's methods for values that hold no text.
macro_rules! ignore {
    ($($method:ident($($value:ty)?)),*) => {$(
        fn $method<E>(self $(, _: $value)?) -> std::result::Result<(), E> {
            Ok(())
        }
    )*};
}

impl<'de> Visitor<'de> for Walk<'_> {
    type Value = ();

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("any value")
    }

    ignore!(visit_unit(), visit_bool(bool), visit_i64(i64), visit_u64(u64), visit_f64(f64));

    fn visit_str<E>(self, text: &str) -> std::result::Result<(), E> {
        (self.visit)(Place { path: self.path, list: self.list.map(|len| &self.path[..len]) }, text);
        Ok(())
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut items: A) -> std::result::Result<(), A::Error> {
        let len = self.path.len();
        let mut index = 0;
        while items.next_element_seed(self.below(len, index, Some(len)))?.is_some() {
            index += 1;
        }
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut entries: A) -> std::result::Result<(), A::Error> {
        let len = self.path.len();
        while let Some(key) = entries.next_key::<String>()? {
            entries.next_value_seed(self.below(len, key, None))?;
        }
        Ok(())
    }
}
