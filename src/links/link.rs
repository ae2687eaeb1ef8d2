//! One link, and the two directions in which links are learned.

use std::fmt;

use serde::{Deserialize, Serialize};

/// Joins a source token to a target token, both counted from 0. Links sort by source first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Link {
    /// The position in the source sentence.
    pub source: u32,
    /// The position in the target sentence.
    pub target: u32,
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
    pub const BOTH: [Self; 2] = [Self::Forward, Self::Reverse];

    pub fn name(self) -> &'static str {
        match self {
            Self::Forward => "forward",
            Self::Reverse => "reverse",
        }
    }

    /// Turns `[source, target]` into `[given, generated]`, and back.
    #[inline]
    pub fn orient<T>(self, [source, target]: [T; 2]) -> [T; 2] {
        match self {
            Self::Forward => [source, target],
            Self::Reverse => [target, source],
        }
    }

    /// Replaces `links` by the sorted links that one sentence's `partners` stand for.
    pub fn to_links(self, partners: &[Partner], links: &mut Vec<Link>) {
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
    for (index, link) in links.iter().enumerate() {
        if index > 0 {
            out.push(b' ');
        }
        write_position(link.source, out);
        out.push(b'-');
        write_position(link.target, out);
    }
}

/// Several times faster than `write!` on the one or two digits that positions mostly have.
#[inline]
fn write_position(position: u32, out: &mut Vec<u8>) {
    match position {
        0..10 => out.push(b'0' + position as u8),
        10..100 => out.extend_from_slice(&[b'0' + position as u8 / 10, b'0' + position as u8 % 10]),
        _ => out.extend_from_slice(position.to_string().as_bytes()),
    }
}
