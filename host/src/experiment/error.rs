//! Why an experiment did not succeed.

use crate::output::file;
use crate::{engine, plugin, topology};

pub type Result<T = ()> = std::result::Result<T, Error>;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The run failed, or a comparison differed.
    #[error("{0}")]
    Failed(String),
    /// A bad option, file or plugin. Nothing ran.
    #[error("{0}")]
    Usage(String),
    /// A mistake in the topology or in what overrides it. Nothing ran.
    #[error(transparent)]
    Topology(#[from] topology::Error),
    /// It was stopped, and there is nothing more to say.
    #[error("interrupted")]
    Interrupted,
}

impl Error {
    pub fn failed(cause: impl ToString) -> Self {
        Self::Failed(cause.to_string())
    }

    pub fn usage(cause: impl ToString) -> Self {
        Self::Usage(cause.to_string())
    }
}

impl From<plugin::Error> for Error {
    fn from(error: plugin::Error) -> Self {
        Self::usage(error)
    }
}

impl From<engine::Error> for Error {
    fn from(error: engine::Error) -> Self {
        match error {
            engine::Error::Usage(text) => Self::Usage(text),
            other => Self::failed(other),
        }
    }
}

/// A file that is refused before anything ran is bad usage; writing one that fails is a failure.
impl From<file::Error> for Error {
    fn from(error: file::Error) -> Self {
        if error.is_refusal() { Self::usage(error) } else { Self::failed(error) }
    }
}
