//! Models in process style: a source, a server and a sink, and a stop-and-wait protocol.

// A message of the same name and shape lets these models be wired to those of `queueing`.
#[path = "../../queueing/src/job.rs"]
mod job;
mod protocol;
mod queue;

parsimony_api::export_plugin!(
    queue::Source,
    queue::Server,
    queue::Sink,
    protocol::Sender,
    protocol::LossyLink,
    protocol::Receiver,
);
