use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::topology::graph::{Endpoint, WiringBuilder};
use crate::topology::ids::ProcessId;
use crate::topology::time::{Ticks, Time};

/// Processes, channels and samples.
#[derive(Default)]
struct Case {
    pins: Vec<Option<u32>>,
    /// Each from all of some processes to all of some others.
    bundles: Vec<(Vec<u32>, Vec<u32>, u64)>,
    samples: Vec<Sample>,
}

impl Case {
    fn of(processes: u32) -> Self {
        Self { pins: vec![None; processes as usize], ..Self::default() }
    }

    fn channel(&mut self, from: u32, to: u32, delay: u64) {
        self.bundles.push((vec![from], vec![to], delay));
    }

    fn sample(&mut self, time: u64, sender: u32, target: u32) {
        let (sender, target) = (ProcessId(sender), ProcessId(target));
        self.samples.push(Sample { time: Time(time), depth: 0, sender, target });
    }

    /// A line of processes, each of which has its rate of timers in each of 100 ticks.
    fn chain(delays: &[u64], rates: &[u32]) -> Self {
        let mut case = Self::of(rates.len() as u32);
        (0..).zip(delays).for_each(|(from, &delay)| case.channel(from, from + 1, delay));
        for time in 0..100 {
            for (process, &rate) in (0..).zip(rates) {
                (0..rate).for_each(|_| case.sample(time, process, process));
            }
        }
        case
    }

    /// Any process may send to any other. One event in four is a message from `sender(target)`.
    fn every_to_every(processes: u32, mut sender: impl FnMut(u32) -> u32) -> Self {
        let (mut case, mut random) = (Self::of(processes), fastrand::Rng::with_seed(1));
        case.bundles.push(((0..processes).collect(), (0..processes).collect(), 1000));
        for time in 0..20_000 {
            let target = random.u32(0..processes);
            case.sample(time, if time % 4 == 0 { sender(target) } else { target }, target);
        }
        case
    }

    fn homes(&self, partitions: usize) -> Vec<u32> {
        let ends = |processes: &[u32]| -> Vec<_> {
            processes.iter().map(|&it| Endpoint { process: ProcessId(it), port: 0 }).collect()
        };
        let mut builder = WiringBuilder::default();
        for (senders, receivers, delay) in &self.bundles {
            builder.connect(&ends(senders), &ends(receivers), Ticks(*delay));
        }
        let processes: Vec<_> = self.pins.iter().map(|&pin| Process { config: 0, pin }).collect();
        let wiring = builder.finish(processes.len());
        let homes = place(&processes, &wiring, &[], &self.samples, partitions);
        homes.iter().map(|home| home.0).collect()
    }

    /// The places in name order at which the partition changes.
    fn borders(&self, partitions: usize) -> Vec<usize> {
        let homes = self.homes(partitions);
        (1..homes.len()).filter(|&place| homes[place - 1] != homes[place]).collect()
    }
}

/// The events of the busiest partition.
fn busiest(samples: &[Sample], homes: &[u32], partitions: usize) -> usize {
    let mut events = vec![0; partitions];
    samples.iter().for_each(|sample| events[homes[sample.target.index()] as usize] += 1);
    events.into_iter().fold(0, usize::max)
}

#[test]
fn events_count_and_not_processes() {
    assert_eq!(Case::chain(&[1; 7], &[3, 3, 1, 1, 1, 1, 1, 1]).borders(2), [2]);
}

#[test]
fn without_samples_or_with_few_the_processes_count() {
    let mut case = Case::chain(&[1; 7], &[0; 8]);
    assert_eq!(case.borders(2), [4]);
    case.sample(0, 0, 1);
    assert_eq!(case.borders(2), [4]);
}

#[test]
fn a_longer_delay_is_cut_if_the_balance_stays_good() {
    let border = |long_at: usize, short, long| {
        let mut delays = [short; 19];
        delays[long_at - 1] = long;
        Case::chain(&delays, &[1; 20]).borders(2)
    };
    assert_eq!(border(7, 1, 50), [7]);
    assert_eq!(border(7, 0, 50), [7]);
    // Too much imbalance for any lookahead, and then for so little more of it.
    assert_eq!(border(3, 0, 50), [10]);
    assert_eq!(border(7, 25, 50), [10]);
}

#[test]
fn a_process_heavier_than_a_share_has_a_partition_to_itself() {
    let mut rates = [1; 13];
    rates[5] = 20;
    let homes = Case::chain(&[1; 12], &rates).homes(4);
    let size = |home| homes.iter().filter(|&&other| other == home).count();
    let sizes: Vec<_> = homes.iter().map(|&home| size(home)).collect();
    assert_eq!(sizes, [4, 4, 4, 4, 4, 1, 4, 4, 4, 4, 4, 4, 4]);
}

#[test]
fn processes_without_samples_stay_with_their_neighbours() {
    let mut case = Case::chain(&[1; 7], &[[1; 8], [0; 8]].concat());
    (0..8).for_each(|busy| case.channel(busy, 15 - busy, 1));
    let homes = case.homes(4);
    assert!((0..8).all(|busy| homes[busy] == homes[15 - busy]), "{homes:?}");
    assert_eq!(busiest(&case.samples, &homes, 4), 200);
}

#[test]
fn alike_processes_keep_their_order_whatever_chance_has_sampled() {
    let mut random = fastrand::Rng::with_seed(2);
    for processes in [128, 256, 1024, 10_000] {
        let case = Case::every_to_every(processes, |_| random.u32(0..processes));
        let borders = case.borders(2);
        assert_eq!(borders.len(), 1, "of {processes}");
        assert!(borders[0].abs_diff(processes as usize / 2) <= processes as usize / 50);
    }
}

#[test]
fn partners_are_found_where_any_process_may_send_to_any() {
    let homes = Case::every_to_every(256, |target| (target + 128) % 256).homes(4);
    assert_eq!(homes[..128], homes[128..]);
}

#[test]
fn a_grid_is_cut_along_short_borders() {
    const SIDE: u32 = 32;
    let cells = || (0..SIDE).flat_map(|x| (1..SIDE).map(move |y| (x, y)));
    let across = cells().map(|(x, y)| (x * SIDE + y - 1, x * SIDE + y));
    let pairs: Vec<_> =
        across.chain(cells().map(|(x, y)| ((y - 1) * SIDE + x, y * SIDE + x))).collect();
    let mut case = Case::of(SIDE * SIDE);
    pairs.iter().for_each(|&(a, b)| case.channel(a, b, 1));
    for time in 0..10 {
        pairs.iter().for_each(|&(a, b)| case.sample(time, a, b));
    }
    let homes = case.homes(16);
    let cut = pairs.iter().filter(|&&(a, b)| homes[a as usize] != homes[b as usize]).count();
    // Squares cut 6 sides, and strips 15.
    assert!(cut <= 8 * SIDE as usize, "{cut}");
    assert!(busiest(&case.samples, &homes, 16) * 16 * 100 <= case.samples.len() * 104);
}

#[test]
fn work_that_sweeps_through_is_shared_at_every_moment() {
    // A band of 64 busy processes moves along a ring of 256. Two halves would work in turns.
    let mut case = Case::of(256);
    (0..256).for_each(|from| case.channel(from, (from + 1) % 256, 1));
    for time in 0..256 {
        (time..time + 64).for_each(|from| case.sample(time.into(), from % 256, (from + 1) % 256));
    }
    let homes = case.homes(2);
    let steps: usize = case.samples.chunks(64).map(|window| busiest(window, &homes, 2)).sum();
    assert!(steps * 100 <= case.samples.len() * 56, "{steps}");
}

/// Random channels between nearby processes, and events on them. Some processes stay idle.
fn random_case(seed: u64, processes: u32, delays: &[u64], events: u64) -> Case {
    let (mut case, mut random) = (Case::of(processes), fastrand::Rng::with_seed(seed));
    let mut pairs = Vec::new();
    for _ in 0..2 * processes {
        let from = random.u32(0..processes);
        let to = (from + random.u32(0..20)) % processes;
        case.channel(from, to, delays[random.usize(..delays.len())]);
        pairs.push((from, to));
    }
    for event in 0..events {
        let (from, to) = pairs[random.usize(..pairs.len())];
        case.sample(event / 50, from, to);
    }
    case
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::with_cases(25)
    })]

    #[test]
    fn pins_hold_and_the_placement_repeats(
        seed: u64,
        pins in prop::collection::vec(prop::option::weighted(0.1, 0..9u32), 1..120),
        delays in prop::collection::vec(prop_oneof![0..3u64, 0..100u64, Just(u64::MAX)], 1..5),
        events in prop_oneof![0..10u64, 0..2000u64],
        parts in 1..12u32,
    ) {
        let case = Case { pins: pins.clone(), ..random_case(seed, pins.len() as u32, &delays, events) };
        let homes = case.homes(parts as usize);
        for (pin, &home) in pins.iter().zip(&homes) {
            prop_assert!(home < parts && pin.is_none_or(|pin| pin % parts == home));
        }
        prop_assert_eq!(homes, case.homes(parts as usize));
    }

    #[test]
    fn light_processes_are_balanced(seed: u64, processes in 150..300u32, parts in 2..5usize) {
        let case = random_case(seed, processes, &[1], 5000);
        let most = busiest(&case.samples, &case.homes(parts), parts);
        prop_assert!(most * parts * 100 <= 5000 * 102, "{}", most);
    }

    #[test]
    fn a_short_channel_is_not_cut_where_long_ones_will_do(seed: u64, parts in 2..5usize) {
        let mut case = random_case(seed, 200, &[10, 20], 2000);
        let mut random = fastrand::Rng::with_seed(seed);
        let short: Vec<_> = (0..30).map(|_| (random.u32(0..200), random.u32(0..200))).collect();
        short.iter().for_each(|&(from, to)| case.channel(from, to, 0));
        let homes = case.homes(parts);
        prop_assert!(short.iter().all(|&(from, to)| homes[from as usize] == homes[to as usize]));
    }
}
