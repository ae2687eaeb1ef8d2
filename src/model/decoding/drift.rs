//! Warns of a run of lines that are no translations, as when two files have slipped out of step.

use crate::advice::{self, Advice};

/// A run is reported when its unrelated pairs outnumber its related ones by a two-hundredth of the
/// lines so far, within these bounds. Even good corpora of some size slip for a page or two.
const LEAST_LEAD: u64 = 40;
const MOST_LEAD: u64 = 200;
const MOST_WARNINGS: u32 = 5;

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

impl DriftDetector {
    pub fn observe(&mut self, line: u64, is_related: bool) {
        if self.lead == 0 {
            self.start = line;
            self.is_reported = false;
        }
        let limit = (line / 200).clamp(LEAST_LEAD, MOST_LEAD);
        self.lead = if is_related { self.lead.saturating_sub(1) } else { limit.min(self.lead + 1) };
        if self.lead < limit || self.is_reported || self.is_explained {
            return;
        }
        self.is_reported = true;
        self.warnings += 1;
        if self.warnings <= MOST_WARNINGS {
            let last =
                if self.warnings == MOST_WARNINGS { " (later runs get no warning)" } else { "" };
            advice::warn!(
                advice: Advice::FilterByScore,
                "from about line {}, most pairs do not look like translations: the two sides may \
                 be out of step there{last}",
                self.start
            );
        }
    }
}
