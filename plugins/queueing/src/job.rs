//! The message that all queueing models exchange.

use parsimony_api::prelude::*;

#[data]
#[derive(Copy)]
pub struct Job {
    /// When it left its source.
    pub created: Time,
}
