//! A host that answers.

use parsimony_api::ProcessId;
use parsimony_api::icons;
use parsimony_api::prelude::*;

use crate::declare::{device, settings};
use crate::frame::{Frame, Packet};
use crate::traffic::Meter;
use crate::transmit::Links;
use crate::units::Sizes;

settings!(
    pub struct Settings {
        /// Time to work out one reply.
        #[param(default = "0s")]
        service: RandomDelay,
        /// A reply's size on the wire. From a list, each reply takes a random one.
        #[param(default = "1500B")]
        size: Sizes,
    }
);

#[data]
struct Request {
    client: ProcessId,
    sent: Time,
}

/// Takes each packet as a request, and replies to them one at a time in order of arrival.
#[data]
#[derive(Default)]
pub struct Server {
    links: Links,
    requests: u64,
    free_at: Time,
    meter: Meter,
}

device!(
    #[model(params = Settings, icon = icons::SERVER)]
    impl Server {
        /// Its link.
        #[output]
        const LINK: Output<Frame>;

        /// Replies made, dropped ones included.
        #[stat]
        const SENT: Counter;
        /// Requests for this server that reached it.
        #[stat]
        const RECEIVED: Counter;
        /// Time from the making of a request to the arrival of its last bit here.
        #[stat]
        const LATENCY: DurationTally;
        /// The rate at which it received, as one figure for the run after the warm-up.
        #[stat(unit = "bit/s")]
        const THROUGHPUT: Tally;
        /// Requests waiting or in service.
        #[stat]
        const REQUESTS: Level;

        #[setup]
        fn setup(params: &mut Settings, setup: &Setup<Self>) -> Result<(), ParamError> {
            params.gather_links(setup)
        }

        #[start]
        fn start(&mut self, cx: &mut Context<Self>) {
            self.links.start(cx);
            cx.set(Self::REQUESTS, 0);
        }

        /// Its link.
        #[input("link", one)]
        fn arrive(&mut self, frame: Frame, cx: &mut Context<Self>) {
            let Frame::Packet(packet) = frame else { return };
            cx.count(Self::ARRIVED);
            if packet.to != cx.id() {
                return cx.count(Self::IGNORED);
            }
            cx.count(Self::RECEIVED);
            cx.record(Self::LATENCY, cx.now() - packet.sent);
            self.meter.add(packet.bytes.into(), cx);
            self.requests += 1;
            cx.set(Self::REQUESTS, self.requests);
            self.free_at = self.free_at.max(cx.now()) + cx.draw(&cx.params().service);
            let request = Request { client: packet.from, sent: packet.sent };
            cx.schedule(self.free_at - cx.now(), Self::REPLY, request);
        }

        #[timer]
        fn reply(&mut self, request: Request, cx: &mut Context<Self>) {
            self.requests -= 1;
            cx.set(Self::REQUESTS, self.requests);
            let bytes = cx.params().size.draw(cx.rng());
            let asked_before = Some((cx.now() - request.sent).ticks());
            let reply = Packet { asked_before, ..Packet::new(request.client, bytes, cx) };
            cx.count(Self::SENT);
            self.links.send(0, reply, cx);
        }

        #[end]
        fn end(&mut self, cx: &mut Context<Self>) {
            self.meter.report(Self::THROUGHPUT, cx);
        }
    }
);
