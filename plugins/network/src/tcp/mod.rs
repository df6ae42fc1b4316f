//! A host that sends and receives flows by TCP.

mod dctcp;
mod directory;
mod files;
mod receiver;
mod record;
mod rto;
mod sender;
mod settings;
mod sizes;

use parsimony_api::ProcessId;
use parsimony_api::icons;
use parsimony_api::prelude::*;
use receiver::{Receiver, Receivers};
use record::FlowRow;
use sender::Sender;
use settings::Settings;

use crate::declare::device;
use crate::frame::{Frame, Packet};
use crate::segment::{Data, Ecn, FlowId, HEADER, Kind, Segment};
use crate::traffic::Meter;
use crate::transmit::Links;

#[data]
struct Sending {
    sender: Sender,
    /// It is due no later than the sender's deadline. That moves on with every acknowledgement,
    /// so the timer is left to fire early and is then set again.
    timer: Option<TimerHandle>,
}

/// Sends flows by TCP, with Reno or DCTCP, and acknowledges those that it receives.
#[data]
#[derive(Default)]
pub struct TcpHost {
    links: Links,
    random_flows: u64,
    /// How many flows it has started to each peer.
    flows_to: BTreeMap<ProcessId, u32>,
    sending: BTreeMap<FlowId, Sending>,
    receivers: Receivers,
    meter: Meter,
}

device!(
    #[model(params = Settings, icon = icons::COMPUTER)]
    impl TcpHost {
        /// Its link.
        #[output]
        const LINK: Output<Frame>;

        /// Flows started here.
        #[stat]
        const STARTED: Counter;
        /// Flows from here whose last byte was acknowledged.
        #[stat]
        const COMPLETED: Counter;
        /// Flows from here that were given up, after 16 timeouts in a row.
        #[stat]
        const FAILED: Counter;
        /// Flows from here that are under way.
        #[stat]
        const ACTIVE: Level;
        /// Time from the start of a flow to the acknowledgement of its last byte.
        #[stat]
        const COMPLETION_TIME: DurationTally;
        /// Each completed flow's size over its completion time.
        #[stat(unit = "bit/s")]
        const FLOW_GOODPUT: Tally;
        /// The rate at which data reached it in order, as one figure for the run after the warm-up.
        #[stat(unit = "bit/s")]
        const GOODPUT: Tally;
        /// The sizes of the flows started here.
        #[stat]
        const OFFERED_BYTES: Counter;
        /// Data from here that was acknowledged.
        #[stat]
        const ACKED_BYTES: Counter;
        /// Data that reached it in order, each byte once.
        #[stat]
        const DELIVERED_BYTES: Counter;
        /// Segments that it sent again.
        #[stat]
        const RETRANSMISSIONS: Counter;
        /// Retransmission timeouts.
        #[stat]
        const TIMEOUTS: Counter;
        /// The round trips that its flows measure, one at a time each.
        #[stat]
        const ROUND_TRIP: DurationTally;
        /// Packets made: data, repeats and acknowledgements.
        #[stat]
        const SENT: Counter;
        /// Packets for this host that reached it.
        #[stat]
        const RECEIVED: Counter;

        /// One row for each flow from here, when it completes or fails, or when the run ends.
        #[record]
        const FLOW: Record<FlowRow>;

        #[setup]
        fn setup(params: &mut Settings, setup: &Setup<Self>) -> Result<(), ParamError> {
            params.prepare(setup)
        }

        #[start]
        fn start(&mut self, cx: &mut Context<Self>) -> Result {
            let params = cx.params();
            self.links.start(cx);
            cx.set(Self::ACTIVE, 0);
            if params.plan().next(0).is_some() {
                cx.schedule(&params.start, Self::RANDOM_FLOW, ());
            }
            if let Some(first) = params.schedule.from(cx.id(), Time::ZERO).first() {
                cx.schedule(first.start.since_start(), Self::LISTED_FLOWS, ());
            }
            params.plan().check_not_alone(cx.id())
        }

        #[timer]
        fn random_flow(&mut self, cx: &mut Context<Self>) {
            let plan = cx.params().plan();
            let Some(sizes) = &cx.params().size else { return };
            let to = plan.destinations()[plan.pick(cx)].id;
            self.open(to, sizes.draw(cx.rng()), cx);
            self.random_flows += 1;
            if let Some(interval) = plan.next(self.random_flows) {
                cx.schedule(interval, Self::RANDOM_FLOW, ());
            }
        }

        #[timer]
        fn listed_flows(&mut self, cx: &mut Context<Self>) {
            for flow in cx.params().schedule.from(cx.id(), cx.now()) {
                if flow.start > cx.now() {
                    cx.schedule(flow.start - cx.now(), Self::LISTED_FLOWS, ());
                    return;
                }
                self.open(flow.to, flow.bytes, cx);
            }
        }

        /// Its link.
        #[input("link", one)]
        fn arrive(&mut self, frame: Frame, cx: &mut Context<Self>) {
            let Frame::Packet(packet) = frame else { return };
            cx.count(Self::ARRIVED);
            let Some(segment) = packet.segment.filter(|_| packet.to == cx.id()) else {
                return cx.count(Self::IGNORED);
            };
            cx.count(Self::RECEIVED);
            let flow = FlowId { peer: packet.from, number: segment.flow };
            match segment.kind {
                Kind::Data(data) => self.take_data(flow, data, packet.bytes - HEADER, cx),
                Kind::Ack { next, echo } => self.take_ack(flow, next, echo, cx),
                Kind::Done => self.take_ack(flow, u64::MAX, false, cx),
            }
        }

        #[timer]
        fn check_timeout(&mut self, flow: FlowId, cx: &mut Context<Self>) {
            let Some(Sending { sender, timer }) = self.sending.get_mut(&flow) else { return };
            *timer = None;
            if sender.deadline <= cx.now() {
                cx.count(Self::TIMEOUTS);
                sender.time_out(cx.now(), &cx.params().rules);
            }
            self.proceed(flow, cx);
        }

        #[timer]
        fn ack_is_due(&mut self, flow: FlowId, cx: &mut Context<Self>) {
            self.acknowledge(flow, cx);
        }

        #[end]
        fn end(&mut self, cx: &mut Context<Self>) {
            self.meter.report(Self::GOODPUT, cx);
            for (flow, Sending { sender, .. }) in &self.sending {
                record(*flow, sender, cx);
            }
        }
    }
);

/// Sending.
impl TcpHost {
    fn open(&mut self, to: ProcessId, bytes: u64, cx: &mut Context<Self>) {
        let count = self.flows_to.entry(to).or_default();
        let flow = FlowId { peer: to, number: *count };
        *count += 1;
        let sender = Sender::new(bytes, cx.now(), &cx.params().rules);
        self.sending.insert(flow, Sending { sender, timer: None });
        cx.count(Self::STARTED);
        cx.add(Self::OFFERED_BYTES, bytes);
        cx.set(Self::ACTIVE, self.sending.len());
        self.proceed(flow, cx);
    }

    fn take_ack(&mut self, flow: FlowId, next: u64, echo: bool, cx: &mut Context<Self>) {
        let Some(Sending { sender, .. }) = self.sending.get_mut(&flow) else { return };
        let before = sender.acked_bytes();
        if let Some(round_trip) = sender.acknowledge(next, echo, cx.now(), &cx.params().rules) {
            cx.record(Self::ROUND_TRIP, round_trip);
        }
        cx.add(Self::ACKED_BYTES, sender.acked_bytes() - before);
        self.proceed(flow, cx);
    }

    /// Sends what a flow may send now, and sees to its timer; or closes it, if it is over.
    fn proceed(&mut self, flow: FlowId, cx: &mut Context<Self>) {
        let Some(Sending { sender, timer }) = self.sending.get_mut(&flow) else { return };
        if sender.is_complete() || sender.has_given_up() {
            return self.close(flow, cx);
        }
        while let Some(outgoing) = sender.next_segment(cx.now(), &cx.params().rules) {
            if outgoing.is_repeat {
                cx.count(Self::RETRANSMISSIONS);
            }
            send(&mut self.links, flow, Kind::Data(outgoing.data), outgoing.bytes, cx);
        }
        if let Some(late) = timer.take_if(|timer| timer.due() > sender.deadline) {
            cx.cancel(late);
        }
        if timer.is_none() {
            *timer = Some(cx.schedule(sender.deadline - cx.now(), Self::CHECK_TIMEOUT, flow));
        }
    }

    fn close(&mut self, flow: FlowId, cx: &mut Context<Self>) {
        let Some(Sending { sender, timer }) = self.sending.remove(&flow) else { return };
        if let Some(timer) = timer {
            cx.cancel(timer);
        }
        cx.set(Self::ACTIVE, self.sending.len());
        record(flow, &sender, cx);
        if sender.has_given_up() {
            cx.warn("a flow was given up after 16 timeouts in a row; `failed` counts such flows");
            return cx.count(Self::FAILED);
        }
        cx.count(Self::COMPLETED);
        cx.record(Self::COMPLETION_TIME, cx.now() - sender.started);
        if let Some(goodput) = sender.goodput(cx.now(), cx.clock()) {
            cx.record(Self::FLOW_GOODPUT, goodput);
        }
    }
}

/// Receiving.
impl TcpHost {
    fn take_data(&mut self, flow: FlowId, data: Data, bytes: u32, cx: &mut Context<Self>) {
        let is_marked = data.ecn == Ecn::Marked;
        // One acknowledgement must not cover both marked and unmarked segments (RFC 8257, 3.2).
        let is_change = |it: &Receiver| it.echo != is_marked && it.delayed_ack.is_some();
        if self.receivers.get(flow).is_some_and(|it| is_change(it)) {
            self.acknowledge(flow, cx);
        }
        let Some(receiver) = self.receivers.get(flow) else { return self.acknowledge(flow, cx) };
        let may_wait = receiver.is_in_order(data.number)
            && !data.is_last
            && receiver.echo == is_marked
            && receiver.delayed_ack.is_none();
        receiver.echo = is_marked;
        let delivered = receiver.accept(data.number, bytes, data.is_last);
        cx.add(Self::DELIVERED_BYTES, delivered);
        self.meter.add(delivered, cx);
        match cx.params().delayed_ack.filter(|_| may_wait) {
            Some(delay) => receiver.delayed_ack = Some(cx.schedule(delay, Self::ACK_IS_DUE, flow)),
            None => self.acknowledge(flow, cx),
        }
    }

    fn acknowledge(&mut self, flow: FlowId, cx: &mut Context<Self>) {
        let mut kind = Kind::Done;
        if let Some(receiver) = self.receivers.get(flow) {
            if let Some(timer) = receiver.delayed_ack.take() {
                cx.cancel(timer);
            }
            match receiver.is_complete() {
                true => self.receivers.close(flow),
                false => kind = Kind::Ack { next: receiver.next, echo: receiver.echo },
            }
        }
        send(&mut self.links, flow, kind, 0, cx);
    }
}

fn send(links: &mut Links, flow: FlowId, kind: Kind, bytes: u32, cx: &mut Context<TcpHost>) {
    let segment = Some(Segment { flow: flow.number, kind });
    cx.count(TcpHost::SENT);
    links.send(0, Packet { segment, ..Packet::new(flow.peer, HEADER + bytes, cx) }, cx);
}

fn record(flow: FlowId, sender: &Sender, cx: &mut Context<TcpHost>) {
    cx.emit_with(TcpHost::FLOW, |cx| {
        FlowRow::new(sender, cx.params().directory.name(flow.peer), cx.now(), cx.clock())
    });
}
