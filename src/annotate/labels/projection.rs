//! Carries one column of a sentence's labels across its links.

use std::ops::Range;

use foldhash::HashMap;

use super::{
    brackets,
    scheme::{Style, UNKNOWN},
};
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
    /// A label for each target token. `places` says where each of the source's `labels` belongs.
    pub fn project(
        &self,
        labels: &[&[u8]],
        places: &[Range<usize>],
        style: &Style,
        tally: &mut Tally,
    ) -> Vec<Vec<u8>> {
        if let Some(spans) = brackets::parse(labels).filter(|_| style.reads_brackets()) {
            return brackets::project(&spans, self, places, style.stars_lone_tokens, tally);
        }
        let labels = Vec::from_iter(labels.iter().map(|label| style.name_of(label)));
        let spans = style.spans(&labels);
        let mut lone = Vec::from_iter(
            labels.iter().map(|&label| Some(label).filter(|&it| it != style.outside)),
        );
        spans.iter().for_each(|span| lone[span.tokens.clone()].fill(None));
        let filler = if lone.contains(&None) { style.outside } else { UNKNOWN };
        let winners = self.vote(&lone, places).into_iter();
        let mut projected = Vec::from_iter(winners.map(|label| label.unwrap_or(filler).to_vec()));

        let sources = spans
            .iter()
            .map(|span| places[span.tokens.start].start..places[span.tokens.end - 1].end);
        let found =
            self.project_to_tokens(&Vec::from_iter(sources), &self.projector.whole(), tally);
        for (span, tokens) in spans.iter().zip(found) {
            tokens.inspect(|tokens| style.write(span, &mut projected[tokens.clone()]));
        }
        projected.into_iter().map(|name| style.label_for(name)).collect()
    }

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

    /// A label that marks no span goes to each token that it is linked to. Of several, the
    /// commonest wins, and then the first.
    fn vote<'a>(
        &self,
        labels: &[Option<&'a [u8]>],
        places: &[Range<usize>],
    ) -> Vec<Option<&'a [u8]>> {
        let mut links = self.links.to_vec();
        links.sort_unstable();
        links.dedup();
        let mut winners = vec![(0, None); self.tokens.target.len()];
        let mut votes: HashMap<(u32, &[u8]), u32> = HashMap::default();
        for link in links {
            let labelled = tokens_in(places, &self.projector.tokens.source[link.source as usize]);
            let Some(&Some(label)) = labels[labelled].first() else { continue };
            let votes = votes.entry((link.target, label)).or_default();
            *votes += 1;
            let winner = &mut winners[link.target as usize];
            if *votes > winner.0 {
                *winner = (*votes, Some(label));
            }
        }
        winners.into_iter().map(|(_, label)| label).collect()
    }
}
