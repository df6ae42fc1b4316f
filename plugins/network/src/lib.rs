//! Hosts, switches, routers and links for computer networks.
