//! The crate's one error type.

use std::{fmt::Display, io};

use crate::advice::Advice;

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
    /// An error about which the user can do something that an option offers.
    #[error("{cause}")]
    Advised {
        /// What went wrong.
        cause: Box<Error>,
        /// What may mend it, for a front end to word.
        advice: Advice,
    },
}

impl Error {
    pub(crate) fn advise(self, advice: Advice) -> Self {
        Self::Advised { cause: Box::new(self), advice }
    }

    /// What went wrong, for matching on: never [`Self::Advised`].
    ///
    /// ```
    /// let Err(error) = bayalign::Aligner::open("Cargo.toml") else { unreachable!() };
    /// assert!(matches!(error.without_advice(), bayalign::Error::Input(_)));
    /// ```
    pub fn without_advice(&self) -> &Self {
        if let Self::Advised { cause, .. } = self { cause.without_advice() } else { self }
    }

    /// What may mend it, if an option or another step can.
    ///
    /// ```
    /// let Err(error) = bayalign::Aligner::open("no such file") else { unreachable!() };
    /// assert_eq!(error.advice(), None);
    /// ```
    pub fn advice(&self) -> Option<&Advice> {
        if let Self::Advised { advice, .. } = self { Some(advice) } else { None }
    }

    /// Whether the reader of standard output has had enough, which is no failure.
    pub(crate) fn is_closed_standard_output(&self) -> bool {
        let Self::Io { source, .. } = self.without_advice() else { return false };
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
