//! Covering a long sentence with windows.

use std::ops::Range;

pub struct Window {
    /// The pieces that the network is given.
    pub read: Range<usize>,
    /// Those whose states are taken from this window.
    pub kept: Range<usize>,
}

/// Evenly spaced windows of `size` that overlap by a quarter or more. Each piece is kept from the
/// one in which it is furthest from an edge.
pub fn cover(len: usize, size: usize) -> impl Iterator<Item = Window> {
    let (size, excess) = (size.min(len), len.saturating_sub(size));
    let steps = excess.div_ceil((size - size / 4).max(1));
    let start = move |window: usize| window * excess / steps.max(1);
    let border = move |window: usize| match window {
        0 => 0,
        _ if window > steps => len,
        _ => (start(window - 1) + size).midpoint(start(window)),
    };
    (0..=steps).map(move |window| Window {
        read: start(window)..start(window) + size,
        kept: border(window)..border(window + 1),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_piece_is_kept_once_and_with_context() {
        for (size, len) in (1..40).flat_map(|size| (0..200).map(move |len| (size, len))) {
            let mut next = 0;
            for Window { read, kept } in cover(len, size) {
                assert!(read.len() == size.min(len) && read.end <= len && kept.start == next);
                assert!(read.start == 0 || kept.start >= read.start + size / 8);
                assert!(read.end == len || kept.end + size / 8 <= read.end);
                next = kept.end;
            }
            assert_eq!(next, len);
        }
    }
}
