//! Places processes by their load in mid-run, where each one that moves has a cost.

use std::cmp::Reverse;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::topology::{Graph, Load, PartitionId, Placement};

/// A placement by load, numbered so that most processes stay where they are at present.
pub fn by_load(
    graph: &Graph,
    load: &Load,
    partitions: usize,
    present: &Placement,
) -> Arc<Placement> {
    let mut placement = Placement::by_load(graph, load, partitions);
    if graph.processes.iter().all(|process| process.pin.is_none()) {
        renumber(&mut placement, present);
    }
    Arc::new(placement)
}

/// Gives each partition the number of the present one with which it has most in common.
fn renumber(placement: &mut Placement, present: &Placement) {
    let mut shared = FxHashMap::<_, usize>::default();
    for (&new, &old) in placement.homes.iter().zip(&present.homes) {
        *shared.entry((new, old)).or_default() += 1;
    }
    let mut pairs: Vec<_> = shared.into_iter().collect();
    pairs.sort_unstable_by_key(|&(pair, count)| (Reverse(count), pair));
    let mut numbers = vec![None; placement.partitions];
    let mut is_free = vec![true; placement.partitions];
    for ((new, old), _) in pairs {
        if numbers[new.index()].is_none() && is_free.get(old.index()) == Some(&true) {
            numbers[new.index()] = Some(old);
            is_free[old.index()] = false;
        }
    }
    let mut free = (0..).map(PartitionId).zip(is_free).filter_map(|(id, is)| is.then_some(id));
    let numbers: Vec<_> = numbers.into_iter().filter_map(|it| it.or_else(|| free.next())).collect();
    placement.homes.iter_mut().for_each(|home| *home = numbers[home.index()]);
}

/// The busiest partition's events over the mean of so many partitions.
pub fn imbalance(events: &[u64], partitions: usize) -> f64 {
    let (busiest, all) = (events.iter().max().copied().unwrap_or(0), events.iter().sum::<u64>());
    if all == 0 { 1.0 } else { busiest as f64 * partitions as f64 / all as f64 }
}

/// The [`imbalance`] that a placement would have had under a load.
pub fn imbalance_under(load: &Load, placement: &Placement) -> f64 {
    let mut events = vec![0; placement.partitions];
    load.samples.iter().for_each(|sample| events[placement.home(sample.target).index()] += 1);
    imbalance(&events, placement.partitions)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn renumbering_keeps_the_groups_and_moves_the_fewest() {
        let placement = |partitions, homes: [u32; 7]| Placement {
            partitions,
            homes: homes.map(PartitionId).into(),
        };
        let mut new = placement(3, [2, 2, 2, 0, 0, 1, 1]);
        renumber(&mut new, &placement(4, [0, 0, 1, 1, 1, 3, 3]));
        assert_eq!(new, placement(3, [0, 0, 0, 1, 1, 2, 2]));
    }
}
