//! Carries one column of a sentence's labels across its links.

use std::ops::Range;

use foldhash::HashMap;

use super::{
    brackets,
    pair::Pair,
    scheme::{Style, UNKNOWN},
};
use crate::annotate::{job::Tally, projector::tokens_in};

/// A label for each target token. `places` says where each of the source's `labels` belongs.
pub fn project(
    pair: &Pair,
    labels: &[&[u8]],
    places: &[Range<usize>],
    style: &Style,
    tally: &mut Tally,
) -> Vec<Vec<u8>> {
    if let Some(spans) = brackets::parse(labels).filter(|_| style.reads_brackets()) {
        return brackets::project(&spans, pair, places, style.stars_lone_tokens, tally);
    }
    let labels = Vec::from_iter(labels.iter().map(|label| style.name_of(label)));
    let spans = style.spans(&labels);
    let mut lone =
        Vec::from_iter(labels.iter().map(|&label| Some(label).filter(|&it| it != style.outside)));
    spans.iter().for_each(|span| lone[span.tokens.clone()].fill(None));
    let filler = if lone.contains(&None) { style.outside } else { UNKNOWN };
    let winners = vote(pair, &lone, places).into_iter();
    let mut projected = Vec::from_iter(winners.map(|label| label.unwrap_or(filler).to_vec()));

    let sources =
        spans.iter().map(|span| places[span.tokens.start].start..places[span.tokens.end - 1].end);
    let found = pair.project_to_tokens(&Vec::from_iter(sources), &pair.projector.whole(), tally);
    for (span, tokens) in spans.iter().zip(found) {
        tokens.inspect(|tokens| style.write(span, &mut projected[tokens.clone()]));
    }
    projected.into_iter().map(|name| style.label_for(name)).collect()
}

/// A label that marks no span goes to each token that it is linked to. Of several, the
/// commonest wins, and then the first.
fn vote<'a>(
    pair: &Pair,
    labels: &[Option<&'a [u8]>],
    places: &[Range<usize>],
) -> Vec<Option<&'a [u8]>> {
    let mut links = pair.links.to_vec();
    links.sort_unstable();
    links.dedup();
    let mut winners = vec![(0, None); pair.tokens.target.len()];
    let mut votes: HashMap<(u32, &[u8]), u32> = HashMap::default();
    for link in links {
        let labelled = tokens_in(places, &pair.projector.tokens.source[link.source as usize]);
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
