//! Sources, stations, routers and sinks for queueing networks.
