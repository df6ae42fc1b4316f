//! A repeater.

use parsimony_api::icons;
use parsimony_api::prelude::*;

use crate::bridge::{flood, take_in};
use crate::declare::{device, settings};
use crate::frame::Frame;
use crate::release_1::WakeUp;
use crate::transmit::Links;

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
            let Some((packet, view)) = take_in(frame, &mut self.wake_up, cx) else { return };
            match flood(&mut self.links, view, packet, cx) {
                0 => cx.count(Self::IGNORED),
                sent => cx.add(Self::COPIED, sent - 1),
            }
        }
    }
);
