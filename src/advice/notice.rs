//! Warnings and notes. They go to the [`log`] crate, unless a front end listens for them.

use std::sync::OnceLock;

use super::kinds::Advice;

/// Something that the user should know, and that does not stop the run.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Notice {
    /// `Warn` for a warning and `Info` for a note.
    pub level: log::Level,
    /// What was seen, and where.
    pub message: String,
    /// What may fix it.
    pub advice: Option<Advice>,
    /// The place, counted from 0, of the pair that it is about among those that a program gave.
    pub pair: Option<u64>,
}

static LISTENER: OnceLock<Box<dyn Fn(Notice) + Send + Sync>> = OnceLock::new();

/// Sends the process's notices to `listener`, from whichever thread finds them. Only the first
/// call has an effect.
pub fn listen(listener: impl Fn(Notice) + Send + Sync + 'static) {
    let _ = LISTENER.set(Box::new(listener));
}

impl Notice {
    pub(crate) fn send(self) {
        match LISTENER.get() {
            Some(listener) => listener(self),
            None => log::log!(self.level, "{}", self.message),
        }
    }
}

/// Warns with a formatted message, which `advice: ADVICE,` may precede.
macro_rules! warning {
    ($($arguments:tt)*) => { $crate::advice::notice::note!(@ log::Level::Warn, $($arguments)*) };
}

/// As [`warn`], for what is probably no fault.
macro_rules! note {
    (@ $level:expr, advice: $advice:expr, $($message:tt)*) => {
        $crate::advice::notice::Notice { level: $level, message: format!($($message)*), advice: Some($advice), pair: None }.send()
    };
    (@ $level:expr, $($message:tt)*) => {
        $crate::advice::notice::Notice { level: $level, message: format!($($message)*), advice: None, pair: None }.send()
    };
    ($($arguments:tt)*) => { $crate::advice::notice::note!(@ log::Level::Info, $($arguments)*) };
}

pub(crate) use {note, warning as warn};
