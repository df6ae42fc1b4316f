//! The strategy against made-up machines, whose speeds are given and need no clock.

use std::num::NonZeroUsize;

use super::*;
use crate::engine::plan::PhaseId;
use crate::engine::{Options, ProtocolKind};
use crate::plugin::{Finder, Resolver};
use crate::topology::{self, Overrides, ProcessId, Sample, Sources};

const STEP: Duration = Duration::from_millis(1);
const PROCESSES: u32 = 64;
const ALONE: f64 = 1e6;

/// A candidate's speed with an even load, as a multiple of one thread's, at a second of the run.
type SpeedUp = fn(Candidate, u64) -> f64;

struct Machine {
    threads: usize,
    speed_up: SpeedUp,
    /// The process that has a third of all events at a second of the run, if any has.
    hot_spot: fn(u64) -> Option<u32>,
    resident: u64,
}

impl Machine {
    fn new(threads: usize, speed_up: SpeedUp) -> Self {
        Self { threads, speed_up, hot_spot: |_| None, resident: 1 }
    }

    fn load(&self, second: u64) -> Load {
        let hot = (self.hot_spot)(second).into_iter().flat_map(|it| [it; PROCESSES as usize / 2]);
        let targets = (0..PROCESSES).chain(hot).map(ProcessId).cycle();
        let sample = |(time, target)| Sample { time, depth: 0, sender: target, target };
        Load { samples: (0..960).map(Time).zip(targets).map(sample).collect() }
    }

    /// The speed-up of a run of so many seconds, and the candidates that it ran.
    fn run(&self, seconds: u64) -> (f64, Vec<Candidate>) {
        let text = format!(
            "[processes.node]\nmodel = 'phold.Node'\ncount = {PROCESSES}\n\
             params = {{ events = 1, remote = 0.0, hold = '1s' }}\n\
             [[channels]]\nfrom = 'node[*].out'\nto = 'node[*].in'\ndelay = '1s'"
        );
        let phold = Finder::new(&[], &[]).unwrap().resolve("phold", None).unwrap();
        let (main, overrides) = (String::from("nodes.toml"), Overrides::default());
        let sources = Sources { files: [(main.clone(), text.into())].into(), main, overrides };
        let graph = topology::rebuild(&sources, &mut vec![phold]).unwrap();
        let options = Options {
            threads: NonZeroUsize::new(self.threads),
            memory_limit: Some(1 << 30),
            ..Options::new(Engine::named("auto").unwrap())
        };
        let planner = Planner::new(&graph, &options, self.threads);
        let (mut auto, mut plan) = (Auto::new(&planner), planner.plan(PhaseId::default(), None));
        let (mut now, mut total, mut slice) = (Duration::ZERO, 0, Slice::default());
        let (mut changing, mut ran) = (None, vec![Candidate::SEQUENTIAL]);
        let mut second_and_load = (0, self.load(0));
        while now.as_secs() < seconds {
            if second_and_load.0 != now.as_secs() {
                second_and_load = (now.as_secs(), self.load(now.as_secs()));
            }
            let (second, load) = &second_and_load;
            let mut shares = vec![0; plan.placement.partitions];
            for sample in &load.samples[..96] {
                shares[plan.placement.home(sample.target).index()] += 1;
            }
            let imbalance = match (self.hot_spot)(*second) {
                Some(_) => placing::imbalance(&shares, shares.len()),
                None => {
                    shares.fill(1);
                    1.0
                }
            };
            let rate = ALONE * (self.speed_up)(*ran.last().unwrap(), *second) / imbalance;
            let events = (rate * STEP.as_secs_f64()) as u64;
            (now, total) = (now + STEP, total + events);
            slice = Slice { events: slice.events + events, running: slice.running + STEP };
            if auto.next_review(slice).is_none() {
                continue;
            }
            let review = Review {
                plan: &plan,
                slice: std::mem::take(&mut slice),
                span: Time::ZERO..Time(1),
                events: shares,
                resident: vec![self.resident],
                load: auto.wants_samples().then(|| load.clone()),
                changing: changing.take(),
            };
            if let Some(Change { arrangement, .. }) = auto.review(review).change {
                ran.push(Candidate::of(&arrangement));
                plan = planner.plan(plan.phase.next(), Some(&arrangement));
                changing = Some(STEP);
                now += STEP;
            }
        }
        (total as f64 / ALONE / now.as_secs_f64(), ran)
    }
}

fn by_protocol(candidate: Candidate, [null_messages, windows, time_warp]: [f64; 3]) -> f64 {
    match candidate.protocol {
        ProtocolKind::Sequential => 1.0,
        ProtocolKind::NullMessages => null_messages,
        ProtocolKind::Windows => windows,
        _ => time_warp,
    }
}

#[test]
fn it_comes_close_to_the_best_protocol_whichever_that_is() {
    let machines: [(SpeedUp, f64); 4] = [
        (|it, _| by_protocol(it, [1.9, 1.4, 1.0]), 1.9),
        (|it, _| by_protocol(it, [0.7, 1.6, 1.0]), 1.6),
        (|it, _| by_protocol(it, [0.1, 0.1, 1.5]), 1.5),
        (|it, _| by_protocol(it, [0.1, 0.1, 0.1]), 1.0),
    ];
    for (speed_up, best) in machines {
        let (found, ran) = Machine::new(2, speed_up).run(5);
        assert!(found > 0.94 * best, "{found} for {best}: {ran:?}");
    }
}

#[test]
fn it_does_not_speculate_while_a_conservative_protocol_does_well() {
    let (_, ran) = Machine::new(2, |it, _| by_protocol(it, [1.8, 1.7, 1.0])).run(5);
    assert!(ran.iter().all(|it| !it.protocol.is_optimistic()), "{ran:?}");
}

#[test]
fn it_finds_the_number_of_threads_beyond_which_more_do_not_pay() {
    let speed_up = |it: Candidate, _| match it.partitions {
        1 => 1.0,
        2 => 1.7,
        4 => 2.6,
        8 => 1.5,
        _ => 0.5,
    };
    let (found, ran) = Machine::new(16, speed_up).run(10);
    assert!(found > 0.92 * 2.6, "{found}: {ran:?}");
}

#[test]
fn it_follows_a_machine_that_gets_busy_and_then_free_again() {
    let speed_up = |it, second| by_protocol(it, [[1.8, 0.4, 1.8][second as usize / 10]; 3]);
    let (found, ran) = Machine::new(2, speed_up).run(30);
    assert!(found > 0.85 * (1.8 + 1.0 + 1.8) / 3.0, "{found}: {ran:?}");
}

#[test]
fn it_follows_a_hot_spot() {
    let mut machine = Machine::new(2, |it, _| by_protocol(it, [1.9, 1.8, 1.0]));
    machine.hot_spot = |second| Some([0, PROCESSES - 1][second as usize % 2]);
    let (found, ran) = machine.run(6);
    assert!(found > 0.9 * 1.9, "{found}: {ran:?}");
}

#[test]
fn it_makes_no_change_that_could_pass_the_memory_limit() {
    let machine = Machine { resident: 400 << 20, ..Machine::new(2, |it, _| it.partitions as f64) };
    assert_eq!(machine.run(1).1, [Candidate::SEQUENTIAL]);
}
