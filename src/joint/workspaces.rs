//! Working memory for long pairs.
//!
//! A workspace grows with the square of a pair's length, and never shrinks. If each thread used
//! its own for every pair, memory would grow with the threads. So they share a few for long pairs.

use std::sync::{Mutex, MutexGuard};

use super::model::sweep::Workspace;
use crate::{kernel::simd::LANES, parallel::lock, sides::BySide};

/// The most cells of a pair for which a thread uses its own workspace, which then has about 4 MB.
const OWN_CELLS: usize = 1 << 16;
/// The most cells of a pair in one of the shared workspaces, which then have 35 MB each.
const SHARED_CELLS: usize = 1 << 19;
const SHARED_WORKSPACES: usize = 8;

#[derive(Default)]
pub struct SharedWorkspaces {
    long: [Mutex<Workspace>; SHARED_WORKSPACES],
    longest: Mutex<Workspace>,
}

impl SharedWorkspaces {
    /// Waits for the workspace that a pair of these `lengths` must use. `None` if the pair is short.
    #[inline]
    pub fn lock_for(&self, lengths: BySide<usize>) -> Option<MutexGuard<'_, Workspace>> {
        let cells = (lengths.source + LANES) * (lengths.target + LANES);
        if cells <= OWN_CELLS {
            None
        } else if cells <= SHARED_CELLS {
            let thread = rayon::current_thread_index().unwrap_or(0);
            Some(lock(&self.long[thread % SHARED_WORKSPACES]))
        } else {
            Some(lock(&self.longest))
        }
    }
}
