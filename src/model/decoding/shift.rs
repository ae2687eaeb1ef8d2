//! Finds by how many lines two sides are out of step, from the lengths of their sentences.
//!
//! A long sentence has a long translation. So the sides' lengths are correlated at the right shift,
//! and at no other. This needs no model, which matters, since none can be learnt from such lines.

use std::{fmt, ops::Range};

use crate::{
    sides::{BySide, Side},
    store::corpus::Corpus,
};

const MOST_LINES: i64 = 25;
/// The lengths of translations have a correlation of 0.8 or more, and those of neighbours about 0.2.
const LEAST_CORRELATION: f64 = 0.5;
/// By chance, one shift in 30,000 has a correlation that is so many standard errors above 0.
const LEAST_ERRORS: f64 = 4.0;

/// A source's translation stands so many lines after it, or before it if this is negative.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Shift(i64);

impl Shift {
    /// The shift that explains these `lines` of the corpus, which count from 0, if a small one does.
    pub fn find(corpus: &Corpus, lines: Range<u64>) -> Option<Self> {
        let first = lines.start.saturating_sub(MOST_LINES as u64);
        let with_margins = first..lines.end + MOST_LINES as u64;
        let lengths = Vec::from_iter(with_margins.map(|line| log_lengths(corpus, line)));
        let at = |line: u64, shift: i64| {
            *lengths.get((line - first).checked_add_signed(shift)? as usize)?
        };
        let explains = |shift: i64| {
            let shifted = |line| Some(BySide::new(at(line, 0)?.source, at(line, shift)?.target));
            let pairs = Vec::from_iter(lines.clone().filter_map(shifted));
            let correlation = correlation(&pairs);
            // By Fisher's transformation.
            let errors = libm::atanh(correlation) * (pairs.len() as f64 - 3.0).sqrt();
            (correlation > LEAST_CORRELATION && errors > LEAST_ERRORS).then_some((shift, errors))
        };
        let shifts = (-MOST_LINES..=MOST_LINES).filter_map(explains);
        let (best, _) = shifts.max_by(|one, other| one.1.total_cmp(&other.1))?;
        (best != 0).then_some(Self(best))
    }
}

impl fmt::Display for Shift {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let ahead = if self.0 < 0 { Side::Target } else { Side::Source };
        let lines = self.0.abs();
        let unit = if lines == 1 { "line" } else { "lines" };
        let behind = ahead.other().name();
        let ahead = ahead.name();
        write!(
            out,
            "the {ahead} is {lines} {unit} ahead, so look for lines that are missing from it, or extra lines in the {behind}"
        )
    }
}

/// The log of the bytes in each side's words, or `None` if the line holds no pair.
fn log_lengths(corpus: &Corpus, line: u64) -> Option<BySide<f64>> {
    let pair = corpus.pair_on_line(line)?;
    let bytes = corpus.sides.each_ref().map(|side| side.spelt(pair).map(<[u8]>::len).sum());
    Some(bytes.map(|bytes: usize| libm::log(bytes.max(1) as f64)))
}

/// Pearson's. It is NaN if a side never varies.
fn correlation(pairs: &[BySide<f64>]) -> f64 {
    let means = BySide::from_fn(|side| {
        pairs.iter().map(|pair| pair[side]).sum::<f64>() / pairs.len() as f64
    });
    let covariance = |one: Side, other: Side| -> f64 {
        pairs.iter().map(|pair| (pair[one] - means[one]) * (pair[other] - means[other])).sum()
    };
    let variances = BySide::from_fn(|side| covariance(side, side));
    // Rounding may carry a perfect correlation past 1.
    let correlation =
        covariance(Side::Source, Side::Target) / (variances.source * variances.target).sqrt();
    correlation.clamp(-0.999, 0.999)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::store::corpus_builder::corpus_of;

    proptest! {
        #![proptest_config(ProptestConfig::with_cases(40))]
        #[test]
        fn a_small_shift_is_found_and_a_large_one_is_not_mistaken(shift in -40..=40i64) {
            let text = std::fs::read_to_string("examples/corpus.txt").unwrap();
            let pairs = Vec::from_iter(text.lines().filter_map(|line| line.split_once(" ||| ")));
            let line = |at: i64| {
                let source = if at % 17 == 0 { "" } else { pairs[at as usize].0 };
                BySide::new(source, pairs[(at - shift) as usize].1)
            };
            let corpus = corpus_of((50..250).map(line));
            let expected = (shift != 0 && shift.abs() <= MOST_LINES).then_some(Shift(shift));
            prop_assert_eq!(Shift::find(&corpus, 0..300), expected);
        }
    }
}
