//! Why a run gave no result.

use super::ObserverError;
use crate::transport::Lost;

/// Each text is whole: it names processes and times as the user writes them.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The options or the snapshot do not suit the graph, and nothing ran.
    #[error("{0}")]
    Usage(String),
    /// A model failed. The text is the same on every engine.
    #[error("{0}")]
    Model(String),
    /// The run passed `--memory-limit`, or the system refused it a thread or a process.
    #[error("{0}")]
    Resources(String),
    #[error(transparent)]
    Lost(#[from] Lost),
    #[error("{0}")]
    Observer(ObserverError),
}
