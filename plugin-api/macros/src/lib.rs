//! The macros of parsimony-api.
