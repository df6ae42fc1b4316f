//! Synchronisation between partitions. In each round of the `reduction` every partition contributes
//! its `status`, which holds its bounds for the `gvt`. All get the same result, and `run_control`
//! derives from it whether to run, meet, save or stop.

mod gvt;
mod messenger;
mod reduction;
mod run_control;
mod status;

pub use gvt::TimeBounds;
pub use messenger::Messenger;
pub use reduction::{Contribution, Reduction, ReductionShape, Round};
pub use run_control::{Activity, Ending, Meeting, RunControl};
pub use status::{Agenda, Alarm, Status};
