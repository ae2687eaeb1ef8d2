//! Labels in CoNLL columns: which column holds what, and the same columns for the target.

use std::ops::Range;

use super::{offsets, pair::Pair, scheme::UNKNOWN};
use crate::text::{conll::Block, raw::without_spaces};

/// The columns of CoNLL-U that make no sense in another sentence.
const NOT_CARRIED: [&[u8]; 5] = [b"LEMMA", b"HEAD", b"DEPREL", b"DEPS", b"MISC"];

#[derive(Clone, Copy, PartialEq)]
enum Role {
    /// It counts the rows, from this number.
    Number(usize),
    Token,
    Label,
    NotCarried,
}

/// What the columns of a file hold.
pub struct Columns {
    roles: Vec<Role>,
}

impl Columns {
    /// The columns as `block`, which is about `pair`, shows them. Only the file's `first` block names them.
    pub fn of(block: &Block, first: &Block, pair: &Pair) -> Self {
        let width = block.width();
        let mut roles = vec![Role::Label; width];
        let names = first.column_names().unwrap_or_default();
        for (role, _) in roles.iter_mut().zip(&names).filter(|(_, name)| NOT_CARRIED.contains(name))
        {
            *role = Role::NotCarried;
        }
        let fit = |&column: &usize| {
            (places_by_column(block, column, pair).is_some(), matches(block, column, pair))
        };
        let is_numbered = width > 2 && block.first_number(0).is_some();
        let named = names.iter().position(|&name| name == b"FORM").filter(|&column| column < width);
        let token = named.or_else(|| (usize::from(is_numbered)..width).rev().max_by_key(fit));
        if let Some(token) = token.filter(|_| width > 1) {
            roles[token] = Role::Token;
            // OntoNotes has a document and a part before the number of a row.
            let counting =
                (0..token).rev().find_map(|column| Some((column, block.first_number(column)?)));
            if let Some((column, first)) = counting.filter(|_| width > 2) {
                roles[column] = Role::Number(first);
            }
        }
        Self { roles }
    }

    pub fn width(&self) -> usize {
        self.roles.len()
    }

    fn token(&self) -> Option<usize> {
        self.roles.iter().position(|&role| role == Role::Token)
    }

    /// Where each row's token is in the source, if the file names the source's tokens.
    pub fn named_places(&self, block: &Block, pair: &Pair) -> Option<Vec<Range<usize>>> {
        places_by_column(block, self.token()?, pair)
    }

    /// Whether most of the tokens that the file names differ from the source's, place by place.
    pub fn has_other_tokens(&self, block: &Block, pair: &Pair) -> bool {
        self.token()
            .is_some_and(|column| 2 * matches(block, column, pair) < pair.tokens.source.len())
    }

    /// Appends the same sentence for the target. `project` is given each column of labels, with its index.
    pub fn rewrite<E>(
        &self,
        block: &Block,
        target: &[&[u8]],
        out: &mut Vec<u8>,
        mut project: impl FnMut(usize, &[&[u8]]) -> Result<Vec<Vec<u8>>, E>,
    ) -> Result<(), E> {
        let column = |index: usize| {
            Ok(match self.roles.get(index).unwrap_or(&Role::Label) {
                Role::Number(first) => {
                    (0..target.len()).map(|row| (first + row).to_string().into()).collect()
                }
                Role::Token => {
                    target.iter().map(|token| without_spaces(token).into_owned()).collect()
                }
                Role::NotCarried => vec![UNKNOWN.to_vec(); target.len()],
                Role::Label => project(index, &block.column(index))?,
            })
        };
        let columns = (0..block.width()).map(column).collect::<Result<Vec<Vec<Vec<u8>>>, E>>()?;
        let mut text = Some(target.join(&b' '));
        for comment in block.comments {
            match text.take_if(|_| comment.starts_with(b"# text =")) {
                Some(text) => out.extend([b"# text = ", &*text].concat()),
                None => out.extend(comment),
            }
            out.push(b'\n');
        }
        for row in 0..target.len() {
            out.extend(
                Vec::from_iter(columns.iter().map(|cells| &*cells[row])).join(&block.separator),
            );
            out.push(b'\n');
        }
        out.push(b'\n');
        Ok(())
    }
}

/// How many of the source's tokens a column has in their places.
fn matches(block: &Block, column: usize, pair: &Pair) -> usize {
    let is_same =
        |(cell, token): &(&[u8], &&[u8])| cell.eq_ignore_ascii_case(&without_spaces(token));
    block.column(column).into_iter().zip(&pair.tokens.source).filter(is_same).count()
}

/// The source may have the words of a contraction, or the contraction itself, which they then share.
fn places_by_column(block: &Block, column: usize, pair: &Pair) -> Option<Vec<Range<usize>>> {
    let words = block.column(column);
    offsets::locate(&words, pair).or_else(|| {
        let mut contractions = block.contractions.iter().peekable();
        let mut written = Vec::new();
        let mut written_index_of_word = Vec::new();
        while let Some(&word) = words.get(written_index_of_word.len()) {
            let first = written_index_of_word.len();
            let (form, end) = match contractions.next_if(|(_, rows)| rows.start == first) {
                Some((row, rows)) => {
                    (*row.cells.get(column)?, rows.end.clamp(first + 1, words.len()))
                }
                None => (word, first + 1),
            };
            written_index_of_word.resize(end, written.len());
            written.push(form);
        }
        let places = offsets::locate(&written, pair)?;
        Some(written_index_of_word.into_iter().map(|index| places[index].clone()).collect())
    })
}
