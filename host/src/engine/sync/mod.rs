//! Agreement between partitions: rounds that cut the run consistently, what is summed in them, and
//! the course that every partition derives from the sums.

mod course;
mod post;
mod rounds;
mod summary;

pub use course::{Course, Ending, Phase};
pub use post::Post;
pub use rounds::{Ballot, Round, Rounds, Shape};
pub use summary::{Alarm, Outlook, Summary};
