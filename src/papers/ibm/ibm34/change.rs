//! One step from an alignment to a neighbour.

/// `token` goes `from` one given position `to` another. In a swap, `other` goes the other way.
#[derive(Clone, Copy, Debug)]
pub struct Change {
    pub token: usize,
    pub other: Option<usize>,
    pub from: usize,
    pub to: usize,
}
