//! How far a run may go, and when it pauses or stops. Every partition sees the same result of each
//! round, so all pass through the same activities.

use serde::{Deserialize, Serialize};

use super::{Agenda, Alarm, Status};
use crate::engine::{Checkpoints, Stop};
use crate::kernel::{StopRequest, Timestamp};
use crate::topology::{Ticks, Time};

/// What partitions do from one round to the next. Events run only in `Running`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Activity {
    /// Each has its processes, and waits until all have.
    Starting,
    Running,
    /// The run is interrupted or a meeting is called, and each says how early it can stop.
    Holding,
    /// All events before the meeting's time are committed, and each hands in what it is for.
    Meeting(Meeting),
    /// The first partition fetches every process for a snapshot at this time. The run then goes on,
    /// unless it has its ending.
    Saving(Time, Option<Ending>),
    /// Each waits to hear what the first partition has made of a meeting.
    Deciding,
    /// The phase is over, and each waits for the next.
    Leaving,
    /// All events before the limit are committed, and each counts those that are left.
    Counting,
    /// Each sends its report; with `None` the run has failed, and no end hook runs.
    Reporting(Option<Ending>),
    Done(Option<Ending>),
}

/// All partitions standing at one time, for one or more purposes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Meeting {
    pub time: Time,
    pub is_for_checkpoint: bool,
    pub is_for_view: bool,
    pub is_for_review: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Ending {
    pub stop: Stop,
    pub time: Time,
    /// All events before this time are committed, and no others.
    pub boundary: Time,
    pub pending: u64,
}

/// When the partitions next meet for one purpose of the [`Agenda`].
#[derive(Clone, Copy, Serialize, Deserialize)]
struct Appointment {
    asked: Time,
    due: Time,
    last: Option<Time>,
}

impl Appointment {
    const NONE: Self = Self { asked: Time::NEVER, due: Time::NEVER, last: None };

    /// Only while no events run.
    fn agree(&mut self, asked: Time, earliest: Time, gvt: Time) {
        self.asked = asked;
        self.due = asked.max(earliest);
        if self.last >= Some(self.due) {
            // The run comes at least one instant further between two.
            self.due = gvt.after(Ticks(1));
        }
    }

    /// Whether it is kept by a meeting at this time.
    fn keep_at(&mut self, time: Time) -> bool {
        let is_due = self.due == time;
        if is_due {
            *self = Self { last: Some(time), ..Self::NONE };
        }
        is_due
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub struct RunControl {
    pub activity: Activity,
    /// The end time, or where an interruption stops the run.
    stop: (Time, Stop),
    /// A model's stop, which counts if it arrives before that.
    request: Option<StopRequest>,
    checkpoints: Checkpoints,
    next_checkpoint: Time,
    view: Appointment,
    review: Appointment,
    /// The time of the last meeting. The run never goes back before that.
    met: Time,
    /// Just after the first failure known: an event of its timestamp may fail with a lesser key.
    failed: Timestamp,
}

impl RunControl {
    pub fn new(start: Time, end: Option<Time>, checkpoints: Checkpoints) -> Self {
        Self {
            activity: Activity::Starting,
            stop: (end.unwrap_or(Time::NEVER), Stop::EndTime),
            request: None,
            checkpoints,
            next_checkpoint: checkpoints.next_after(start),
            view: Appointment::NONE,
            review: Appointment::NONE,
            met: start,
            failed: Timestamp::NEVER,
        }
    }

    pub fn for_next_phase(&self) -> Self {
        Self { activity: Activity::Starting, ..self.clone() }
    }

    /// No event at or after this may be committed.
    pub fn limit(&self) -> Timestamp {
        let meeting = match self.activity {
            Activity::Meeting(_) | Activity::Saving(_, None) => self.met,
            _ => self.next_meeting(),
        };
        Timestamp::at(self.boundary().min(meeting)).min(self.failed)
    }

    fn next_meeting(&self) -> Time {
        self.next_checkpoint.min(self.view.due).min(self.review.due)
    }

    /// The first time whose events the run leaves pending.
    fn boundary(&self) -> Time {
        let requested = self.request.map_or(Time::NEVER, |it| it.arrival.after(Ticks(1)));
        requested.min(self.stop.0)
    }

    pub fn on_round(&mut self, global: &Status, agenda: Agenda) {
        if let Some(failure) = &global.failure {
            self.failed = failure.key.timestamp().after(Ticks(0));
        }
        self.request = global.stop;
        let (gvt, failed) = (global.bounds.gvt, global.failure.is_some());
        let interrupted = global.alarm == Alarm::Interrupted && self.stop.1 != Stop::Interrupted;
        let is_called = (agenda.view, agenda.review) != (self.view.asked, self.review.asked);
        self.activity = match self.activity {
            Activity::Reporting(ending) | Activity::Done(ending) => Activity::Done(ending),
            _ if global.alarm > Alarm::Interrupted => Activity::Reporting(None),
            Activity::Counting | Activity::Saving(..) if failed => Activity::Reporting(None),
            Activity::Counting => match (self.ending(global), self.checkpoints) {
                (ending, Checkpoints::Never) => Activity::Reporting(Some(ending)),
                (ending, _) => Activity::Saving(ending.boundary, Some(ending)),
            },
            Activity::Saving(_, Some(ending)) => Activity::Reporting(Some(ending)),
            Activity::Meeting(_) if failed => Activity::Counting,
            Activity::Meeting(it) if it.is_for_checkpoint => Activity::Saving(it.time, None),
            Activity::Meeting(_) => Activity::Deciding,
            Activity::Running if gvt >= self.limit() => {
                if failed || gvt.time >= self.boundary() {
                    Activity::Counting
                } else {
                    Activity::Meeting(self.meet(gvt.time))
                }
            }
            Activity::Running if (interrupted || is_called) && !failed => Activity::Holding,
            Activity::Running => Activity::Running,
            Activity::Leaving => unreachable!("a phase that is over has no rounds"),
            Activity::Starting | Activity::Holding | Activity::Saving(..) | Activity::Deciding => {
                let earliest = global.earliest_stop.max(self.met);
                if interrupted && self.activity != Activity::Starting && earliest < self.stop.0 {
                    self.stop = (earliest, Stop::Interrupted);
                }
                self.view.agree(agenda.view, earliest, gvt.time);
                self.review.agree(agenda.review, earliest, gvt.time);
                if agenda.changes_phase { Activity::Leaving } else { Activity::Running }
            }
        };
    }

    /// The meeting that is due, when no event is pending before `gvt`.
    fn meet(&mut self, gvt: Time) -> Meeting {
        let time = self.next_meeting();
        self.met = time;
        let is_for_checkpoint = self.next_checkpoint == time;
        if is_for_checkpoint {
            self.next_checkpoint = self.checkpoints.next_after(gvt);
        }
        let (is_for_view, is_for_review) = (self.view.keep_at(time), self.review.keep_at(time));
        Meeting { time, is_for_checkpoint, is_for_view, is_for_review }
    }

    fn ending(&self, global: &Status) -> Ending {
        let (time, stop) = self.stop;
        match (self.request, global.pending) {
            (Some(StopRequest { arrival, .. }), pending) if arrival < time => {
                Ending { stop: Stop::Model, time: arrival, boundary: self.boundary(), pending }
            }
            (None, 0) => Ending {
                stop: Stop::NoEvents,
                time: global.last_event,
                boundary: global.earliest_stop,
                pending: 0,
            },
            (_, pending) => Ending { stop, time, boundary: time, pending },
        }
    }
}
