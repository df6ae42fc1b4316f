//! When a trial must not begin: near the end of the run, or where memory could run out.

use super::{Auto, Candidate, Contender, SLICE};
use crate::engine::steering::Review;
use crate::topology::Placement;

impl Auto<'_> {
    /// Why no trial may begin now, if there is a reason.
    pub(super) fn obstacle(
        &self,
        champion: &Contender,
        review: &Review<'_>,
    ) -> Option<&'static str> {
        let left = match self.planner.graph.settings.end {
            Some(end) => {
                let ticks = end.since(review.span.end).0 as f64;
                self.elapsed.as_secs_f64() * ticks / self.simulated.max(1) as f64
            }
            // A run tends to last as long again as it has.
            None => self.elapsed.as_secs_f64(),
        };
        // Once more threads have paid, there is much less to gain.
        let alone = self.standings.get(&Candidate::SEQUENTIAL);
        let changes = if alone.is_some_and(|it| it.rate < champion.rate) { 24 } else { 6 };
        if left < (2 * SLICE + changes * self.changing).as_secs_f64() {
            return Some("too little of the run was left for a trial to pay");
        }
        let most = review.resident.iter().max().copied().unwrap_or(0);
        (!self.has_room_for(most as f64)).then_some("a trial might have passed the memory limit")
    }

    /// Whether so many partitions could hold all processes, if they shared them evenly.
    pub(super) fn could_fit(&self, partitions: usize, review: &Review<'_>) -> bool {
        let workers = partitions.div_ceil(self.planner.options.thread_count());
        self.has_room_for(all_resident(review) / workers as f64)
    }

    /// Whether each worker could hold its processes, if all are of one size.
    pub(super) fn fits(&self, placement: &Placement, review: &Review<'_>) -> bool {
        let threads = self.planner.options.thread_count();
        let mut counts = vec![0_usize; placement.partitions.div_ceil(threads)];
        placement.homes.iter().for_each(|home| counts[home.index() / threads] += 1);
        let fullest = counts.into_iter().max().unwrap_or(0) as f64 / placement.homes.len() as f64;
        self.has_room_for(all_resident(review) * fullest)
    }

    /// The change to a trial, and the one back, may each leave a copy of a worker's memory.
    fn has_room_for(&self, resident: f64) -> bool {
        3.0 * resident < self.planner.memory_limit as f64
    }
}

fn all_resident(review: &Review<'_>) -> f64 {
    review.resident.iter().sum::<u64>() as f64
}
