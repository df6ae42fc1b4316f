//! Queueing networks: sources, stations, routers and sinks.

mod job;
mod router;
mod sink;
mod source;
mod station;

parsimony_api::export_plugin!(source::Source, station::Station, router::Router, sink::Sink);
