//! What a user can do about an error or a warning. Each front end words it in its own terms.

mod kinds;
pub(crate) mod notice;

pub(crate) use self::notice::{note, warn};
pub use self::{
    kinds::Advice,
    notice::{Notice, listen},
};
