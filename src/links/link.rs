//! One link, and the two directions in which links are learned.

use std::fmt;

use serde::{Deserialize, Serialize};

/// Joins a source token to a target token, both counted from 0. Links sort by source first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Link {
    /// The position in the source sentence.
    pub source: u32,
    /// The position in the target sentence.
    pub target: u32,
}

impl Link {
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

/// The link of one generated token: its partner's position counted from 1, or 0 for none.
pub type Partner = u16;

/// Which side is generated from which.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Direction {
    /// Each target token has at most one link.
    Forward,
    /// Each source token has at most one link.
    Reverse,
}

impl Direction {
    pub(crate) const BOTH: [Self; 2] = [Self::Forward, Self::Reverse];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Forward => "forward",
            Self::Reverse => "reverse",
        }
    }

    /// Turns `[source, target]` into `[given, generated]`, and back.
    #[inline]
    pub(crate) fn orient<T>(self, [source, target]: [T; 2]) -> [T; 2] {
        match self {
            Self::Forward => [source, target],
            Self::Reverse => [target, source],
        }
    }

    /// Replaces `links` by the sorted links that one sentence's `partners` stand for.
    pub(crate) fn to_links(self, partners: &[Partner], links: &mut Vec<Link>) {
        links.clear();
        for (generated, &partner) in (0..).zip(partners).filter(|&(_, &partner)| partner > 0) {
            let [source, target] = self.orient([u32::from(partner) - 1, generated]);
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
        let (tens, units) = (b'0' + number / 10, b'0' + number % 10);
        table[number as usize] = match number {
            0..10 => (u32::from_le_bytes([units, b' ', 0, 0]), 1),
            _ => (u32::from_le_bytes([tens, units, b' ', 0]), 2),
        };
        number += 1;
    }
    table
};
