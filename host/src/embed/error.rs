//! Why a run or a sweep gave no results.

use std::fmt;

use crate::experiment::error::Error as Cause;

/// Why a run or a sweep gave no results. It displays as the text that the command line prints.
#[derive(Debug)]
pub struct Error(pub(super) Cause);

/// What kind of thing went wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The topology, a plugin or a setting was refused, and nothing ran.
    Refused,
    /// A model failed, or the run lost a worker or ran out of memory.
    Failed,
}

impl Error {
    /// What kind of thing went wrong.
    pub fn kind(&self) -> ErrorKind {
        match self.0 {
            Cause::Usage(_) | Cause::Topology(_) => ErrorKind::Refused,
            Cause::Failed(_) | Cause::Interrupted => ErrorKind::Failed,
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl std::error::Error for Error {}

#[doc(hidden)]
impl From<Error> for Cause {
    fn from(Error(cause): Error) -> Self {
        cause
    }
}
