//! The sentence pair that labels are carried across.

use std::ops::Range;

use crate::{
    annotate::{
        job::Tally,
        projector::{Projector, tokens_in},
    },
    links::Link,
    sides::BySide,
};

pub struct Pair<'a> {
    /// Counted from 1.
    pub line: u64,
    /// Those that the links count.
    pub tokens: BySide<Vec<&'a [u8]>>,
    pub links: &'a [Link],
    pub projector: Projector<'a>,
}

impl Pair<'_> {
    /// The target tokens of each of `spans`. No token goes to two of them.
    pub fn project_to_tokens(
        &self,
        spans: &[Range<usize>],
        within: &BySide<Range<usize>>,
        tally: &mut Tally,
    ) -> Vec<Option<Range<usize>>> {
        let mut is_taken = vec![false; self.tokens.target.len()];
        let mut take = |span: Range<usize>| {
            let mut free =
                tokens_in(&self.projector.tokens.target, &span).filter(|&token| !is_taken[token]);
            let first = free.next()?;
            let tokens = first..free.next_back().unwrap_or(first) + 1;
            is_taken[tokens.clone()].fill(true);
            Some(tokens)
        };
        let found = self.projector.project_apart(spans, within).into_iter();
        found
            .map(|found| take(found?.span))
            .inspect(|tokens| tally.count(self.line, tokens.is_some()))
            .collect()
    }
}
