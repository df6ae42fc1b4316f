//! The HTML report: one file that loads nothing. The data is gathered here, within a budget of
//! bytes, and the scripts in `page/` draw it.

mod budget;
mod compare;
mod document;
mod outline;
mod plots;
mod replay;
mod run;
mod series;
mod sweep;

pub use budget::excerpt;
pub use compare::write_comparison;
pub use document::{STYLE, shared_scripts};
pub use outline::{NodeId, Outline, gauge, icons};
pub use replay::describe_event;
pub use run::{RunReport, statistic, statistics_of, summary};
pub use sweep::write_sweep;

use super::text::count;

/// A sentence for the list of what a report leaves out, if it leaves out anything of this kind.
fn omission(shown: usize, all: usize, things: &str, elsewhere: &str) -> Option<String> {
    let (shown_text, all_text) = (count(shown as u64), count(all as u64));
    (shown < all)
        .then(|| format!("Only {shown_text} of the {all_text} {things} are shown; {elsewhere}."))
}
