//! A repeater.

use parsimony_api::icons;
use parsimony_api::prelude::*;

use crate::bridge::{came_by_tree, flood};
use crate::declare::{device, settings};
use crate::frame::Frame;
use crate::release_1::WakeUp;
use crate::transmit::{Links, count_drop};

settings!(
    pub struct Settings {}
);

/// Repeats each packet, once it has come in whole, on all its other links of the spanning tree.
/// Nothing collides.
#[data]
#[derive(Default)]
pub struct Hub {
    links: Links,
    #[serde(default)]
    wake_up: WakeUp,
}

device!(
    #[model(params = Settings, icon = icons::HUB)]
    impl Hub {
        /// Its links.
        #[output(at_least_one)]
        const LINK: Output<Frame>;
        /// Packets added by repeating: one on three links counts as two.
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
            let Frame::Packet(packet) = frame else {
                return self.wake_up.pass_on(Self::LINK, Frame::Probe(cx.id()), cx);
            };
            cx.count(Self::ARRIVED);
            let view = cx.params().routes.at(cx.now());
            if !came_by_tree(view, cx) {
                return count_drop("no-route", cx);
            }
            match flood(&mut self.links, view, packet, cx) {
                0 => cx.count(Self::IGNORED),
                sent => cx.add(Self::COPIED, sent - 1),
            }
        }
    }
);
