//! Says why a run failed, in the user's names.

use std::collections::{BTreeMap, BTreeSet};

use super::Error;
use super::message::Report;
use super::sync::Status;
use crate::kernel::{Cause, EntryKind, Failure};
use crate::topology::{Graph, ProcessId};

/// A loop through more processes than this is named by its first ones.
const MOST_NAMED: usize = 12;

pub fn failure<'a>(
    graph: &Graph,
    failure: &Failure,
    reports: impl Iterator<Item = &'a Report>,
) -> Error {
    let who = process(graph, failure.process);
    let time = graph.settings.clock.display(failure.key.time.0);
    let info = &graph.model(failure.process).info;
    let place = match failure.entry.kind() {
        EntryKind::Input(input) => format!("on input `{}`", info.inputs[input].name),
        EntryKind::Timer(timer) => match info.timers.get(timer) {
            Some(timer) => format!("on timer `{}`", timer.name),
            None => "on a timer".into(),
        },
        EntryKind::Start => "as it started".into(),
        EntryKind::End => "as it ended".into(),
    };
    Error::Model(match &failure.cause {
        Cause::Model(message) if is_overflow_in_first_api(message) => format!(
            "{who} failed at {time} {place}: {message}\n\
             help: choose a coarser `simulation.resolution`, or build the plugin with a newer \
             `parsimony-api`, which leaves such an event pending"
        ),
        Cause::Model(message) => format!("{who} failed at {time} {place}: {message}"),
        Cause::Irreproducible(difference) => format!(
            "{who} depends on something outside its state: at {time} {place}, {difference}\n\
             help: look for a `static`, a clock, a file, a shared pointer, or random numbers that \
             are not the context's"
        ),
        Cause::Uncopied => format!("{who} failed at {time}: cloning its state panicked"),
        Cause::Unsaved(reason) => format!("the state of {who} cannot be saved at {time}: {reason}"),
        Cause::Memory(limit) => {
            return Error::Resources(format!(
                "the memory limit of {} was reached while the processes were set up, at {who}\n\
                 help: raise `--memory-limit`",
                indicatif::BinaryBytes(*limit)
            ));
        }
        Cause::Unfit(reason) => {
            return Error::Usage(format!("the saved state of {who} does not fit: {reason}"));
        }
        Cause::Unmoved(reason) => format!(
            "the state of {who} cannot be moved to another partition: {reason}\n\
             help: `parsimony verify` tests whether states can be saved and read back; only \
             `--engine auto` and `--partitioner load` move them"
        ),
        Cause::ZeroDelayLoop => {
            let deep = reports.flat_map(|report| &report.deep);
            let deep = deep.filter(|(_, key)| key.time == failure.key.time && *key <= failure.key);
            let culprits: BTreeSet<_> = deep.map(|&(id, _)| id).chain([failure.process]).collect();
            let mut names: Vec<_> =
                culprits.iter().take(MOST_NAMED).map(|&id| process(graph, id)).collect();
            if culprits.len() > MOST_NAMED {
                names.push(format!("and {} more", culprits.len() - MOST_NAMED));
            }
            format!(
                "a zero-delay loop at {time}: more than {} events caused one another with no time \
                 passing, in {}\n\
                 help: give a channel or a timer in the loop a delay, or raise `simulation.max_depth`",
                graph.settings.max_depth,
                names.join(", ")
            )
        }
    })
}

/// Release 1.0's API fails inside the plugin, before the host sees the event.
fn is_overflow_in_first_api(message: &str) -> bool {
    message.contains("past the end of the clock (at ")
}

pub fn out_of_memory<'a>(
    graph: &Graph,
    limit: u64,
    global: &Status,
    reports: impl Iterator<Item = &'a Report>,
) -> Error {
    let mut senders = BTreeMap::<ProcessId, u64>::new();
    for &(sender, count) in reports.flat_map(|report| &report.senders) {
        *senders.entry(sender).or_default() += count;
    }
    let total: u64 = senders.values().sum();
    let pending = match senders.iter().rev().max_by_key(|&(_, count)| count) {
        Some((&id, count)) => {
            format!(
                "pending events: {total}; the busiest sender is {}, with {count}",
                process(graph, id)
            )
        }
        None => "no event is pending".into(),
    };
    Error::Resources(format!(
        "the memory limit of {} was reached at {}; {pending}\n\
         help: unless events or a model's state grow without bound, raise `--memory-limit`",
        indicatif::BinaryBytes(limit),
        graph.settings.clock.display(global.last_event.0),
    ))
}

fn process(graph: &Graph, id: ProcessId) -> String {
    format!("process `{}` ({})", graph.name(id), graph.model(id).full_name())
}
