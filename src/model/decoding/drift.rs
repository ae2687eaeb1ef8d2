//! Warns of lines that are no translations, as when two files have slipped out of step.

use std::ops::Range;

use super::shift::Shift;
use crate::{
    advice::{self, Advice},
    store::corpus::Corpus,
};

/// A run is reported when its unrelated pairs outnumber its related ones by a two-hundredth of the
/// lines so far, within these bounds. Even good corpora of some size slip for a page or two.
const LEAST_LEAD: u64 = 40;
const MOST_LEAD: u64 = 200;
const MOST_WARNINGS: u32 = 5;
/// A shift is looked for in so many lines at most.
const MOST_SEARCHED_LINES: u64 = 300;

/// Page's cumulative sum test, over the lines of one text in order.
#[derive(Default)]
pub struct DriftDetector {
    /// By how many the unrelated pairs of the present run outnumber the related ones.
    lead: u64,
    /// The line at which `lead` last left 0.
    start: u64,
    /// Whether the present run has had its warning.
    is_reported: bool,
    warnings: u32,
    /// Whether the text as a whole has had a warning, which explains any run.
    pub is_explained: bool,
}

/// The part of the text that is being decoded.
#[derive(Clone, Copy)]
pub struct Part<'a> {
    pub corpus: &'a Corpus,
    /// The number of its first line in the user's input.
    pub first_line: u64,
    /// Whether the model was trained on it, and found no translations to learn from.
    pub lacks_translations: bool,
}

impl DriftDetector {
    #[inline]
    pub fn observe(&mut self, part: Part, line: u64, is_related: bool) {
        if self.lead == 0 {
            self.start = line;
            self.is_reported = false;
        }
        let limit = (line / 200).clamp(LEAST_LEAD, MOST_LEAD);
        self.lead = if is_related { self.lead.saturating_sub(1) } else { limit.min(self.lead + 1) };
        if self.lead >= limit && !self.is_reported && !self.is_explained {
            self.is_reported = true;
            self.report_run(part, self.start..line + 1);
        }
    }

    /// Warns of a part that lacks translations, unless its runs have had warnings.
    pub fn finish(&mut self, part: Part) {
        if !part.lacks_translations || self.warnings > 0 || self.is_explained {
            return;
        }
        let cause = match part.shift(part.first_line..u64::MAX) {
            Some(shift) => format!("The two sides are out of step: {shift}"),
            None => "Check that the two sides belong together, line by line".into(),
        };
        advice::warn!("almost nothing in this text looks like a translation. {cause}");
    }

    fn report_run(&mut self, part: Part, run: Range<u64>) {
        if self.warnings == MOST_WARNINGS {
            return;
        }
        // The run probably goes on, and more lines show a shift more surely.
        let shift = part.shift(run.clone()).or_else(|| part.shift(run.start..u64::MAX));
        let cause = match shift {
            Some(shift) => format!("The two sides are out of step there: {shift}"),
            // Where all the text is unrelated, a run starts by chance.
            None if part.lacks_translations => return,
            None => "The two sides may be out of step there".into(),
        };
        self.warnings += 1;
        let last = if self.warnings == MOST_WARNINGS { " (later runs get no warning)" } else { "" };
        advice::warn!(
            advice: Advice::FilterByScore,
            "from about line {}, most pairs do not look like translations. {cause}{last}",
            run.start
        );
    }
}

impl Part<'_> {
    /// The shift that explains the first of these `lines` of the user's input.
    fn shift(self, lines: Range<u64>) -> Option<Shift> {
        let start = lines.start.saturating_sub(self.first_line);
        let end = (lines.end - self.first_line).min(start + MOST_SEARCHED_LINES);
        Shift::find(self.corpus, start..end)
    }
}
