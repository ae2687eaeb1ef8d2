//! Merging the links of two directions by the heuristics of Koehn, Och and Marcu (2003).
//!
//! A token is *free* while no accepted link touches it. Each accepted link uses up free tokens, so
//! the order in which links are tried changes the result, and atools and symal differ in it.

use super::{
    Link,
    grid::{Frame, Grid},
};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Method {
    /// Links that both directions have
    #[value(alias = "intersection")]
    Intersect,
    /// Links that either direction has
    Union,
    /// The intersection, grown by links of the union beside it that have a free token
    Grow,
    /// As grow, and then any link with a free token
    GrowFinal,
    /// As grow, with diagonal neighbours too
    GrowDiag,
    /// As grow-diag, and then any link with a free token
    GrowDiagFinal,
    /// As grow-diag, and then any link with two free tokens
    #[default]
    GrowDiagFinalAnd,
}

/// Whose order of trying links to follow.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Like {
    /// fast_align's atools; it has no grow or grow-final, so those follow symal
    #[default]
    Atools,
    /// Moses's symal
    Symal,
}

/// Symmetrises pair after pair without allocating.
#[derive(Default)]
pub struct Symmetriser {
    method: Method,
    like: Like,
    frame: Frame,
    /// Forward, then reverse.
    directions: [Grid; 2],
    /// The links that only one direction has.
    disputed: Grid,
    /// The disputed cells that may yet be accepted, ascending.
    candidates: Vec<usize>,
    accepted: Accepted,
    swapped: [Vec<Link>; 2],
    links: Vec<Link>,
}

#[derive(Default)]
struct Accepted {
    cells: Grid,
    free_rows: Vec<bool>,
    free_columns: Vec<bool>,
}

impl Accepted {
    #[inline]
    fn free_tokens(&self, frame: Frame, cell: usize) -> u8 {
        let (row, column) = frame.row_and_column(cell);
        u8::from(self.free_rows[row]) + u8::from(self.free_columns[column])
    }

    #[inline]
    fn insert(&mut self, frame: Frame, cell: usize) {
        let (row, column) = frame.row_and_column(cell);
        (self.free_rows[row], self.free_columns[column]) = (false, false);
        self.cells.insert(cell);
    }
}

impl Symmetriser {
    pub fn new(method: Method, like: Like) -> Self {
        let like = match method {
            Method::Intersect | Method::Union => Like::Atools,
            Method::Grow | Method::GrowFinal => Like::Symal,
            _ => like,
        };
        Self { method, like, ..Self::default() }
    }

    /// The merged links, sorted. The inputs may be in any order and may repeat links.
    pub fn merge(&mut self, forward: &[Link], reverse: &[Link]) -> &[Link] {
        if self.like == Like::Atools {
            self.merge_by_rows(forward, reverse);
            return &self.links;
        }
        // symal goes through links by target first.
        let mut swapped = std::mem::take(&mut self.swapped);
        for (swapped, links) in swapped.iter_mut().zip([forward, reverse]) {
            swapped.clear();
            swapped.extend(links.iter().map(|link| link.swapped()));
        }
        self.merge_by_rows(&swapped[0], &swapped[1]);
        self.swapped = swapped;
        self.links.iter_mut().for_each(|link| *link = link.swapped());
        self.links.sort_unstable();
        &self.links
    }

    fn merge_by_rows(&mut self, forward: &[Link], reverse: &[Link]) {
        let frame = Frame::around(&[forward, reverse]);
        self.frame = frame;
        let [first, second] = &mut self.directions;
        first.set(frame, forward);
        second.set(frame, reverse);
        if self.method == Method::Union {
            self.accepted.cells.combine(first, second, |a, b| a | b);
        } else {
            self.accepted.cells.combine(first, second, |a, b| a & b);
        }
        if !matches!(self.method, Method::Intersect | Method::Union) {
            self.grow(forward);
        }
        self.links.clear();
        self.accepted.cells.for_each(|cell| self.links.push(frame.link(cell)));
    }

    fn grow(&mut self, forward: &[Link]) {
        self.disputed.combine(&self.directions[0], &self.directions[1], |a, b| a ^ b);
        self.candidates.clear();
        self.disputed.for_each(|cell| self.candidates.push(cell));
        if self.candidates.is_empty() {
            return;
        }
        let Accepted { cells, free_rows, free_columns } = &mut self.accepted;
        free_rows.clear();
        free_rows.resize(self.frame.rows(), true);
        free_columns.clear();
        free_columns.resize(self.frame.width(), true);
        for cell in forward.iter().map(|&link| self.frame.cell(link)) {
            let ((row, column), disputed) =
                (self.frame.row_and_column(cell), !cells.contains(cell));
            free_rows[row] &= disputed;
            free_columns[column] &= disputed;
        }
        match self.like {
            Like::Atools => while self.sweep_candidates() {},
            Like::Symal => while self.walk_accepted() {},
        }
        let free_needed = match self.method {
            Method::GrowFinal | Method::GrowDiagFinal => 1,
            Method::GrowDiagFinalAnd => 2,
            _ => return,
        };
        for direction in &self.directions {
            for &cell in &self.candidates {
                let free = self.accepted.free_tokens(self.frame, cell);
                if (free >= free_needed) & direction.contains(cell) {
                    self.accepted.insert(self.frame, cell);
                }
            }
        }
    }

    /// atools's step: accepts each candidate that has an accepted neighbour. True if it did any.
    fn sweep_candidates(&mut self) -> bool {
        let (frame, accepted) = (self.frame, &mut self.accepted);
        let mut grew = false;
        self.candidates.retain(|&cell| {
            if accepted.free_tokens(frame, cell) == 0 {
                return false;
            }
            let near =
                |any, &offset| any | accepted.cells.contains(cell.wrapping_add_signed(offset));
            let touches = neighbours(frame).iter().fold(false, near);
            if touches {
                accepted.insert(frame, cell);
                grew = true;
            }
            !touches
        });
        grew
    }

    /// symal's step: accepts the neighbours of each accepted link. True if it did any.
    fn walk_accepted(&mut self) -> bool {
        let straight = matches!(self.method, Method::Grow | Method::GrowFinal);
        let offsets = &neighbours(self.frame)[..if straight { 4 } else { 8 }];
        let (mut cell, mut grew) = (0, false);
        while let Some(next) = self.accepted.cells.next_after(cell) {
            cell = next;
            for near in offsets.iter().map(|&offset| cell.wrapping_add_signed(offset)) {
                if self.disputed.contains(near) && self.accepted.free_tokens(self.frame, near) > 0 {
                    self.accepted.insert(self.frame, near);
                    grew = true;
                }
            }
        }
        grew
    }
}

/// The offsets of a cell's neighbours, in the order in which symal tries them: straight ones first.
#[inline]
fn neighbours(frame: Frame) -> [isize; 8] {
    let row = frame.width() as isize;
    [-row, -1, row, 1, -row - 1, -row + 1, row - 1, row + 1]
}
