//! Staff that several stations share.

use parsimony_api::ProcessId;
use parsimony_api::icons;
use parsimony_api::prelude::*;

use crate::alarm::Alarm;
use crate::periods::Periods;
use crate::rank::{Rank, Standing};
use crate::staffing::{Count, Load, Shift, Staffing, Timesheet};

/// A station's need of one member, for a job or a repair.
#[data]
#[derive(Copy)]
pub struct Call {
    /// That of the station's link.
    pub priority: i32,
    pub rank: Rank,
    /// Since when the job or the broken server has waited.
    pub since: Time,
    /// Whether the job will take the member along.
    pub keeps: bool,
}

#[data]
pub enum Request {
    Call(Call),
    /// If the call was granted meanwhile, the station releases the member when it hears so.
    Withdraw(Call),
    Release,
}

impl Request {
    /// A release comes after the calls of its instant, so that the most urgent gets the member.
    pub fn send<M: parsimony_api::Model>(self, link: Output<Self, M>, cx: &mut Context<M>) {
        cx.send(link.priority(matches!(self, Self::Release).into()), self);
    }
}

#[data]
pub enum Reply {
    /// Tells each station at the start which pool its link leads to.
    Hello(ProcessId),
    Grant(Rank),
}

/// The least is granted first.
#[data]
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Place {
    link_priority: i32,
    standing: Standing,
    job_priority: i32,
    since: Time,
    link: usize,
    rank: Rank,
}

impl Place {
    fn of(Call { priority, rank, since, .. }: Call, link: usize) -> Self {
        let Rank { standing, priority: job_priority, .. } = rank;
        Self { link_priority: priority, standing, job_priority, since, link, rank }
    }
}

#[derive(Params)]
pub struct Settings {
    /// How many members it has; without it and `shifts`, 1.
    servers: Option<Count>,
    /// Periods that repeat, in place of `servers`. A member whose shift ends stays until released.
    shifts: Option<Periods<Shift>>,
    #[param(skip)]
    staffing: Staffing,
}

/// Lends its members to the stations that are linked to it, one for each service or repair.
///
/// Calls are granted by the `priority` of their link, then by that of the job if its station's
/// `discipline` is "priority", and then to the job that came to its station first.
#[data]
#[derive(Default)]
pub struct Pool {
    lent: u64,
    /// With the time of each.
    calls: BTreeMap<Place, Time>,
    timesheet: Timesheet,
    alarm: Alarm,
    last_granted: Time,
    /// Whether jobs take its members along.
    is_kept: bool,
}

#[model(params = Settings, icon = icons::PEOPLE)]
impl Pool {
    /// Links to the `staff` and `repair` ports of stations.
    #[output(at_least_one)]
    const STATIONS: Output<Reply>;
    /// Members lent.
    #[stat]
    const GRANTED: Counter;
    /// Time from a call to its grant.
    #[stat]
    const WAIT: DurationTally;
    /// Calls waiting.
    #[stat]
    const QUEUE: Level;
    /// Members that are out.
    #[stat]
    const BUSY: Level;
    /// The share of the members on duty that are out. Its mean is time out over time on duty.
    #[stat]
    const UTILIZATION: Level;

    #[setup]
    fn setup(params: &mut Settings, _: &Setup<Self>) -> Result<(), ParamError> {
        params.staffing = Staffing::new(params.servers, params.shifts.take())?;
        Ok(())
    }

    #[start]
    fn start(&mut self, cx: &mut Context<Self>) {
        cx.send(Self::STATIONS, Reply::Hello(cx.id()));
        self.grant(cx);
    }

    #[input("stations")]
    fn request(&mut self, request: Request, cx: &mut Context<Self>) -> Result {
        self.catch_up(cx);
        match request {
            Request::Call(call) => {
                self.is_kept |= call.keeps;
                self.calls.insert(Place::of(call, cx.channel()), cx.now());
            }
            Request::Withdraw(call) => {
                self.calls.remove(&Place::of(call, cx.channel()));
            }
            Request::Release => {
                self.lent =
                    self.lent.checked_sub(1).ok_or("a member came back that was not out")?;
            }
        }
        self.grant(cx);
        Ok(())
    }

    #[timer(priority = -1)]
    fn wake(&mut self, cx: &mut Context<Self>) {
        self.alarm.rang();
        self.catch_up(cx);
        self.grant(cx);
    }

    #[end]
    fn end(&mut self, cx: &mut Context<Self>) {
        let staffing = &cx.params().staffing;
        self.catch_up(cx);
        if staffing.has_shifts() {
            cx.set_mean(Self::UTILIZATION, self.timesheet.utilization());
        }
        let (since, is_exhausted) = (self.last_granted, self.lent >= staffing.most());
        let is_long = cx.now() - since > since.since_start();
        if self.is_kept && is_exhausted && is_long && !self.calls.is_empty() {
            cx.warn(format_args!(
                "jobs wait for staff, and no member has come back since {since}; those who keep \
                 the members may be in a deadlock"
            ));
        }
    }

    fn load(&self, on_shift: u64) -> Load {
        Load { busy: self.lent, on_duty: on_shift.max(self.lent), down: 0 }
    }

    fn catch_up(&mut self, cx: &Context<Self>) {
        while self.timesheet.end < cx.now() {
            let (on_shift, until) = cx.params().staffing.at(self.timesheet.end);
            self.timesheet.enter(self.load(on_shift), until.min(cx.now()), cx.warmup());
        }
    }

    fn grant(&mut self, cx: &mut Context<Self>) {
        let staffing = &cx.params().staffing;
        let (on_shift, until) = staffing.at(cx.now());
        while self.lent < on_shift
            && let Some((place, called)) = self.calls.pop_first()
        {
            self.lent += 1;
            self.last_granted = cx.now();
            cx.count(Self::GRANTED);
            cx.record(Self::WAIT, cx.now() - called);
            cx.send(Self::STATIONS.channel(place.link), Reply::Grant(place.rank));
        }
        let awaits_shift = !self.calls.is_empty() && self.lent < staffing.most();
        self.alarm.set(if awaits_shift { until } else { Time::MAX }, Self::WAKE, cx);
        cx.set(Self::QUEUE, self.calls.len());
        cx.set(Self::BUSY, self.lent);
        cx.set(Self::UTILIZATION, self.load(on_shift).utilization());
        cx.show(if self.lent == 0 { "idle" } else { "busy" });
    }
}
