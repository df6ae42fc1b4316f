//! The part that hubs and switches play in control traffic.
//!
//! They form a tree, with hosts and routers as its leaves. Each leaf announces itself once. A hub or
//! a switch that has heard from all links but one tells that one who lies behind it, and once it has
//! heard from all, it tells the rest. So a router gets one message a link, which names the whole LAN.

use std::sync::Arc;

use parsimony_api::ProcessId;
use parsimony_api::prelude::*;

use crate::device::Device;
use crate::frame::Frame;
use crate::routing::{Advert, Members};

/// Where a host is, as far as the census tells.
pub enum Place {
    MaybeInside,
    /// `gateway` is the link towards the LAN's first router.
    Outside {
        gateway: usize,
    },
    Nowhere,
}

#[data]
#[derive(Default)]
pub struct Lan {
    least: ProcessId,
    behind: Arc<BTreeMap<usize, Members>>,
    /// The links that lead to hubs or switches.
    inner: Arc<BTreeSet<usize>>,
}

impl Lan {
    pub fn start<M: Device>(&mut self, cx: &mut Context<M>) {
        self.least = cx.id();
        cx.send(M::PORT, Frame::Probe(self.least));
        self.tell_last(cx);
    }

    /// The least id spreads through the LAN. In a tree it reaches each device once.
    pub fn probe<M: Device>(&mut self, id: ProcessId, cx: &mut Context<M>) -> Result {
        Arc::make_mut(&mut self.inner).insert(cx.channel());
        if id == self.least {
            return Err(
                "it is in a loop of hubs or switches, where packets would circle for ever; \
                        remove a link, or put a network.Router in the loop"
                    .into(),
            );
        }
        if id < self.least {
            self.least = id;
            let from = cx.channel();
            for link in (0..cx.channels(M::PORT)).filter(|link| *link != from) {
                cx.send(M::PORT.channel(link), Frame::Probe(id));
            }
        }
        Ok(())
    }

    pub fn census<M: Device>(&mut self, members: Members, cx: &mut Context<M>) {
        Arc::make_mut(&mut self.behind).insert(cx.channel(), members);
        self.tell_last(cx);
        if self.behind.len() == cx.channels(M::PORT) {
            // Hosts have no use for the news.
            let links: BTreeSet<_> =
                self.router_links().chain(self.inner.iter().copied()).collect();
            let from = cx.channel();
            links.into_iter().filter(|link| *link != from).for_each(|link| self.tell(link, cx));
        }
    }

    pub fn advert<M: Device>(&self, advert: &Advert, cx: &mut Context<M>) {
        let from = cx.channel();
        for link in self.router_links().filter(|link| *link != from) {
            cx.send(M::PORT.channel(link), Frame::Advert(advert.clone()));
        }
    }

    pub fn place_of<M: Device>(&self, host: ProcessId, cx: &Context<M>) -> Place {
        let is_behind = |members: &Members| members.hosts.binary_search(&host).is_ok();
        if self.behind.len() < cx.channels(M::PORT) || self.behind.values().any(is_behind) {
            return Place::MaybeInside;
        }
        let routers =
            self.behind.iter().filter_map(|(link, it)| Some((it.routers.first()?, *link)));
        routers.min().map_or(Place::Nowhere, |(_, gateway)| Place::Outside { gateway })
    }

    fn router_links(&self) -> impl Iterator<Item = usize> {
        let links = self.behind.iter().filter(|(_, members)| !members.routers.is_empty());
        links.map(|(link, _)| *link)
    }

    fn tell_last<M: Device>(&self, cx: &mut Context<M>) {
        let count = cx.channels(M::PORT);
        if self.behind.len() + 1 == count
            && let Some(link) = (0..count).find(|link| !self.behind.contains_key(link))
        {
            self.tell(link, cx);
        }
    }

    fn tell<M: Device>(&self, link: usize, cx: &mut Context<M>) {
        let others = self.behind.iter().filter(|(other, _)| **other != link);
        let members = Members::union(others.map(|(_, members)| members));
        cx.send(M::PORT.channel(link), Frame::Census(members));
    }
}
