//! Where packets start and end.

use parsimony_api::Peers;
use parsimony_api::icons;
use parsimony_api::prelude::*;

use crate::declare::{device, settings};
use crate::frame::{Frame, Packet};
use crate::traffic::{Meter, Plan};
use crate::transmit::Links;
use crate::units::Sizes;

settings!(
    pub struct Settings {
        /// The hosts and servers that it sends to. Each packet goes to a random one other than
        /// itself. Without it, the host only receives.
        to: Option<Peers>,
        /// Time from one packet to the next; needed with `to`.
        interarrival: Option<RandomDelay>,
        /// A packet's size on the wire. From a list, each packet takes a random one.
        #[param(default = "1500B")]
        size: Sizes,
        /// How many packets to send in all; without it, there is no end to them.
        limit: Option<u64>,
        /// When the first packet is sent.
        #[param(default = "0s")]
        start: RandomDelay,
    }
);

impl Settings {
    fn plan(&self) -> Plan<'_> {
        Plan { to: &self.to, interval: &self.interarrival, limit: self.limit }
    }
}

/// Sends packets at fixed or random intervals, and measures those that it receives.
#[data]
#[derive(Default)]
pub struct Host {
    links: Links,
    sent: u64,
    meter: Meter,
}

device!(
    #[model(params = Settings, icon = icons::COMPUTER)]
    impl Host {
        /// Its link.
        #[output]
        const LINK: Output<Frame>;

        /// Packets made, dropped ones included.
        #[stat]
        const SENT: Counter;
        /// Packets for this host that reached it.
        #[stat]
        const RECEIVED: Counter;
        /// Time from the making of a packet to the arrival of its last bit here.
        #[stat]
        const LATENCY: DurationTally;
        /// Time from the making of a request to the arrival of a server's reply.
        #[stat]
        const ROUND_TRIP: DurationTally;
        /// The rate at which it received, as one figure for the run after the warm-up.
        #[stat(unit = "bit/s")]
        const THROUGHPUT: Tally;

        #[setup]
        fn setup(params: &mut Settings, setup: &Setup<Self>) -> Result<(), ParamError> {
            params.gather_links(setup)?;
            params.plan().check(&["Host", "Server"])
        }

        #[start]
        fn start(&mut self, cx: &mut Context<Self>) -> Result {
            self.links.start(cx);
            if cx.params().plan().next(0).is_some() {
                cx.schedule(&cx.params().start, Self::NEXT, ());
            }
            cx.params().plan().check_not_alone(cx.id())
        }

        #[timer]
        fn next(&mut self, cx: &mut Context<Self>) {
            let plan = cx.params().plan();
            let to = plan.destinations()[plan.pick(cx)].id;
            let bytes = cx.params().size.draw(cx.rng());
            self.sent += 1;
            cx.count(Self::SENT);
            self.links.send(0, Packet::new(to, bytes, cx), cx);
            if let Some(interval) = plan.next(self.sent) {
                cx.schedule(interval, Self::NEXT, ());
            }
        }

        /// Its link.
        #[input("link", one)]
        fn arrive(&mut self, frame: Frame, cx: &mut Context<Self>) {
            let Frame::Packet(packet) = frame else { return };
            cx.count(Self::ARRIVED);
            if packet.to != cx.id() {
                return cx.count(Self::IGNORED);
            }
            let latency = cx.now() - packet.sent;
            cx.count(Self::RECEIVED);
            cx.record(Self::LATENCY, latency);
            self.meter.add(packet.bytes.into(), cx);
            if let Some(ticks) = packet.asked_before {
                cx.record(Self::ROUND_TRIP, latency + Duration::from_ticks(ticks));
            }
        }

        #[end]
        fn end(&mut self, cx: &mut Context<Self>) {
            self.meter.report(Self::THROUGHPUT, cx);
        }
    }
);
