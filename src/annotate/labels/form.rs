//! The layouts of a file of labels, and how to tell them apart.

use strum::{EnumMessage, IntoStaticStr, VariantArray};

use super::{columns::Columns, pair::Pair};
use crate::{
    links::json::is_record,
    text::{
        conll::{self, Block},
        split::Split,
    },
};

/// The most columns of one sentence in CoNLL form.
pub const MAX_COLUMNS: usize = 100;

/// How a file of labels is laid out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumMessage, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub enum Form {
    /// A line for each line of the corpus, with spaces between the labels
    Lines,
    /// A row for each token, and a blank line after each sentence
    Conll,
    /// A record for each line of the corpus, with a list of tokens and lists of labels
    Jsonl,
}

impl Form {
    /// The form in which a file's first lines fit the first pair.
    pub fn recognise(sample: &[Vec<u8>], pair: &Pair) -> Self {
        let is_blank = |line: &Vec<u8>| line.trim_ascii().is_empty();
        let start = sample.iter().position(|line| !is_blank(line)).unwrap_or_default();
        let Some(lines) = sample[start..].split(is_blank).next().filter(|it| !it.is_empty()) else {
            return Self::Lines;
        };
        if is_record(&lines[0]) {
            return Self::Jsonl;
        } else if lines.iter().any(|line| conll::marks_document(line)) {
            return Self::Conll;
        }
        let block = Block::new(lines, None);
        let tokens = pair.tokens.source.len();
        let is_table = block.ragged_row(block.width()).is_none() && !block.rows.is_empty();
        let has_end = start + lines.len() < sample.len();
        let names_tokens = || {
            block.width() <= MAX_COLUMNS
                && Columns::of(&block, &block, pair).named_places(&block, pair).is_some()
        };
        let own_line =
            sample.get(pair.line as usize - 1).map(|text| Split::Ascii.tokens(text).len());
        let is_conll = match (is_table && block.rows.len() == tokens, own_line == Some(tokens)) {
            _ if is_table && names_tokens() => true,
            // As many columns as tokens. If the tokens do not tell, the blank line does.
            (true, true) => block.width() == 1 && has_end && pair.line == 1,
            // An error is coming, or the first block is about a line that was skipped.
            (false, false) => is_table && has_end || !block.comments.is_empty(),
            (fits_rows, _) => fits_rows,
        };
        if is_conll { Self::Conll } else { Self::Lines }
    }
}
