//! Whether a checkpoint agrees with itself. A checksum catches accidents only, and the kernel
//! trusts a snapshot's indices and counts.

use parsimony_abi::manifest::ModelInfo;

use super::{Checkpoint, Error, Processes};
use crate::kernel::stats::{COUNT_LIMIT, SavedStat};
use crate::kernel::{EntryKind, Event, ProcessSnapshot, StopRequest};
use crate::topology::{ProcessId, Time};

const IMPOSSIBLE_EVENT: &str = "a pending event is impossible";

fn require(holds: bool, fault: &str) -> Result<(), Error> {
    if holds { Ok(()) } else { Err(Error::Malformed(fault.into())) }
}

impl Checkpoint {
    pub(super) fn check(&self, processes: Processes) -> Result<(), Error> {
        let Self { layout, snapshot, .. } = self;
        let count = layout.processes.len();
        require(self.files.contains_key(&self.header.topology), "it holds no topology")?;
        require(self.header.tick > 0, "its resolution is zero")?;
        require(snapshot.last_event <= snapshot.time, "an event ran after it was taken")?;
        require(snapshot.events < COUNT_LIMIT, "its count of events is impossible")?;
        let may_arrive = |stop: StopRequest| {
            stop.process.index() < count && (snapshot.time..Time::NEVER).contains(&stop.arrival)
        };
        require(snapshot.stop.is_none_or(may_arrive), "its stop is impossible")?;
        let have_owners = snapshot.warnings.keys().all(|id| id.index() < count);
        require(have_owners, "a warning is of no process")?;

        // By sender: the serial of its next event, and the greatest among those that are pending.
        let (mut next_serials, mut pending_serials) = (Vec::new(), vec![None; count]);
        for (id, saved) in (0..).map(ProcessId).zip(processes) {
            let saved = saved?;
            self.check_process(id, &saved)?;
            next_serials.push(saved.serial);
            for event in &saved.pending {
                require(event.sender.index() < count, IMPOSSIBLE_EVENT)?;
                let greatest = &mut pending_serials[event.sender.index()];
                *greatest = Some(event.serial).max(*greatest);
            }
        }
        require(next_serials.len() == count, "states are missing")?;
        let were_sent = pending_serials.iter().zip(next_serials).all(|(it, next)| *it < Some(next));
        require(were_sent, IMPOSSIBLE_EVENT)
    }

    fn check_process(&self, id: ProcessId, saved: &ProcessSnapshot) -> Result<(), Error> {
        let Some(member) = self.layout.processes.get(id.index()) else {
            return Err(Error::Malformed("it holds too many processes".into()));
        };
        let model = self.header.models.get(member.model as usize).map(|model| &model.info);
        let Some(model) = model.filter(|model| {
            saved.process == id
                && saved.serial < COUNT_LIMIT
                && saved.stats.iter().all(|stat| is_declared(stat, model))
        }) else {
            let fault = format!("the record of process {:?} is impossible", member.name);
            return Err(Error::Malformed(fault));
        };
        require(saved.pending.is_sorted_by(|a, b| a.key() < b.key()), "events are out of order")?;
        let is_possible = |event: &Event| event.target == id && self.is_possible(event, model);
        require(saved.pending.iter().all(is_possible), IMPOSSIBLE_EVENT)
    }

    fn is_possible(&self, event: &Event, model: &ModelInfo) -> bool {
        let handled = match event.entry.kind() {
            EntryKind::Input(input) => input < model.inputs.len(),
            EntryKind::Timer(timer) => timer < model.timers.len() && event.sender == event.target,
            EntryKind::Start | EntryKind::End => false,
        };
        handled && event.depth < u32::MAX && (self.snapshot.time..Time::NEVER).contains(&event.time)
    }
}

fn is_declared(saved: &SavedStat, model: &ModelInfo) -> bool {
    model.stats.get(usize::from(saved.stat)).is_some_and(|it| saved.value.is_sound(it.kind))
}
