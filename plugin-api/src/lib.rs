//! The API for writing Parsimony models.
