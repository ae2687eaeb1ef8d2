//! Finds the last token of one of Marian's vocabularies.
//!
//! Marian sizes a shortlist by the highest source id in it, and then indexes it by any source id.
//! So a table must mention the last token, which a corpus need not hold.

use std::{collections::HashMap, io::Read, path::Path};

use crate::{
    error::{Context, Result, bail},
    text::input,
};

const MAX_BYTES: u64 = 256 << 20;

/// Reads a SentencePiece model, JSON or YAML of `token: id`, or text with a token on each line.
pub fn last_token(path: &Path) -> Result<Vec<u8>> {
    let name = input::display_name(path);
    let mut bytes = Vec::new();
    let read = input::open_file(path)?.take(MAX_BYTES + 1).read_to_end(&mut bytes);
    if read.context(|| format!("cannot read {name}"))? as u64 > MAX_BYTES {
        bail!("{name} is over {} MiB, so it is not a vocabulary", MAX_BYTES >> 20);
    }
    let text = str::from_utf8(&bytes).ok().map(|text| text.trim_start_matches('\u{feff}'));
    let last = last_piece(&bytes).map(Vec::from).or_else(|| last_in_text(text?).map(Vec::from));
    match last {
        Some(token) if !token.is_empty() && !token.iter().any(u8::is_ascii_whitespace) => Ok(token),
        _ => bail!(
            "{name} is not a vocabulary: expected a SentencePiece model, `token: id` as YAML or \
             JSON, or a token on each line"
        ),
    }
}

/// A model is a protocol buffer. Its pieces come first, each as a field 1 whose field 1 is the text.
fn last_piece(mut model: &[u8]) -> Option<&[u8]> {
    let mut last = None;
    while let Some((piece, rest)) = first_field(model) {
        (last, model) = (Some(first_field(piece)?.0), rest);
    }
    // Field 2, the trainer's settings, shows that the file was not cut short.
    last.filter(|_| model.starts_with(&[0x12]))
}

/// The bytes of a length-delimited field 1 at the start of `message`, and what follows it.
fn first_field(message: &[u8]) -> Option<(&[u8], &[u8])> {
    let rest = message.strip_prefix(&[0x0a])?;
    let digits = 1 + rest.iter().take(4).position(|&byte| byte < 0x80)?;
    let length =
        rest[..digits].iter().rev().fold(0, |high, byte| high << 7 | usize::from(byte & 0x7f));
    rest[digits..].split_at_checked(length)
}

fn last_in_text(text: &str) -> Option<String> {
    if let Ok(ids) = serde_json::from_str::<HashMap<String, u64>>(text) {
        return ids.into_iter().map(|(token, id)| (id, token)).max().map(|(_, token)| token);
    }
    let lines = || text.split(['\n', '\r']).map(str::trim_ascii).filter(|line| !line.is_empty());
    let ids = lines().filter_map(|line| {
        let (token, id) = line.rsplit_once(": ")?;
        Some((id.trim().parse::<u64>().ok()?, token))
    });
    let Some((_, token)) = ids.max() else {
        // spm_export_vocab puts a tab and a score after each piece.
        return lines().next_back()?.split('\t').next().map(String::from);
    };
    match token.as_bytes() {
        [b'"', .., b'"'] => serde_json::from_str(token).ok(),
        [b'\'', .., b'\''] => Some(token[1..token.len() - 1].replace("''", "'")),
        _ => Some(token.into()),
    }
}
