//! Draws a pair as a grid of characters, with a row for each source token.
//!
//! ```text
//! 0   red  · ●
//! 1 house  ● ·
//!          │ └ 1 roja
//!          └ 0 casa
//! ```
//!
//! Target tokens hang from their columns in a staircase, so they stay whole in any script.

use std::{collections::BTreeSet, ops::Range};

use unicode_width::UnicodeWidthStr;

use super::{Mark, Picture};
use crate::{links::Link, sides::BySide};

/// Room beside the grid for the last target token of a band.
const LABEL_ROOM: usize = 16;
/// The fewest columns in a band, however narrow the terminal.
const NARROWEST_BAND: usize = 8;
/// A larger grid cannot be read, and would be thousands of times the size of its pair.
const MAX_CELLS: usize = 250_000;

#[derive(Clone, Copy)]
pub struct Terminal {
    /// In character cells. A wider grid is cut into bands.
    pub width: usize,
    pub colour: bool,
}

impl Terminal {
    pub fn draw(self, picture: &Picture) -> String {
        let mut out = picture.title();
        let used: BTreeSet<Mark> = picture.marks.values().copied().collect();
        if used.iter().any(|&mark| mark != Mark::Link) {
            let legend =
                used.iter().map(|&mark| format!("{} {}", self.symbol(mark), mark.meaning()));
            out += &format!("\n{}", legend.collect::<Vec<_>>().join("  "));
        }
        out.push('\n');
        let BySide { source, target } = &picture.tokens;
        if source.len() * target.len() > MAX_CELLS {
            return out + &self.list(picture);
        }
        let digits = source.len().saturating_sub(1).to_string().len();
        let widest = source.iter().map(|token| token.width()).max().unwrap_or(0);
        let label = |(row, token): (usize, &String)| {
            format!("{row:>digits$} {}{token} ", " ".repeat(widest - token.width()))
        };
        let labels: Vec<String> = source.iter().enumerate().map(label).collect();
        let indent = digits + widest + 2;
        let band = (self.width.saturating_sub(indent + LABEL_ROOM) / 2).max(NARROWEST_BAND);
        for start in (0..target.len()).step_by(band) {
            let columns = start..target.len().min(start + band);
            self.draw_rows(picture, &labels, &columns, &mut out);
            for column in columns.rev() {
                let margin = " ".repeat(indent);
                let stems = " │".repeat(column - start);
                out += &format!("{margin}{stems} └ {column} {}\n", target[column]);
            }
            out.push('\n');
        }
        out
    }

    /// A line for each link, in place of a grid.
    fn list(self, picture: &Picture) -> String {
        let BySide { source, target } = &picture.tokens;
        let line = |(link, &mark): (&Link, &Mark)| {
            let source = &source[link.source as usize];
            let target = &target[link.target as usize];
            format!("{} {link} {source} {target}\n", self.symbol(mark))
        };
        let lines: String = picture.marks.iter().map(line).collect();
        format!("{} by {} tokens are too many for a grid\n{lines}\n", source.len(), target.len())
    }

    fn draw_rows(
        self,
        picture: &Picture,
        labels: &[String],
        band: &Range<usize>,
        out: &mut String,
    ) {
        for (source, label) in (0..).zip(labels) {
            out.push_str(label);
            for target in band.start as u32..band.end as u32 {
                match picture.marks.get(&Link { source, target }) {
                    Some(&mark) => *out += &format!(" {}", self.symbol(mark)),
                    None => out.push_str(" ·"),
                }
            }
            out.push('\n');
        }
    }

    /// Each symbol is of ambiguous East Asian width, as are the dots and stems, so that columns
    /// line up in terminals that draw those wide too.
    fn symbol(self, mark: Mark) -> String {
        let (symbol, ansi) = match mark {
            Mark::Link => ('●', 1),
            Mark::ForwardOnly => ('▼', 36),
            Mark::ReverseOnly => ('▶', 35),
            Mark::Right => ('●', 32),
            Mark::Allowed => ('◆', 36),
            Mark::Wrong => ('×', 31),
            Mark::Missed => ('○', 33),
            Mark::Optional => ('◇', 2),
        };
        if self.colour { format!("\x1b[{ansi}m{symbol}\x1b[0m") } else { symbol.into() }
    }
}
