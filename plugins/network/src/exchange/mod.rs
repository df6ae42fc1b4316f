//! The connection level: calls that reserve capacity along a path.

mod signal;
mod trunks;

use std::sync::Arc;

use parsimony_api::icons;
use parsimony_api::prelude::*;
use parsimony_api::{Peers, ProcessId};
use signal::{Call, Circuit, Signal};
use trunks::Trunks;

use crate::link::labels;
use crate::release_1::WakeUp;
use crate::routes::{End, Routes};
use crate::traffic::Plan;

#[derive(Params)]
pub struct Settings {
    /// The exchanges that it calls. Each call goes to a random one other than itself. Without it,
    /// the exchange only carries and answers calls.
    to: Option<Peers>,
    /// Time from one call to the next; needed with `to`.
    interarrival: Option<RandomDelay>,
    /// How long a connected call lasts; needed with `to`.
    duration: Option<RandomDelay>,
    /// The capacity that a call reserves on each link of its path.
    #[param(default = 1, min = 1)]
    demand: u32,
    /// How many calls to place in all; without it, there is no end to them.
    limit: Option<u64>,
    /// When the first call is placed.
    #[param(default = "0s")]
    start: RandomDelay,
    /// The circuits that calls in both directions share; without it, there is no limit.
    #[param(channels = "link")]
    capacity: PerChannel<Option<u64>>,
    /// What exchanges count for this link when they choose paths.
    #[expect(dead_code, reason = "routes read it from the graph")]
    #[param(channels = "link", default = 1, min = 1)]
    cost: PerChannel<u32>,
    /// The link's label in statistics; without it, its number at each end, from 0.
    #[param(channels = "link")]
    name: PerChannel<Option<String>>,
    #[param(skip)]
    labels: Vec<String>,
    #[param(skip)]
    routes: Arc<Routes>,
}

impl Settings {
    fn plan(&self) -> Plan<'_> {
        Plan { to: &self.to, interval: &self.interarrival, limit: self.limit }
    }
}

/// Places, carries and answers calls.
///
/// A call reserves capacity on each link of the path of least `cost`, or is blocked at the first
/// link that has too little left.
#[data]
#[derive(Default)]
pub struct Exchange {
    trunks: Trunks,
    placed: u64,
    active: u64,
    #[serde(default)]
    has_started: bool,
    /// What release 1.0 held until it knew its routes.
    held: Vec<Call>,
    #[serde(default)]
    wake_up: WakeUp,
}

#[model(
    params = Settings,
    icon = icons::PHONE,
    icon("busy") = [icons::PHONE, icons::SIGNAL].concat()
)]
impl Exchange {
    /// Its links.
    #[output(at_least_one)]
    const LINK: Output<Signal>;

    /// Calls placed here.
    #[stat]
    const OFFERED: Counter;
    /// Calls placed here that were connected.
    #[stat]
    const CONNECTED: Counter;
    /// Calls placed here that were blocked, here or further on.
    #[stat]
    const BLOCKED: Counter;
    /// Calls that were connected to this exchange.
    #[stat]
    const ANSWERED: Counter;
    /// 1 for each blocked call and 0 for each connected one, so its mean is the share blocked.
    #[stat]
    const BLOCKING: Tally;
    /// Time from placing a call to its connection.
    #[stat]
    const SETUP_TIME: DurationTally;
    /// Calls placed here that are going on.
    #[stat]
    const ACTIVE: Level;
    /// Capacity in use on its links to exchanges later in name order. Labels give each link's.
    #[stat]
    const RESERVED: Level;
    /// The share in use of the `capacity` of those links.
    #[stat]
    const UTILIZATION: Level;

    #[setup]
    fn setup(params: &mut Settings, setup: &Setup<Self>) -> Result<(), ParamError> {
        params.routes = setup.graph(Self::LINK)?;
        params.labels = labels(&params.name);
        if params.to.is_some() && params.duration.is_none() {
            return Err(ParamError::new("missing parameter `duration`")
                .help("calls need one, as in `duration = \"exponential(3min)\"`"));
        }
        params.plan().check(&["Exchange"])
    }

    #[start]
    fn start(&mut self, cx: &mut Context<Self>) -> Result {
        self.set_active(0, cx);
        self.take_charge(cx);
        if cx.params().plan().next(0).is_some() {
            cx.schedule(&cx.params().start, Self::PLACE, ());
        }
        cx.params().plan().check_not_alone(cx.id())
    }

    #[timer]
    fn place(&mut self, cx: &mut Context<Self>) -> Result {
        self.catch_up(cx)?;
        let plan = cx.params().plan();
        let to = plan.destinations()[plan.pick(cx)].id;
        self.placed += 1;
        cx.count(Self::OFFERED);
        if let Some(interval) = plan.next(self.placed) {
            cx.schedule(interval, Self::PLACE, ());
        }
        let circuit = Circuit { to, demand: cx.params().demand };
        self.advance(Call { circuit, placed: cx.now(), trail: Vec::new() }, cx)
    }

    // It comes before a call at the same instant, which then finds the circuit free.
    #[timer(priority = -1)]
    fn hang_up(&mut self, circuit: Circuit, cx: &mut Context<Self>) {
        self.set_active(self.active - 1, cx);
        self.release(circuit, cx);
    }

    /// Its links.
    #[input("link", at_least_one)]
    fn arrive(&mut self, signal: Signal, cx: &mut Context<Self>) -> Result {
        self.catch_up(cx)?;
        let link = cx.channel();
        match signal {
            Signal::Hello(_) | Signal::Advert(_) => {
                self.wake_up.pass_on(Self::LINK, Signal::Hello(cx.id()), cx);
            }
            Signal::Setup(mut call) if self.reserve(link, call.circuit.demand, cx) => {
                call.trail.push(link);
                self.advance(call, cx)?;
            }
            Signal::Setup(call) => cx.send(Self::LINK.channel(link), Signal::Blocked(call)),
            Signal::Connected(call) => self.connect(call, cx),
            Signal::Blocked(call) => {
                self.free(link, call.circuit.demand, cx);
                self.block(call, cx);
            }
            Signal::Release(circuit) => {
                self.free(link, circuit.demand, cx);
                self.release(circuit, cx);
            }
        }
        Ok(())
    }

    /// Starts to count on its links to exchanges later in name order, where it does not yet.
    fn take_charge(&mut self, cx: &mut Context<Self>) {
        let (routes, own) = (&cx.params().routes, cx.id());
        for link in 0..cx.channels(Self::LINK) {
            let is_first =
                routes.far_end(End { device: own, link }).is_some_and(|it| own < it.device);
            if is_first && self.trunks.used(link).is_none() {
                self.set_used(link, 0, cx);
            }
        }
        self.has_started = true;
    }

    /// Completes the start of an exchange that release 1.0 saved.
    fn catch_up(&mut self, cx: &mut Context<Self>) -> Result {
        if self.has_started {
            return Ok(());
        }
        self.take_charge(cx);
        std::mem::take(&mut self.held).into_iter().try_for_each(|call| self.advance(call, cx))
    }

    fn link_to(callee: ProcessId, cx: &Context<Self>) -> Option<usize> {
        let hop = cx.params().routes.at(Time::ZERO).next_hop(cx.id(), callee, |_| 0);
        hop.map(|hop| hop.link)
    }

    fn advance(&mut self, call: Call, cx: &mut Context<Self>) -> Result {
        let Circuit { to, demand } = call.circuit;
        match Self::link_to(to, cx) {
            _ if to == cx.id() => {
                cx.count(Self::ANSWERED);
                self.connect(call, cx);
            }
            Some(link) if self.reserve(link, demand, cx) => {
                cx.send(Self::LINK.channel(link), Signal::Setup(call));
            }
            Some(_) => self.block(call, cx),
            None => {
                let plan = cx.params().plan();
                let callee = plan.destinations().iter().find(|peer| peer.id == to);
                let name = callee.map_or("", |peer| &peer.name);
                return Err(format!("no path of links leads to `{name}`").into());
            }
        }
        Ok(())
    }

    fn connect(&mut self, mut call: Call, cx: &mut Context<Self>) {
        if let Some(link) = call.trail.pop() {
            return cx.send(Self::LINK.channel(link), Signal::Connected(call));
        }
        cx.count(Self::CONNECTED);
        cx.record(Self::BLOCKING, 0);
        cx.record(Self::SETUP_TIME, cx.now() - call.placed);
        self.set_active(self.active + 1, cx);
        if let Some(duration) = &cx.params().duration {
            cx.schedule(duration, Self::HANG_UP, call.circuit);
        }
    }

    fn block(&mut self, mut call: Call, cx: &mut Context<Self>) {
        if let Some(link) = call.trail.pop() {
            self.free(link, call.circuit.demand, cx);
            return cx.send(Self::LINK.channel(link), Signal::Blocked(call));
        }
        cx.count(Self::BLOCKED);
        cx.record(Self::BLOCKING, 1);
    }

    /// Routes never change, so the release takes the path of the setup.
    fn release(&mut self, circuit: Circuit, cx: &mut Context<Self>) {
        if let Some(link) = Self::link_to(circuit.to, cx) {
            self.free(link, circuit.demand, cx);
            cx.send(Self::LINK.channel(link).priority(-1), Signal::Release(circuit));
        }
    }

    fn reserve(&mut self, link: usize, demand: u32, cx: &mut Context<Self>) -> bool {
        let Some(used) = self.trunks.used(link).map(|used| used + u64::from(demand)) else {
            return true;
        };
        let fits = cx.params().capacity[link].is_none_or(|capacity| used <= capacity);
        if fits {
            self.set_used(link, used, cx);
        }
        fits
    }

    fn free(&mut self, link: usize, demand: u32, cx: &mut Context<Self>) {
        if let Some(used) = self.trunks.used(link) {
            self.set_used(link, used - u64::from(demand), cx);
        }
    }

    fn set_used(&mut self, link: usize, used: u64, cx: &mut Context<Self>) {
        let params = cx.params();
        self.trunks.set(link, used);
        cx.set(Self::RESERVED.label(&params.labels[link]), used);
        cx.set(Self::RESERVED, self.trunks.total());
        cx.set(Self::UTILIZATION, self.trunks.utilization(&params.capacity));
    }

    fn set_active(&mut self, active: u64, cx: &mut Context<Self>) {
        self.active = active;
        cx.set(Self::ACTIVE, active);
        cx.show(if active == 0 { "idle" } else { "busy" });
    }
}
