//! One entry of a PO file, built from its lines.

use encoding_rs::Encoding;

use super::strings::{decoded, take_string};
use crate::{
    sides::BySide,
    text::{
        lines::{BYTE_ORDER_MARK, Line, MAX_LINE_BYTES},
        problems::{Problem, printable},
        segment::Segment,
    },
};

/// No language has more than six plural forms.
const MAX_FORMS: usize = 64;

#[derive(Default)]
pub struct Entry {
    /// That of its first keyword. `None` while it has only comments.
    pub line: Option<u64>,
    context: Option<Vec<u8>>,
    singular: Option<Vec<u8>>,
    plural: Option<Vec<u8>>,
    translations: Vec<Vec<u8>>,
    bytes: usize,
    is_fuzzy: bool,
    is_obsolete: bool,
    /// The first thing that is wrong with it.
    fault: Option<String>,
}

/// What a line holds, once any `#~` of an obsolete entry is taken off.
enum Content<'a> {
    Comment(&'a [u8]),
    Code { code: &'a [u8], is_obsolete: bool },
}

impl<'a> Content<'a> {
    fn of(line: &'a [u8]) -> Self {
        let line = line.strip_prefix(BYTE_ORDER_MARK).unwrap_or(line).trim_ascii();
        let is_code = |rest: &&[u8]| rest.starts_with(b"msg") || rest.starts_with(b"\"");
        match line.strip_prefix(b"#~").map(<[u8]>::trim_ascii_start).filter(is_code) {
            Some(code) => Self::Code { code, is_obsolete: true },
            None if line.starts_with(b"#") || line.starts_with(b"domain ") => Self::Comment(line),
            None => Self::Code { code: line, is_obsolete: false },
        }
    }
}

/// The keyword that `code` starts with, and the rest.
fn split_keyword(code: &[u8]) -> (&[u8], &[u8]) {
    let (keyword, rest) = code.split_at(memchr::memchr(b'"', code).unwrap_or(code.len()));
    (keyword.trim_ascii(), rest)
}

impl Entry {
    pub fn has_translation(&self) -> bool {
        !self.translations.is_empty()
    }

    /// Whether `line` belongs to the next entry.
    pub fn ends_before(&self, line: &[u8]) -> bool {
        let has_text = self.singular.is_some() || self.has_translation();
        match Content::of(line) {
            Content::Comment(_) => has_text,
            Content::Code { code, .. } => {
                has_text && matches!(split_keyword(code).0, b"msgctxt" | b"msgid")
            }
        }
    }

    pub fn add(&mut self, line: &Line, charset: &'static Encoding) {
        let outcome = match Content::of(line.bytes) {
            _ if line.too_long => Err("the line is over 1 MiB".into()),
            Content::Comment(comment) => {
                let flags = comment.strip_prefix(b"#,").unwrap_or_default();
                self.is_fuzzy |=
                    flags.split(|&it| it == b',').any(|it| it.trim_ascii() == b"fuzzy");
                return;
            }
            Content::Code { code: b"", .. } => return,
            Content::Code { code, is_obsolete } => {
                self.is_obsolete |= is_obsolete;
                // In Shift JIS and Big5, half of a character can look like a backslash.
                self.add_code(&decoded(code, charset), charset)
            }
        };
        self.line.get_or_insert(line.number);
        if let Err(cause) = outcome {
            self.fault.get_or_insert(format!("in the entry's line {}, {cause}", line.number));
        }
    }

    fn add_code(&mut self, mut code: &[u8], charset: &'static Encoding) -> Result<(), String> {
        self.bytes += code.len();
        while !code.is_empty() && !code.starts_with(b"#") {
            let (keyword, rest) = split_keyword(code);
            if !keyword.is_empty() {
                self.begin(keyword)?;
            }
            if self.bytes > MAX_LINE_BYTES {
                return Err("the text is over 1 MiB".into());
            }
            let earlier = [&mut self.plural, &mut self.singular, &mut self.context];
            let text =
                self.translations.last_mut().or(earlier.into_iter().find_map(Option::as_mut));
            let text = text.ok_or("a string has no keyword before it")?;
            // The string may be on the next line.
            code = if rest.is_empty() { rest } else { take_string(rest, charset, text)? };
            code = code.trim_ascii_start();
        }
        Ok(())
    }

    fn begin(&mut self, keyword: &[u8]) -> Result<(), String> {
        let has_id = self.singular.is_some();
        let is_form = keyword.strip_prefix(b"msgstr").is_some_and(|index| {
            index.is_empty() || index.trim_ascii_start().starts_with(b"[") && index.ends_with(b"]")
        });
        match keyword {
            b"msgctxt" if !has_id => self.context = Some(Vec::new()),
            b"msgid" if !has_id => self.singular = Some(Vec::new()),
            b"msgid_plural" if has_id && !self.has_translation() => self.plural = Some(Vec::new()),
            _ if is_form && self.accepts_form() => self.translations.push(Vec::new()),
            _ => return Err(format!("`{}` is not expected", printable(keyword, 30))),
        }
        Ok(())
    }

    fn accepts_form(&self) -> bool {
        let most = if self.plural.is_some() { MAX_FORMS } else { 1 };
        self.translations.len() < most
    }

    /// The text of the file's header, if this is that entry.
    pub fn header(&self) -> Option<String> {
        let is_header = self.singular.as_ref().is_some_and(Vec::is_empty)
            && self.context.is_none()
            && !self.is_obsolete;
        let text = self.translations.first().filter(|_| is_header)?;
        Some(String::from_utf8_lossy(text).into())
    }

    /// One for each `msgstr`. The first translates the singular, and any others the plural.
    pub fn segments(self) -> Vec<Segment> {
        let lack = match (&self.singular, self.has_translation()) {
            (None, _) => Some("the entry has no `msgid`".into()),
            (_, false) => Some("the entry has no `msgstr`".into()),
            _ => None,
        };
        let problem = match self.fault.or(lack) {
            Some(cause) if !self.is_obsolete => Some(Problem::Malformed(cause.into())),
            _ => (self.is_fuzzy || self.is_obsolete).then_some(Problem::Untranslated),
        };
        if let Some(problem) = problem {
            let forms = 0..self.translations.len().max(1);
            return forms.map(|_| Segment::bad(problem.clone())).collect();
        }
        let segment = |(index, target): (usize, Vec<u8>)| {
            let source = if index == 0 { &self.singular } else { &self.plural };
            match target.trim_ascii().is_empty() {
                true => Segment::bad(Problem::Untranslated),
                false => Segment::new(Ok(BySide::new(source.clone().unwrap_or_default(), target))),
            }
        };
        self.translations.into_iter().enumerate().map(segment).collect()
    }
}
