//! Symmetrisation on bit sets, pass by pass as atools and symal do it.

use super::method::{Like, Method, STEPS};
use crate::{
    links::{
        Link,
        grid::{Frame, Grid},
    },
    sides::ByDirection,
};

#[derive(Default)]
pub struct Grids {
    frame: Frame,
    /// Forward, then reverse.
    directions: ByDirection<Grid>,
    /// The links that only one direction has.
    disputed: Grid,
    /// The disputed cells that may yet be accepted, ascending.
    candidates: Vec<usize>,
    accepted: Accepted,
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

impl Grids {
    /// Appends the merged links to `links`, in order.
    pub fn merge(
        &mut self,
        frame: Frame,
        ByDirection { forward, reverse }: ByDirection<&[Link]>,
        method: Method,
        like: Like,
        links: &mut Vec<Link>,
    ) {
        self.frame = frame;
        let grids = &mut self.directions;
        grids.forward.set(frame, forward);
        grids.reverse.set(frame, reverse);
        self.accepted.cells.combine(&grids.forward, &grids.reverse, |a, b| method.start(a, b));
        if method.steps() > 0 {
            self.grow(forward, method, like);
        }
        self.accepted.cells.for_each(|cell| links.push(frame.link(cell)));
    }

    fn grow(&mut self, forward: &[Link], method: Method, like: Like) {
        self.disputed.combine(&self.directions.forward, &self.directions.reverse, |a, b| a ^ b);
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
            let (row, column) = self.frame.row_and_column(cell);
            let disputed = !cells.contains(cell);
            free_rows[row] &= disputed;
            free_columns[column] &= disputed;
        }
        match like {
            Like::Atools => while self.sweep_candidates() {},
            Like::Symal => while self.walk_accepted(method) {},
        }
        let Some(free_needed) = method.free_in_final() else { return };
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
        let frame = self.frame;
        let accepted = &mut self.accepted;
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
    fn walk_accepted(&mut self, method: Method) -> bool {
        let offsets = &neighbours(self.frame)[..method.steps()];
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

/// The offsets of a cell's neighbours.
#[inline]
fn neighbours(frame: Frame) -> [isize; 8] {
    STEPS.map(|[rows, columns]| rows as isize * frame.width() as isize + columns as isize)
}
