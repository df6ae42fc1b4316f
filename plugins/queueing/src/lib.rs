//! Queueing networks: sources, stations, routers, forks, joins and sinks.

mod class;
mod fork;
mod job;
mod join;
mod replay;
mod router;
mod sink;
mod source;
mod station;

parsimony_api::export_plugin!(
    source::Source,
    replay::Replay,
    station::Station,
    router::Router,
    fork::Fork,
    join::Join,
    sink::Sink,
);
