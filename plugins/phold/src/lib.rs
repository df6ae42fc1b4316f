//! The PHOLD benchmark model.
