//! The local page of `parsimony ui`: an editor of one topology, and a live view of its runs.
//!
//! The text of the file is the one source of truth. It lives here, with its history and the runs, so
//! every tab shows the same and a closed one loses nothing. This process never loads a plugin: that
//! is left to children, which may crash or hang.

mod assets;
mod child;
mod document;
mod http;
mod session;

use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use child::serve_as_child;
use session::Session;

use crate::experiment::error::{Error, Result};
use crate::experiment::source::PluginSearch;

/// It serves on threads of its own until the program ends.
pub struct Server {
    session: Arc<Session>,
    gate: Arc<http::Gate>,
}

impl Server {
    /// Without a port it takes a free one.
    pub fn start(file: &Path, plugins: PluginSearch, port: Option<u16>) -> Result<Self> {
        let session = Session::open(file, plugins)?;
        let listening = http::listen(&session, port).inspect_err(|_| drop(session.close()));
        let gate = listening.map_err(|why| match port {
            Some(port) => Error::Usage(format!("cannot listen on port {port}: {why}")),
            None => Error::Failed(format!("cannot listen on a port: {why}")),
        })?;
        Ok(Self { session, gate })
    }

    /// The page's address, with its token.
    pub fn address(&self) -> String {
        self.gate.address()
    }

    /// An address that leads to the page once. It may stand in a command line, which other users of
    /// the machine can read.
    pub fn invitation(&self) -> String {
        self.gate.invitation()
    }

    /// Ends the runs. Unsaved text goes into a new file beside the topology, whose path this gives.
    pub fn close(self) -> Result<Option<PathBuf>> {
        self.session.close().map_err(Error::Failed)
    }
}
