//! Streams the entries of gettext's PO files.
//!
//! The crates for PO read a whole file, or stop at its first fault. Here a fault costs one entry,
//! and each entry's place is known, so that it can be copied.

mod entry;
mod strings;

use encoding_rs::{Encoding, UTF_8};
use memchr::memmem;

use self::entry::Entry;
use super::{encoding, lines::Lines, problems::printable, segment::Record};
use crate::{
    advice::Advice,
    error::{Result, bail},
    sides::BySide,
};

pub struct Po {
    /// That of the last header, unless the text has been decoded already.
    charset: &'static Encoding,
    /// The target's is empty if no header names it.
    pub languages: BySide<String>,
}

impl Default for Po {
    fn default() -> Self {
        // By gettext's convention, a program's own messages are in English.
        Self { charset: UTF_8, languages: BySide::new("en".into(), String::new()) }
    }
}

impl Po {
    /// Whether an entry can be read from `lines` without waiting for more input.
    pub fn has_waiting(lines: &Lines) -> bool {
        let unread = lines.unread().trim_ascii_start();
        [&b"\n\n"[..], b"\n\r\n"].iter().any(|blank| memmem::find(unread, blank).is_some())
    }

    /// The next entry that is no header. `None` at the end of the file.
    pub fn read(&mut self, lines: &mut Lines) -> Result<Option<Record>> {
        loop {
            let start = lines.position();
            let entry = self.read_entry(lines)?;
            let Some(line) = entry.line else { return Ok(None) };
            match entry.header() {
                Some(header) => self.take_header(&header, lines, line)?,
                None => {
                    return Ok(Some(Record {
                        segments: entry.segments(),
                        line,
                        start,
                        filler: None,
                    }));
                }
            }
        }
    }

    /// An entry has the comments before it and the blank lines after it.
    fn read_entry(&self, lines: &mut Lines) -> Result<Entry> {
        let mut entry = Entry::default();
        while lines.peek()?.is_some_and(|next| !entry.ends_before(next)) {
            let Some(line) = lines.next_line()? else { break };
            let is_blank = line.bytes.trim_ascii().is_empty();
            entry.add(&line, self.charset);
            // Whoever writes to a pipe may await this entry's answer before sending the next.
            if is_blank && entry.has_translation() && !lines.has_more_after(0) {
                break;
            }
        }
        Ok(entry)
    }

    fn take_header(&mut self, header: &str, lines: &Lines, line: u64) -> Result<()> {
        let field = |wanted: &str| {
            let mut fields = header.lines().filter_map(|line| line.split_once(':'));
            let found = fields.find(|(name, _)| name.trim().eq_ignore_ascii_case(wanted));
            found.map(|(_, value)| value.trim()).filter(|value| !value.is_empty())
        };
        *self = Self::default();
        self.languages.target = field("Language").unwrap_or_default().into();
        if let Some(language) = field("X-Source-Language").filter(|&it| it != "C") {
            self.languages.source = language.into();
        }
        let content_type = field("Content-Type").unwrap_or_default().to_ascii_lowercase();
        let label = content_type
            .split_once("charset=")
            .map(|(_, label)| label.trim_matches(['"', ';', ' ']));
        // A template has `CHARSET` for the translator to replace, and UTF-8 often passes for ASCII.
        let is_named = |label: &&str| !["charset", "ascii", "us-ascii", ""].contains(label);
        if let Some(label) = label.filter(is_named).filter(|_| !lines.has_known_encoding()) {
            let Some(charset) = encoding::named(label) else {
                bail!(
                    advice: Advice::StateEncoding,
                    "{}:{line}: the header has the unknown charset `{}`", lines.name(), printable(label.as_bytes(), 40)
                );
            };
            self.charset = charset.output_encoding();
        }
        Ok(())
    }
}
