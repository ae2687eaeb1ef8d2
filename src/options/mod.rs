//! The options that the `bayalign` command, Rust and Python share.
//!
//! Each is declared once, in [`list`]. That gives it its field and its Rust method. The commands
//! build their flags from the same declarations, and the Python module its keyword arguments.

pub mod declaration;
pub mod list;
mod meaning;
mod methods;
pub mod values;
