//! Finds source and target in a line of JSON, by key or dotted path.

use super::{
    batch::Text,
    input::has_extension,
    json_walk::walk,
    lines::Line,
    problems::{Problem, listed, printable},
    records::FIND_BARS,
    sample::Sample,
    sniff::{Doubt, is_code, is_column_name, lack_of_text, likeliest_text_columns},
    table::Column,
};
use crate::{
    advice::Advice,
    error::{Result, bail},
    sides::{BySide, Side},
};

/// The most keys that are weighed as the source and the target.
const MAX_KEYS: usize = 64;

/// Whether the file `name` is JSON Lines, and not text that starts with a brace. Where it holds
/// `one_side`, no separator could tell the two apart, so its lines must be whole records.
pub fn fills(name: &str, sample: &Sample, one_side: bool) -> bool {
    let is_record = |line: &&[u8]| {
        let inside = line.trim_ascii_start().strip_prefix(b"{").map(<[u8]>::trim_ascii_start);
        if one_side || has_separator(line) {
            return inside.is_some() && fields(line).is_ok_and(|fields| !fields.is_empty());
        }
        matches!(inside, Some([b'"' | b'}', ..])) || has_extension(name, "jsonl")
    };
    2 * sample.lines().filter(is_record).count() > sample.lines().count()
}

/// Whether a file that starts with `head` is one list of records.
pub fn starts_list(head: &[u8]) -> bool {
    let first_line = head.split(|&byte| byte == b'\n').next().unwrap_or_default();
    head.iter().filter(|byte| !byte.is_ascii_whitespace()).take(3).eq(b"[{\"")
        && !has_separator(first_line)
}

fn has_separator(line: &[u8]) -> bool {
    line.contains(&b'\t') || FIND_BARS.find(line).is_some()
}

#[derive(Clone)]
pub struct JsonLines {
    /// `None` if the sample has too few texts. In the file of one side, both are that side's.
    paths: Option<BySide<String>>,
}

impl JsonLines {
    /// `name` is the file's, which may hold only one `side`.
    pub fn new(
        name: &str,
        columns: Option<&BySide<Column>>,
        side: Option<Side>,
        sample: &Sample,
    ) -> Result<(Self, Option<Doubt>)> {
        let keys = Keys::of(sample);
        let paths = match columns {
            Some(columns) => columns.each_ref().map(|column| keys.path_of(column)).complete(),
            None => keys.guess(name, if side.is_some() { 1 } else { 2 })?,
        };
        let reader = Self { paths };
        let doubt = reader.doubt(name, sample, columns.is_none()).filter(|_| side.is_none());
        Ok((reader, doubt))
    }

    fn doubt(&self, name: &str, sample: &Sample, is_guess: bool) -> Option<Doubt> {
        let pairs = Vec::from_iter(sample.lines().filter_map(|line| self.texts(line).ok()));
        let rows = Vec::from_iter(pairs.iter().map(|pair| pair.each_ref().map(|it| &*it.bytes)));
        let (side, content) = lack_of_text(&rows)?;
        let key = printable(self.paths.as_ref()?[side].as_bytes(), 60);
        Some(Doubt {
            message: format!("{name}: `{key}` holds {content}, and no text"),
            advice: Advice::ChooseColumns { likely: None },
            is_fatal: is_guess,
        })
    }

    pub fn sides(&self, line: &Line) -> std::result::Result<BySide<Text<'static>>, Problem> {
        match line.bytes.trim_ascii() {
            _ if line.too_long => Err(Problem::LineTooLong),
            [] => Err(Problem::Blank),
            _ => self.texts(line.bytes),
        }
    }

    fn texts(&self, line: &[u8]) -> std::result::Result<BySide<Text<'static>>, Problem> {
        let Some(paths) = &self.paths else {
            fields(line)?;
            return Err(Problem::Malformed("the record has too few texts".into()));
        };
        let sides = walk(line, |sides: &mut BySide<Option<Text>>, place, text| {
            for (side, path) in sides.iter_mut().zip(paths) {
                if place.list == Some(path) {
                    side.get_or_insert_default().push_token(text.unwrap_or_default().as_bytes());
                } else if place.path == path {
                    *side = text.map(|text| Text::plain(text.as_bytes().to_vec()));
                }
            }
        })?;
        let wanted = if sides.source.is_none() { &paths.source } else { &paths.target };
        sides.complete().ok_or_else(|| {
            let found = fields(line).unwrap_or_default();
            let texts = found.iter().filter(|(_, text)| text.is_some());
            Problem::no_field(wanted, texts.map(|(path, _)| path.as_str()))
        })
    }
}

/// The paths of a record's strings and nulls, in its own order. A list of strings is one text.
fn fields(line: &[u8]) -> std::result::Result<Vec<(String, Option<String>)>, Problem> {
    walk(line, |found: &mut Vec<(String, Option<String>)>, place, text| {
        let path = place.list.unwrap_or(place.path);
        let has_room = found.len() < MAX_KEYS;
        match found.last_mut() {
            Some((last, sentence)) if last == path => {
                sentence.get_or_insert_default().extend([" ", text.unwrap_or_default()]);
            }
            _ if has_room => found.push((path.to_owned(), text.map(String::from))),
            _ => {}
        }
    })
}

/// What the records of a sample have under one key.
struct Key {
    path: String,
    /// The records that have it, even as null.
    records: usize,
    texts: Vec<String>,
}

impl Key {
    /// `id` is also the code of Indonesian, so the name alone does not tell.
    fn is_id(&self) -> bool {
        let name = self.path.rsplit(['.', '_']).next().unwrap_or_default();
        name.eq_ignore_ascii_case("id") && !self.texts.iter().any(|text| text.trim().contains(' '))
    }

    /// Whether it is part of a span or an answer, such as `spans.0.label`.
    fn is_annotation(&self) -> bool {
        self.path.starts_with("spans.") || self.path.starts_with("answers.")
    }

    fn holds_codes(&self) -> bool {
        self.texts.iter().all(|text| is_code(text.as_bytes()))
    }
}

/// The keys of a sample, in the order in which they first appear.
struct Keys {
    keys: Vec<Key>,
    records: usize,
    first_line: u64,
}

impl Keys {
    fn of(sample: &Sample) -> Self {
        let mut all = Self { keys: Vec::new(), records: 0, first_line: 0 };
        for (number, line) in sample.numbered_lines() {
            let Ok(fields) = fields(line) else { continue };
            all.records += 1;
            if all.records == 1 {
                all.first_line = number;
            }
            for (path, text) in fields {
                let known = all.keys.iter().position(|key| key.path == path);
                let place = known.unwrap_or(all.keys.len());
                if known.is_none() && place < MAX_KEYS {
                    all.keys.push(Key { path, records: 0, texts: Vec::new() });
                }
                if let Some(key) = all.keys.get_mut(place) {
                    key.records += 1;
                    key.texts.extend(text);
                }
            }
        }
        // A key that is always null matters only if it may be a translation that is missing.
        all.keys.retain(|key| !key.texts.is_empty() || is_column_name(key.path.as_bytes()));
        all
    }

    fn path_of(&self, column: &Column) -> Option<String> {
        match column {
            Column::Name(path) => Some(path.clone()),
            Column::Index(index) => self.keys.get(*index).map(|key| key.path.clone()),
        }
    }

    /// The only keys that can be the `wanted` number of texts. `None` if there are too few.
    fn guess(&self, name: &str, wanted: usize) -> Result<Option<BySide<String>>> {
        let mut keys = Vec::from_iter(&self.keys);
        // Each step leaves out some more keys, as long as enough remain.
        let steps: [&dyn Fn(&Key) -> bool; 6] = [
            &|key| !key.is_annotation(),
            &|key| key.path.starts_with("translation."),
            &|key| !(key.is_id() && key.holds_codes()),
            &|key| !key.is_id(),
            &|key| 2 * key.records > self.records,
            // A note may be null in most records, but so may a translation.
            &|key| 2 * key.texts.len() >= self.records || is_column_name(key.path.as_bytes()),
        ];
        for is_kept in steps {
            if keys.iter().filter(|key| is_kept(key)).count() >= wanted {
                keys.retain(|key| is_kept(key));
            }
        }
        if keys.len() > wanted {
            let texts = Vec::from_iter(keys.iter().map(|key| key.texts.join(" ")));
            let named =
                ["source", "target"].map(|name| keys.iter().position(|key| key.path == name));
            let likely = match named {
                [Some(source), Some(target)] => [source, target],
                _ => likeliest_text_columns(&texts),
            };
            let likely = likely.map(|at| printable(keys[at].path.as_bytes(), 60));
            bail!(
                advice: Advice::ChooseColumns { likely: (wanted == 2).then_some(likely) },
                "{name}:{}: the records have more than {}: {}",
                self.first_line,
                if wanted == 2 { "two texts" } else { "one text" },
                listed(keys.iter().map(|key| &key.path))
            );
        }
        if keys.len() < wanted {
            return Ok(None);
        }
        let paths = BySide::new(0, wanted - 1).map(|place| keys[place].path.clone());
        let is_backwards = ["target", "tgt", "trg"].contains(&paths.source.as_str())
            && ["source", "src"].contains(&paths.target.as_str());
        Ok(Some(if is_backwards { paths.swapped() } else { paths }))
    }
}
