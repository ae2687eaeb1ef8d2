//! One sentence in CoNLL columns: a row for each token, perhaps after comments.

use super::projection::UNKNOWN;
use crate::{
    error::Result,
    text::{raw::without_spaces, split::Split},
};

/// CoNLL-U's number of columns, and those that make sense in another sentence: UPOS, XPOS, FEATS.
const CONLL_U: (usize, [usize; 3]) = (10, [3, 4, 5]);

/// Whether `line` is the row that starts a document in CoNLL-2003.
pub fn starts_document(line: &[u8]) -> bool {
    line.starts_with(b"-DOCSTART-")
}

pub struct Sentence<'a> {
    pub comments: &'a [Vec<u8>],
    /// The index of each token's line in the block, and its cells.
    pub rows: Vec<(usize, Vec<&'a [u8]>)>,
    separator: u8,
}

/// What the columns of a file hold. The rest are labels.
#[derive(Clone, Copy)]
pub struct Columns {
    pub width: usize,
    /// Whether the first counts the tokens from 1.
    is_numbered: bool,
    token: Option<usize>,
}

impl<'a> Sentence<'a> {
    /// Reads the lines of `block`, which should be about `tokens`.
    pub fn new(block: &'a [Vec<u8>], tokens: &[&[u8]]) -> Self {
        let separator =
            if block.last().is_some_and(|line| line.contains(&b'\t')) { b'\t' } else { b' ' };
        let cells = |line: &'a Vec<u8>| match separator {
            b'\t' => {
                line.trim_ascii_end().split(|&byte| byte == b'\t').map(<[u8]>::trim_ascii).collect()
            }
            _ => Split::Ascii.tokens(line),
        };
        let hashes = |line: &&[u8]| line.starts_with(b"#");
        let comments = block.iter().map(Vec::as_slice).take_while(hashes).count();
        // A hashtag is a token, unless the file does not start its rows with tokens.
        let hashtags = tokens.iter().copied().take_while(hashes).count().min(comments);
        let is_token = |(line, token): (&'a Vec<u8>, &&[u8])| cells(line).first() == Some(token);
        let are_tokens = block[comments - hashtags..comments].iter().zip(tokens).all(is_token)
            && block.len() - (comments - hashtags) == tokens.len();
        let comments = if are_tokens { comments - hashtags } else { comments };
        let mut rows = Vec::from_iter(block.iter().map(cells).enumerate().skip(comments));
        // CoNLL-U gives contractions and empty nodes rows of their own, such as 1-2 and 8.1.
        let is_extra = |id: &[u8]| id.iter().any(|byte| b"-.".contains(byte));
        if rows.first().is_some_and(|(_, cells)| {
            cells.len() == CONLL_U.0 && matches!(cells[0], b"1" | [b'1', b'-', ..] | b"0.1")
        }) {
            rows.retain(|(_, cells)| !is_extra(cells[0]));
        }
        Self { comments: &block[..comments], rows, separator }
    }

    /// The first row that does not have `width` cells.
    pub fn ragged_row(&self, width: usize) -> Option<&(usize, Vec<&'a [u8]>)> {
        self.rows.iter().find(|(_, cells)| cells.len() != width)
    }

    fn column(&self, index: usize) -> impl Iterator<Item = &'a [u8]> {
        self.rows.iter().map(move |(_, cells)| cells.get(index).copied().unwrap_or_default())
    }

    /// How many of `tokens` a column has in their places.
    fn matches(&self, column: usize, tokens: &[&[u8]]) -> usize {
        self.column(column)
            .zip(tokens)
            .filter(|(cell, token)| cell.eq_ignore_ascii_case(&without_spaces(token)))
            .count()
    }

    /// How many of `tokens` the column of tokens, if there is one, does not have in their places.
    pub fn other_tokens(&self, columns: Columns, tokens: &[&[u8]]) -> usize {
        columns.token.map_or(0, |column| tokens.len() - self.matches(column, tokens))
    }

    /// Whether most tokens differ. A few may just be escaped.
    pub fn has_other_tokens(&self, columns: Columns, tokens: &[&[u8]]) -> bool {
        2 * self.other_tokens(columns, tokens) > tokens.len()
    }

    /// The columns, as far as this sentence shows them.
    pub fn columns(&self, tokens: &[&[u8]]) -> Columns {
        let width = self.rows.first().map_or(0, |(_, cells)| cells.len());
        let counts = (1..)
            .zip(self.column(0))
            .all(|(id, cell): (usize, _)| cell == id.to_string().as_bytes());
        let is_numbered = width > 2 && counts;
        let candidates = (usize::from(is_numbered)..width).filter(|_| width > 1);
        let token = candidates.rev().max_by_key(|&column| self.matches(column, tokens));
        Columns { width, is_numbered, token }
    }

    /// Appends the same sentence for `target`, with each column of labels put through `project`.
    pub fn rewrite(
        &self,
        Columns { width, is_numbered, token }: Columns,
        target: &[&[u8]],
        out: &mut Vec<u8>,
        mut project: impl FnMut(&[&[u8]]) -> Result<Vec<Vec<u8>>>,
    ) -> Result<()> {
        let is_conll_u = is_numbered && width == CONLL_U.0;
        let column = |index: usize| {
            Ok(match index {
                0 if is_numbered => (1..=target.len()).map(|id| id.to_string().into()).collect(),
                _ if Some(index) == token => {
                    target.iter().map(|token| without_spaces(token).into_owned()).collect()
                }
                _ if is_conll_u && !CONLL_U.1.contains(&index) => {
                    vec![UNKNOWN.to_vec(); target.len()]
                }
                _ => project(&Vec::from_iter(self.column(index)))?,
            })
        };
        let columns = (0..width).map(column).collect::<Result<Vec<Vec<Vec<u8>>>>>()?;
        let mut text = Some(target.join(&b' '));
        for comment in self.comments {
            match text.take_if(|_| comment.starts_with(b"# text =")) {
                Some(text) => out.extend([b"# text = ", &*text].concat()),
                None => out.extend(comment),
            }
            out.push(b'\n');
        }
        for row in 0..target.len() {
            out.extend(
                Vec::from_iter(columns.iter().map(|cells| &*cells[row])).join(&self.separator),
            );
            out.push(b'\n');
        }
        out.push(b'\n');
        Ok(())
    }
}
