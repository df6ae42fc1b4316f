//! A learning switch.

use std::sync::Arc;

use parsimony_api::ProcessId;
use parsimony_api::icons;
use parsimony_api::prelude::*;

use crate::bridge::{flood, take_in};
use crate::declare::{device, settings};
use crate::frame::{Frame, Packet};
use crate::release_1::WakeUp;
use crate::routes::{Place, View};
use crate::transmit::{Links, count_drop};

settings!(
    pub struct Settings {}
);

/// Stores and forwards packets, learning from each where its sender is.
///
/// A packet for a host of its LAN that it has not heard from goes out on all other links of the
/// spanning tree. One for a host elsewhere goes to the LAN's router.
#[data]
#[derive(Default)]
pub struct Switch {
    links: Links,
    #[serde(default)]
    wake_up: WakeUp,
    learnt: Arc<BTreeMap<ProcessId, usize>>,
    /// The fingerprint of the LAN in which that was learnt.
    learnt_in: Option<u64>,
}

device!(
    #[model(params = Settings, icon = icons::SWITCH)]
    impl Switch {
        /// Its links.
        #[output(at_least_one)]
        const LINK: Output<Frame>;
        /// Packets sent on all other links.
        #[stat]
        const FLOODED: Counter;
        /// Packets added by flooding: one on three links counts as two.
        #[stat]
        const COPIED: Counter;

        #[setup]
        fn setup(params: &mut Settings, setup: &Setup<Self>) -> Result<(), ParamError> {
            params.gather_links(setup)
        }

        #[start]
        fn start(&mut self, cx: &mut Context<Self>) {
            self.links.start(cx);
        }

        /// Its links.
        #[input("link", at_least_one)]
        fn arrive(&mut self, frame: Frame, cx: &mut Context<Self>) {
            let Some((packet, view)) = take_in(frame, &mut self.wake_up, cx) else { return };
            self.forget_if_changed(view, cx);
            self.forward(view, packet, cx);
        }
    }
);

impl Switch {
    fn forget_if_changed(&mut self, view: &View, cx: &Context<Self>) {
        let fingerprint = view.lan(cx.id()).map(|lan| lan.fingerprint);
        if self.learnt_in.is_some() && self.learnt_in != fingerprint {
            self.learnt = Arc::default();
        }
        self.learnt_in = fingerprint;
    }

    fn forward(&mut self, view: &View, packet: Packet, cx: &mut Context<Self>) {
        // A routed packet tells where a router is, not where its sender is. The link is taken from
        // the tree, since a packet that set out before a change may have come the wrong way.
        if packet.via.is_none()
            && !self.learnt.contains_key(&packet.from)
            && let Place::Host(link) = view.place(cx.id(), packet.from)
        {
            self.learn(packet.from, link);
        }
        let next = packet.via.unwrap_or(packet.to);
        let link = match self.learnt.get(&next) {
            Some(link) => *link,
            None => match view.place(cx.id(), next) {
                Place::Host(_) => return self.flood(view, packet, cx),
                Place::Nowhere => return count_drop("no-route", cx),
                Place::Router(link) => {
                    self.learn(next, link);
                    link
                }
            },
        };
        match link == cx.channel() {
            true => cx.count(Self::IGNORED),
            false => self.links.send(link, packet, cx),
        }
    }

    fn flood(&mut self, view: &View, packet: Packet, cx: &mut Context<Self>) {
        cx.count(Self::FLOODED);
        match flood(&mut self.links, view, packet, cx) {
            0 => cx.count(Self::IGNORED),
            sent => cx.add(Self::COPIED, sent - 1),
        }
    }

    fn learn(&mut self, id: ProcessId, link: usize) {
        Arc::make_mut(&mut self.learnt).insert(id, link);
    }
}
