//! Reading GIZA++'s A3 files, which give each pair three lines:
//!
//! ```text
//! # Sentence pair (1) source length 1 target length 2 alignment score : 0.02
//! the house
//! NULL ({ 1 }) dom ({ 2 })
//! ```
//!
//! The second line is the generated sentence. The third has each given word with the positions,
//! counted from 1, that it generates. Nothing in a file says which direction it holds.

use super::{
    Link,
    line::{Fault, LinkLine, MAX_POSITION, position},
};
use crate::sides::BySide;

const HEADER: &[u8] = b"# Sentence pair";

pub fn is_header(line: &[u8]) -> bool {
    line.trim_ascii_start().starts_with(HEADER)
}

/// The number that a header gives its pair.
pub fn pair_number(header: &[u8]) -> Option<u64> {
    str::from_utf8(header).ok()?.split(['(', ')']).nth(1)?.parse().ok()
}

/// The second and third line of a record, which holds them with a line feed between.
pub fn sentences(record: &[u8]) -> (&[u8], &[u8]) {
    let at = memchr::memchr(b'\n', record).unwrap_or(record.len());
    (&record[..at], record.get(at + 1..).unwrap_or_default())
}

/// Reads a record as a forward file has it: the given words are the source.
pub fn parse(record: &[u8], line: &mut LinkLine) -> Result<(), Fault> {
    let tokens = |text| <[u8]>::split(text, u8::is_ascii_whitespace).filter(|t| !t.is_empty());
    let (generated, given) = sentences(record);
    let generated = tokens(generated).count();
    let mut given = tokens(given);
    let malformed = || Fault::Other("expected `NULL ({ 1 }) word ({ 2 3 })`, as in A3".into());
    line.clear();
    // NULL is word 0.
    let mut words = 0;
    while given.next().is_some() {
        if given.next() != Some(b"({") {
            return Err(malformed());
        }
        if words > MAX_POSITION + 1 {
            return Err(Fault::Other(format!("the sentence goes past position {MAX_POSITION}")));
        }
        loop {
            let token = given.next().ok_or_else(malformed)?;
            if token == b"})" {
                break;
            }
            let Some((place, [])) = position(token) else { return Err(malformed()) };
            if !(1..=generated).contains(&(place as usize)) {
                let fault = format!("position {place} is outside the {generated} tokens above");
                return Err(Fault::Other(fault));
            }
            if words > 0 {
                line.columns[0].push(Link { source: words - 1, target: place - 1 });
            }
        }
        words += 1;
    }
    line.lengths = Some(BySide::new(words.saturating_sub(1) as usize, generated));
    Ok(())
}
