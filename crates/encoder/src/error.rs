use std::{fmt::Display, io, path::Path};

/// A result whose error is this crate's [`Error`].
pub type Result<T> = std::result::Result<T, Error>;

/// Why an encoder cannot be had or used.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// There is no such folder, and the hub has no such model.
    #[error("{0}")]
    NotFound(String),
    /// It is not in the cache, and it cannot be downloaded.
    #[error("{0}")]
    Unreachable(String),
    /// Its files are sound, but it is not a model that this crate runs.
    #[error("{0}")]
    Unsupported(String),
    /// One of its files is not what it should be.
    #[error("{0}")]
    Damaged(String),
    /// The model has only so many layers.
    #[error("there is no layer {wanted} in a model of {layers} layers")]
    NoSuchLayer {
        /// The layer that was asked for.
        wanted: usize,
        /// The model's number of layers.
        layers: usize,
    },
    /// The operating system refused something.
    #[error("{context}: {source}")]
    Io {
        /// What was being attempted.
        context: String,
        /// What the system said.
        source: io::Error,
    },
    /// The caller stopped a download.
    #[error("the download was stopped")]
    Stopped,
}

impl Error {
    pub(crate) fn damaged(path: &Path, cause: impl Display) -> Self {
        Self::Damaged(format!("{} is damaged: {cause}", path.display()))
    }

    pub(crate) fn unsupported(path: &Path, cause: impl Display) -> Self {
        Self::Unsupported(format!("{}: {cause}", path.display()))
    }

    pub(crate) fn unreadable(path: &Path, source: io::Error) -> Self {
        Self::Io { context: format!("cannot read {}", path.display()), source }
    }
}

pub(crate) fn read(path: &Path) -> Result<Vec<u8>> {
    std::fs::read(path).map_err(|source| Error::unreadable(path, source))
}
