//! The exit status that says why a command did not succeed.

use std::process::ExitCode;

use super::messages::Message;
use super::{Error, console};

/// The exit status after Ctrl-C or SIGTERM.
pub const INTERRUPTED: u8 = 130;

/// Prints the error on standard error.
pub fn report(error: &Error) -> ExitCode {
    let (diagnosis, status) = match error {
        Error::Failed(_) => (None, 1),
        Error::Usage(_) => (None, 2),
        Error::Topology(error) => (Some(error.diagnosis()), 2),
        Error::Interrupted => return INTERRUPTED.into(),
    };
    console::tell(&Message::Error { text: &error.to_string(), diagnosis });
    status.into()
}
