//! The server of `parsimony ui`. The page itself is tested in `tests/ui`.

mod client;
mod files;
mod refusals;
mod runs;

use client::Client;

use crate::support::Sandbox;

fn serve(sandbox: &Sandbox, file: &str) -> Client {
    Client::start(sandbox.command(&["ui", file]))
}
