//! The crate's one error type.

use std::{fmt::Display, io};

use crate::{advice::Advice, details::Details};

/// What was being attempted when a thread could not be had.
pub(crate) const THREADS: &str = "cannot start threads";

/// A result whose error is bayalign's [`Error`].
pub type Result<T> = std::result::Result<T, Error>;

/// Why a run failed. The message names the file, the line and the cause where they are known.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The options contradict each other or the input.
    #[error("{0}")]
    Usage(String),
    /// The input is not what it should be.
    #[error("{0}")]
    Input(String),
    /// The operating system refused something.
    #[error("{context}: {source}")]
    Io {
        /// What was being attempted.
        context: String,
        /// What the system said.
        source: io::Error,
    },
    /// A signal stopped the run after its checkpoint was saved.
    #[error("{0}")]
    Interrupted(String),
    /// The caller asked the run to stop.
    #[error("the run was cancelled")]
    Cancelled,
    /// The library never returns this. [`Error::advice`] gives the advice for an error of any kind.
    #[error("{cause}")]
    Advised {
        /// What went wrong.
        cause: Box<Error>,
        /// What may fix it, for a front end to word.
        advice: Advice,
    },
}

impl Error {
    pub(crate) fn advise(self, advice: Advice) -> Self {
        Details::record(&self.to_string(), Some(advice), None);
        self
    }

    pub(crate) fn about_pair(self, index: Option<u64>) -> Self {
        Details::record(&self.to_string(), None, index);
        self
    }

    /// The error itself, unless it is [`Self::Advised`]. Matching needs no call to this.
    ///
    /// ```
    /// let Err(error) = bayalign::Aligner::open("Cargo.toml") else { unreachable!() };
    /// assert!(matches!(error.without_advice(), bayalign::Error::Input(_)));
    /// ```
    pub fn without_advice(&self) -> &Self {
        if let Self::Advised { cause, .. } = self { cause.without_advice() } else { self }
    }

    /// What may fix it, if an option or another step can.
    ///
    /// ```
    /// let Err(error) = bayalign::Aligner::open("no such file") else { unreachable!() };
    /// assert_eq!(error.advice(), None);
    /// ```
    pub fn advice(&self) -> Option<&Advice> {
        match self {
            Self::Advised { advice, .. } => Some(advice),
            _ => Details::of(&self.to_string()).advice,
        }
    }

    /// The place, counted from 0, of the pair at fault among those that a program gave.
    ///
    /// ```
    /// let options = bayalign::Options::new().strict(true);
    /// let Err(error) = options.train([("a", "x"), ("b", "")]) else { unreachable!() };
    /// assert_eq!(error.pair(), Some(1));
    /// ```
    pub fn pair(&self) -> Option<u64> {
        Details::of(&self.to_string()).pair
    }

    /// Whether the reader of standard output has had enough, which is no failure.
    pub(crate) fn is_closed_standard_output(&self) -> bool {
        let Self::Io { source, .. } = self else { return false };
        source.get_ref().is_some_and(|inner| inner.is::<ClosedStandardOutput>())
    }
}

/// Tells a broken pipe on standard output from one anywhere else.
#[derive(Debug, thiserror::Error)]
#[error("its reader has closed it")]
pub(crate) struct ClosedStandardOutput;

/// Says what was being attempted when an I/O call failed.
pub(crate) trait Context<T> {
    fn context<D: Display>(self, attempt: impl FnOnce() -> D) -> Result<T>;
}

impl<T> Context<T> for io::Result<T> {
    fn context<D: Display>(self, attempt: impl FnOnce() -> D) -> Result<T> {
        // One of ours that had to pass through a reader or a writer says it all.
        let explain = |source| Error::Io { context: attempt().to_string(), source };
        self.map_err(|source| source.downcast().unwrap_or_else(explain))
    }
}

/// Returns an [`Error::Input`] with a formatted message.
macro_rules! bail {
    (advice: $advice:expr, $($message:tt)*) => {
        return Err($crate::error::Error::Input(format!($($message)*)).advise($advice))
    };
    ($($message:tt)*) => { return Err($crate::error::Error::Input(format!($($message)*))) };
}

/// Returns an [`Error::Usage`] with a formatted message.
macro_rules! bail_usage {
    (advice: $advice:expr, $($message:tt)*) => {
        return Err($crate::error::Error::Usage(format!($($message)*)).advise($advice))
    };
    ($($message:tt)*) => { return Err($crate::error::Error::Usage(format!($($message)*))) };
}

pub(crate) use {bail, bail_usage};
