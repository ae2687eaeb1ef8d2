//! One pair's links as a line of JSON, as `--format jsonl` prints it.

use serde::{Deserialize, de::IgnoredAny};

use super::{
    Link,
    line::{Fault, LinkLine, MAX_POSITION},
};
use crate::sides::BySide;

/// Whether `line` is an object, and not a sentence that starts with a brace.
pub fn is_record(line: &[u8]) -> bool {
    let line = line.trim_ascii();
    line.ends_with(b"}")
        && line.strip_prefix(b"{").is_some_and(|rest| rest.trim_ascii_start().starts_with(b"\""))
}

#[derive(Deserialize)]
struct Record {
    source: Option<Side>,
    target: Option<Side>,
    links: Option<Vec<[u32; 2]>>,
    #[serde(default)]
    probabilities: Vec<f32>,
    forward_links: Option<Vec<[u32; 2]>>,
    reverse_links: Option<Vec<[u32; 2]>>,
}

#[derive(Deserialize)]
#[serde(untagged)]
enum Side {
    Tokens(Vec<IgnoredAny>),
    Other(IgnoredAny),
}

pub fn parse(text: &[u8], line: &mut LinkLine) -> Result<(), Fault> {
    line.clear();
    if text.trim_ascii().is_empty() {
        return Ok(());
    }
    let record: Record = serde_json::from_slice(text).map_err(|error| {
        let cause = error.to_string().replace(" at line 1 column", " at byte");
        Fault::Other(format!("the line is not a JSON record of links: {cause}"))
    })?;
    let columns = match (record.links, record.forward_links, record.reverse_links) {
        (Some(links), ..) => [links, Vec::new()],
        (None, Some(forward), Some(reverse)) => {
            line.has_two_columns = true;
            [forward, reverse]
        }
        _ => return Err(Fault::Other("the record has no `links`; is this the corpus?".into())),
    };
    for (column, links) in line.columns.iter_mut().zip(columns) {
        column.extend(links.into_iter().map(|[source, target]| Link { source, target }));
    }
    if let Some(link) = line.links().find(|link| link.source.max(link.target) > MAX_POSITION) {
        return Err(Fault::TooHigh(link.to_string()));
    }
    if record.probabilities.len() == line.columns[0].len() {
        line.probabilities = record.probabilities;
    }
    // A line that was skipped has no tokens.
    let length = |side| match side {
        Some(Side::Tokens(tokens)) if !tokens.is_empty() => Some(tokens.len()),
        _ => None,
    };
    line.lengths = BySide::new(record.source, record.target).map(length).complete();
    Ok(())
}
