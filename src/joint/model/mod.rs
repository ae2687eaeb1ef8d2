//! The model itself: frozen counts and one pair go in, and the pair's link posteriors come out.
//!
//! Nothing here reads a file, starts a thread or prints. [`sweep`] calls the steps in order, and
//! each step has a file that is named after it.

pub mod affixes;
mod back_off;
pub mod draw_links;
pub mod evidence;
mod fertility;
mod forward_backward;
pub mod frozen;
pub mod jumps;
mod leave_out;
pub mod pair;
mod score_cells;
pub mod settings;
pub mod soft_link;
pub mod sweep;
pub mod word_index;
pub mod words;
