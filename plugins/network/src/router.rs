//! A router of packets.

use parsimony_api::icons;
use parsimony_api::prelude::*;

use crate::declare::{device, settings};
use crate::frame::{Frame, Packet};
use crate::mix::mix;
use crate::release_1::WakeUp;
use crate::routes::{End, NextHop};
use crate::transmit::{Links, count_drop};

#[derive(Params, Clone, Copy, PartialEq)]
enum Multipath {
    None,
    Flow,
    Packet,
}

settings!(
    pub struct Settings {
        /// How it uses paths of equal cost: only that by its first link, one for each flow by a
        /// hash, or a random one for each packet.
        #[param(default = "none")]
        multipath: Multipath,
        /// The time from a link's breaking or returning until it routes by that.
        #[param(default = "0s")]
        convergence: Duration,
    }
);

/// Stores packets and forwards them along the path of least `cost`.
#[data]
#[derive(Default)]
pub struct Router {
    links: Links,
    /// Makes the flows that share a path differ from seed to seed.
    #[serde(default)]
    salt: u64,
    /// What release 1.0 held until it knew its routes, by the link that each came by.
    held: Vec<(usize, Packet)>,
    #[serde(default)]
    wake_up: WakeUp,
}

device!(
    #[model(params = Settings, icon = icons::ROUTER)]
    impl Router {
        /// Its links.
        #[output(many)]
        const LINK: Output<Frame>;

        #[setup]
        fn setup(params: &mut Settings, setup: &Setup<Self>) -> Result<(), ParamError> {
            params.gather_links(setup)
        }

        #[start]
        fn start(&mut self, cx: &mut Context<Self>) {
            self.links.start(cx);
            if cx.params().multipath == Multipath::Flow {
                self.salt = cx.rng().random();
            }
        }

        /// Its links.
        #[input("link")]
        fn arrive(&mut self, frame: Frame, cx: &mut Context<Self>) {
            if !self.held.is_empty() {
                self.release_held(cx);
            }
            let Frame::Packet(packet) = frame else {
                return self.wake_up.pass_on(Self::LINK, Frame::Probe(cx.id()), cx);
            };
            cx.count(Self::ARRIVED);
            self.forward(cx.channel(), packet, cx);
        }
    }
);

impl Router {
    fn forward(&mut self, link: usize, packet: Packet, cx: &mut Context<Self>) {
        let (params, own, now) = (cx.params(), cx.id(), cx.now());
        let mut view = params.routes.at(now);
        if !view.is_for_router(End { device: own, link }, packet.via, packet.to) {
            return cx.count(Self::IGNORED);
        }
        let choose = |paths: usize| match params.multipath {
            Multipath::None => 0,
            Multipath::Packet => cx.rng().random_range(0..paths),
            Multipath::Flow => {
                let hash = mix([self.salt, own.index() as u64, packet.flow_hash()]);
                (hash % paths as u64) as usize
            }
        };
        if !params.convergence.is_zero() {
            view =
                params.routes.at(Time::ZERO + now.since_start().saturating_sub(params.convergence));
        }
        match view.next_hop(own, packet.to, choose) {
            Some(NextHop { link, via }) => self.links.send(link, Packet { via, ..packet }, cx),
            None => count_drop("no-route", cx),
        }
    }

    #[cold]
    fn release_held(&mut self, cx: &mut Context<Self>) {
        self.links.set_packets(0, cx);
        for (link, packet) in std::mem::take(&mut self.held) {
            self.forward(link, packet, cx);
        }
    }
}
