//! What hubs and switches do alike: they use only the links of their spanning tree.

use parsimony_api::prelude::*;

use crate::device::Device;
use crate::frame::{Frame, Packet};
use crate::release_1::WakeUp;
use crate::routes::{End, View};
use crate::transmit::{Links, count_drop};

/// Gives the packet that has arrived, with the network as it is now, unless there is nothing to
/// pass on. A packet that set out before the tree changed may come by a link that is not in it.
pub fn take_in<'a, M: Device>(
    frame: Frame,
    wake_up: &mut WakeUp,
    cx: &mut Context<'a, M>,
) -> Option<(Packet, &'a View)> {
    let Frame::Packet(packet) = frame else {
        wake_up.pass_on(M::PORT, Frame::Probe(cx.id()), cx);
        return None;
    };
    cx.count(M::LINK_STATS.arrived);
    let view = M::routes(cx.params()).at(cx.now());
    if view.is_blocked(End { device: cx.id(), link: cx.channel() }) {
        count_drop("no-route", cx);
        return None;
    }
    Some((packet, view))
}

/// Sends a packet on all links of the tree but the one it came by, and returns their number.
pub fn flood<M: Device>(
    links: &mut Links,
    view: &View,
    packet: Packet,
    cx: &mut Context<M>,
) -> u64 {
    let mut sent = 0;
    for link in 0..cx.channels(M::PORT) {
        if link != cx.channel() && !view.is_blocked(End { device: cx.id(), link }) {
            links.send(link, packet, cx);
            sent += 1;
        }
    }
    sent
}
