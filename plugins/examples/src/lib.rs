//! Models in process style (a source, a server, a sink and a stop-and-wait protocol), models in
//! tasks (a clinic, a machine shop, a filling station and a population), digital logic, and the
//! models of two benchmarks.

mod clinic;
mod devstone;
mod filling_station;
mod hot_spot;
// A message of the same name and shape lets these models be wired to those of `queueing`.
#[path = "../../queueing/src/job.rs"]
mod job;
mod logic;
mod machine_shop;
mod population;
mod protocol;
mod queue;

parsimony_api::export_plugin!(
    queue::Source,
    queue::Server,
    queue::Sink,
    protocol::Sender,
    protocol::LossyLink,
    protocol::Receiver,
    clinic::Clinic,
    machine_shop::MachineShop,
    filling_station::FillingStation,
    population::Population,
    devstone::Atomic,
    hot_spot::HotSpotNode,
    logic::Gate,
    logic::RandomBit,
    logic::Probe,
);
