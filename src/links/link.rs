//! One link, and one direction's links as a partner for each generated token.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::sides::{BySide, Direction, Oriented};

/// Joins a source token to a target token, both counted from 0. Links sort by source first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Link {
    /// The position in the source sentence.
    pub source: u32,
    /// The position in the target sentence.
    pub target: u32,
}

impl Link {
    #[inline]
    pub(crate) fn positions(self) -> BySide<u32> {
        BySide { source: self.source, target: self.target }
    }

    /// The same link with source and target exchanged.
    #[inline]
    pub(crate) fn swapped(self) -> Self {
        Self { source: self.target, target: self.source }
    }
}

impl fmt::Display for Link {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}-{}", self.source, self.target)
    }
}

/// The weight of one whole link. Counts are integers, so that sums do not depend on their order.
pub const FULL_LINK: u64 = 255;

/// The link of one generated token: its partner's position counted from 1, or 0 for none.
pub type Partner = u16;

impl Direction {
    /// Replaces `links` by the sorted links that one sentence's `partners` stand for.
    pub(crate) fn to_links(self, partners: &[Partner], links: &mut Vec<Link>) {
        links.clear();
        for (generated, &partner) in (0..).zip(partners).filter(|&(_, &partner)| partner > 0) {
            let given = u32::from(partner) - 1;
            let BySide { source, target } = self.by_side(Oriented { given, generated });
            links.push(Link { source, target });
        }
        links.sort_unstable();
    }
}

/// Appends `links` as `0-0 1-2`, with no line ending.
pub fn write_links(links: &[Link], out: &mut Vec<u8>) {
    for link in links {
        // Most positions have one digit or two, and a branch on which would often be mispredicted.
        match [link.source, link.target].map(|position| SHORT_NUMBERS.get(position as usize)) {
            [Some(&(source, source_len)), Some(&(target, target_len))] => {
                let tail = u64::from(b'-') | u64::from(target) << 8;
                let text = u64::from(source) & ((1 << (8 * source_len)) - 1);
                let end = out.len() + usize::from(source_len + target_len) + 2;
                out.extend_from_slice(&(text | tail << (8 * source_len)).to_le_bytes());
                out.truncate(end);
            }
            _ => out.extend_from_slice(format!("{link} ").as_bytes()),
        }
    }
    if !links.is_empty() {
        out.pop();
    }
}

/// For each number under 100, its digits and a space as little-endian bytes, and how many digits.
const SHORT_NUMBERS: [(u32, u8); 100] = {
    let mut table = [(0, 0); 100];
    let mut number = 0;
    while number < 100 {
        let tens = b'0' + number / 10;
        let units = b'0' + number % 10;
        table[number as usize] = match number {
            0..10 => (u32::from_le_bytes([units, b' ', 0, 0]), 1),
            _ => (u32::from_le_bytes([tens, units, b' ', 0]), 2),
        };
        number += 1;
    }
    table
};
