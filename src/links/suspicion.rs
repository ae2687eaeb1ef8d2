//! Tells whether two files of links would agree better if one were read in another way: counted
//! from 1, transposed, or a few lines further on.

use super::{Link, gold::Convention, line::LinkLine, score::Scorer};
use crate::advice::{Advice, warn};

/// The first pairs of a file are evidence enough.
pub const PAIRS: u64 = 2000;
/// Each pair is scored some twenty times, so a huge one is judged by its first links.
const LINKS: usize = 500;
/// The most lost or added lines that are looked for.
const FURTHEST_SHIFT: isize = 10;

/// One pair, as the two files have it.
struct Sample {
    /// Counted from 1.
    line: u64,
    links: Vec<Link>,
    reference: LinkLine,
}

/// The first pairs of a file of links and of its reference: the gold, or the other direction.
#[derive(Default)]
pub struct Suspicion(Vec<Sample>);

impl Suspicion {
    pub fn observe(&mut self, line: u64, links: &[Link], reference: &LinkLine) {
        if !self.is_full() {
            let first = |links: &[Link]| links[..links.len().min(LINKS)].to_vec();
            let columns = [first(&reference.columns[0]), Vec::new()];
            let possible = first(&reference.possible);
            let reference = LinkLine { columns, possible, probabilities: Vec::new(), ..*reference };
            self.0.push(Sample { line, links: first(links), reference });
        }
    }

    pub fn is_full(&self) -> bool {
        self.0.len() as u64 >= PAIRS
    }

    /// Takes over the pairs of `later`.
    pub fn append(&mut self, later: Self) {
        self.0.extend(later.0);
    }

    /// Warns if `gold` fits `links` better on other lines, or in another convention than `used`.
    pub fn warn_about_gold(&self, links: &str, gold: &str, used: Convention) {
        if self.warn_if_shifted(links, gold) {
            return;
        }
        self.warn_if_misnumbered(gold);
        let [plain, from_one] = [false, true].map(|one_based| self.hits(one_based));
        let best = |hits: Option<[u64; 2]>| hits.map(|[straight, swapped]| straight.max(swapped));
        // A shifted diagonal is still a diagonal, so the missing zeros are the main evidence.
        let one_based = !used.one_based && best(from_one) > best(plain);
        if one_based {
            warn!(
                advice: Advice::LinkConvention { one_based: Some(true), target_first: None },
                "{gold} never uses position 0 and seems to count from 1"
            );
        }
        warn_if_transposed(gold, if one_based { from_one } else { plain }, used.swap);
    }

    /// Warns if the two directions agree better on other lines, or with the reverse transposed.
    pub fn warn_about_reverse(&self, forward: &str, reverse: &str, swap: bool) {
        if !self.warn_if_shifted(forward, reverse) {
            warn_if_transposed(reverse, self.hits(false), swap);
        }
    }

    /// How many links are in the reference as it is, and transposed. `None` if it is to count from
    /// 1 and cannot.
    fn hits(&self, one_based: bool) -> Option<[u64; 2]> {
        let mut scorer = Scorer::default();
        let mut hits = [0; 2];
        for Sample { links, reference, .. } in &self.0 {
            let mut changed = reference.clone();
            Convention { one_based, swap: false }.apply(&mut changed).then_some(())?;
            for hits in &mut hits {
                *hits += scorer.score_line(links, &changed).possible_hits;
                changed.swap();
            }
        }
        Some(hits)
    }

    /// A sign test for each shift, on the lines from some line to the last.
    fn warn_if_shifted(&self, links: &str, reference: &str) -> bool {
        let mut scorer = Scorer::default();
        let mut aer = |links: &Sample, reference: &Sample| {
            scorer.score_line(&links.links, &reference.reference).aer()
        };
        let unshifted = Vec::from_iter(self.0.iter().map(|own| aer(own, own)));
        // (votes, first line, shift). With fewer votes than these, it may be chance.
        let mut best = (7, 0, 0);
        for shift in (-FURTHEST_SHIFT..=FURTHEST_SHIFT).filter(|&shift| shift != 0) {
            let mut votes = 0;
            for (index, own) in self.0.iter().enumerate().rev() {
                let other = self.0.get(index.wrapping_add_signed(shift));
                let line = own.line.wrapping_add_signed(shift as i64);
                let Some(other) = other.filter(|other| other.line == line) else { continue };
                match unshifted[index] - aer(own, other) {
                    20.0.. => votes += 1,
                    ..0.0 => votes -= 3,
                    _ => {}
                }
                if votes > best.0 {
                    best = (votes, own.line, shift);
                } else if votes < -60 {
                    break;
                }
            }
        }
        let (_, line, shift) = best;
        if shift != 0 {
            let count = shift.abs();
            let which = if shift > 0 { "later" } else { "earlier" };
            warn!(
                "{links}: from about line {line}, each line fits the one that is {count} {which} \
                 in {reference} better than its own; look for a lost or an added line"
            );
        }
        shift != 0
    }

    /// Row numbers are skipped, so a file that numbers a selection of the pairs would be misread.
    fn warn_if_misnumbered(&self, name: &str) {
        let numbered = self.0.iter().filter_map(|pair| Some((pair.line, pair.reference.number?)));
        for ((above, last), (line, number)) in numbered.clone().zip(numbered.skip(1)) {
            if !(1..=line - above).contains(&number.wrapping_sub(last)) {
                return warn!(
                    "{name}:{line}: number {number} follows {last}, but the numbers are skipped, \
                     and line n is taken to be about pair n"
                );
            }
        }
    }
}

fn warn_if_transposed(name: &str, hits: Option<[u64; 2]>, swap: bool) {
    let [straight, swapped] = hits.unwrap_or_default();
    let gain = swapped.saturating_sub(straight);
    // The second test keeps chance from speaking on a few lines.
    if 10 * gain > swapped && gain.saturating_mul(gain) > 2 * swapped {
        warn!(
            advice: Advice::LinkConvention { one_based: None, target_first: Some(!swap) },
            "{name} seems transposed: {swapped} links match with its sides exchanged, and \
             {straight} as they are"
        );
    }
}
