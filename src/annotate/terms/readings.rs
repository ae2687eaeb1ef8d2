//! The stretches of the target that may translate one occurrence of a term, and how far each is
//! to be believed.
//!
//! The weights are log-odds. They were fitted on every other term of the sets in
//! docs/reference/terms.md.

use std::ops::Range;

use super::{linked::LinkedCorpus, words::Words};
use crate::{
    annotate::projector::{HOPELESS, ProbableLink, Projector, tokens_in},
    sides::BySide,
};

const MOST_RIVALS: usize = 4;
const LEAST_CONFIDENCE: f32 = 0.003;

// For the links. A good reading translates each word of the term, and nothing else.
const LINKED_FROM_OUTSIDE: f32 = -1.5;
const TERM_LINKED_ELSEWHERE: f32 = -0.84;
const LEAST_COVERED_WORD: f32 = 0.55;
const UNLINKED_WORD: f32 = -0.64;
/// More stray links than this are no worse.
const MOST_STRAY: f32 = 1.5;

// For where it stands. No word before a term changes its meaning or its case.
const TERM_OPENS: f32 = 0.75;
const LOG_OPENING_SHARE: f32 = 0.65;
const LOG_CLOSING_SHARE: f32 = 0.38;

/// For the first part of a compound whose rest translates a word outside the term.
const CUTS_COMPOUND: f32 = -1.65;
const LEAST_COMPOUND_LINK: f32 = 0.3;
const LEAST_COMPOUND_LETTERS: usize = 5;

pub struct Reading {
    /// In the target: the position of its first token, and its bytes.
    pub start: usize,
    pub span: Range<usize>,
    /// The projector's, and the odds with all else taken in.
    pub confidence: f32,
    pub odds: f32,
    /// How well it shows the term and no more, from 0 to 1.
    pub purity: f32,
    /// Whether no word stands on either side of it.
    pub stands_alone: bool,
    /// It is another reading less its ending. So it is a form to show, but has no vote.
    pub is_stem: bool,
}

impl Reading {
    pub fn is_credible(&self) -> bool {
        self.confidence >= HOPELESS / 2.0
    }
}

/// Shows `visit` each reading of the term that takes up these source `tokens`, with its words. The
/// last of those may be only the start of a token.
pub fn read(
    linked: &LinkedCorpus,
    words: &BySide<Words>,
    pair: usize,
    tokens: Range<usize>,
    sentences: BySide<&[u32]>,
    mut visit: impl FnMut(&[u32], Reading),
) {
    let (texts, linking) = linked.linking(pair);
    let projector = Projector::new(texts.each_ref().map(|text| &**text), linking);
    let places = &projector.tokens;
    let term = places.source[tokens.start].start..places.source[tokens.end - 1].end;
    let opens = words.source.usage.is_gap(sentences.source, tokens.start.wrapping_sub(1));
    let Words { usage, inflections } = &words.target;

    for rival in projector.rivals(&term, MOST_RIVALS, LEAST_CONFIDENCE) {
        let covered = tokens_in(&places.target, &rival.span);
        let own = &sentences.target[covered.clone()];
        let Some((&last, others)) = own.split_last() else { continue };
        let fit = Fit::of(&projector.links, &tokens, &covered);
        let mut add = |words: &[u32], span: Range<usize>, log_odds: f32, is_stem: bool| {
            let log_odds = log_odds
                + fit.log_odds
                + TERM_OPENS * f32::from(opens)
                + LOG_OPENING_SHARE * usage.log_shares[words[0] as usize].opens
                + LOG_CLOSING_SHARE * usage.log_shares[words[words.len() - 1] as usize].closes;
            let reading = Reading {
                start: covered.start,
                span,
                confidence: rival.confidence,
                odds: rival.confidence * libm::expf(log_odds),
                purity: rival.confidence * libm::expf(-fit.from_outside),
                stands_alone: [covered.start.wrapping_sub(1), covered.end]
                    .iter()
                    .all(|&beside| usage.is_gap(sentences.target, beside)),
                is_stem,
            };
            visit(words, reading);
        };
        let text = &projector.texts.target[rival.span.clone()];
        let stray = LINKED_FROM_OUTSIDE * fit.from_outside.min(MOST_STRAY);
        add(own, rival.span.clone(), stray, false);

        for prefix in inflections.prefixes(last) {
            let rest = &inflections.words.get(last)[inflections.words.get(prefix).len()..];
            let kept = str::from_utf8(rest).ok().and_then(|rest| text.strip_suffix(rest));
            let Some(kept) = kept.filter(|kept| !kept.is_empty()) else { continue };
            let [whole, part] = [last, prefix].map(|word| inflections.letters(word));
            let is_stem = inflections.are_alike(whole, part);
            let is_in_compound = fit.from_outside > LEAST_COMPOUND_LINK
                && part.chars().count() >= LEAST_COMPOUND_LETTERS;
            if is_stem || is_in_compound {
                let span = rival.span.start..rival.span.start + kept.len();
                add(&[others, &[prefix]].concat(), span, CUTS_COMPOUND, is_stem);
            }
        }
    }
}

/// What the links say of some source tokens and some target tokens as each other's translation.
struct Fit {
    /// The summed probability that other source words are linked to the target's tokens.
    from_outside: f32,
    /// For the other links.
    log_odds: f32,
}

impl Fit {
    fn of(links: &[ProbableLink], term: &Range<usize>, stretch: &Range<usize>) -> Self {
        let (mut from_outside, mut elsewhere) = (0.0, 0.0);
        let mut cover = BySide::new(term, stretch).map(|tokens| vec![0.0; tokens.len()]);
        for link in links {
            let mass = link.mass();
            let stronger = mass.forward.max(mass.reverse);
            match (term.contains(&link.source()), stretch.contains(&link.target())) {
                (true, true) => {
                    cover.source[link.source() - term.start] += stronger;
                    cover.target[link.target() - stretch.start] += mass.forward;
                }
                (true, false) => elsewhere += stronger,
                (false, true) => from_outside += mass.reverse,
                (false, false) => {}
            }
        }
        let least_covered = cover.source.into_iter().fold(1.0, f32::min);
        let unlinked: f32 = cover.target.iter().map(|&cover| (1.0 - cover).max(0.0)).sum();
        let log_odds = TERM_LINKED_ELSEWHERE * f32::min(elsewhere, MOST_STRAY)
            + LEAST_COVERED_WORD * least_covered
            + UNLINKED_WORD * unlinked;
        Self { from_outside, log_odds }
    }
}
