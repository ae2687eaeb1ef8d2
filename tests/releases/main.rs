//! A program for each release, written as a user of that release would have written it.
//!
//! Between them they use every public item and match on every kind of error. They stand for programs
//! that we cannot see, so they are never changed. A new release adds one for what it brings.

#[path = "acc76d2.rs"]
mod format_1;
#[path = "443a685.rs"]
mod format_2;
#[path = "2af68c6.rs"]
mod format_3;
#[path = "0.1.1.rs"]
mod format_4;
