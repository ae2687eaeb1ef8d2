//! What the readers of TMX, XLIFF and PO give.

use std::ops::Range;

use super::problems::Problem;
use crate::sides::BySide;

/// A source text and its translation. It gets one line of output.
pub struct Segment {
    pub texts: Result<BySide<Vec<u8>>, Problem>,
    /// The positions of its translation in the file, if the rest of its record can do without that.
    pub translation: Option<Range<u64>>,
}

impl Segment {
    pub fn new(texts: Result<BySide<impl Into<Vec<u8>>>, Problem>) -> Self {
        Self { texts: texts.map(|texts| texts.map(Into::into)), translation: None }
    }

    pub fn bad(problem: Problem) -> Self {
        Self { texts: Err(problem), translation: None }
    }
}

/// A unit of XML or an entry of PO.
#[derive(Default)]
pub struct Record {
    /// There is at least one.
    pub segments: Vec<Segment>,
    /// The line on which it starts.
    pub line: u64,
    /// The position at which it starts. What lies between two records is their frame.
    pub start: u64,
    /// Set on the first record of a part of the file that may not be empty. If all of that part's
    /// records are left out of a copy, this text takes their place.
    pub filler: Option<String>,
}
