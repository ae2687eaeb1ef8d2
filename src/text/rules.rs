//! The versions of the rules by which text becomes words.
//!
//! States and counts files record theirs, so that a saved model reads new text as it read its own.
//!
//! | version | what it brought |
//! |---|---|
//! | 1 | the rules of formats 1 to 3 |
//! | 2 | Invisible characters and the marks of menu shortcuts are no part of a word, and `İ` is a capital `i`. In raw text, more kinds of placeholder stay whole, as do a command's options. |

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(try_from = "u8")]
pub struct Rules(u8);

impl Rules {
    pub const LATEST: Self = Self(2);

    pub const fn first() -> Self {
        Self(1)
    }

    pub fn is_first(&self) -> bool {
        *self == Self::first()
    }

    pub const fn version(self) -> u8 {
        self.0
    }
}

impl TryFrom<u8> for Rules {
    type Error = String;

    fn try_from(version: u8) -> Result<Self, String> {
        match (1..=Self::LATEST.0).contains(&version) {
            true => Ok(Self(version)),
            false => Err(format!("there is no version {version} of the rules for tokens")),
        }
    }
}
