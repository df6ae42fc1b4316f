//! Link-state routing: every router learns the links of all others, then finds shortest paths.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use parsimony_api::ProcessId;
use parsimony_api::prelude::*;

/// Those that a link reaches without passing a router. Both lists are sorted.
#[data]
#[derive(Default)]
pub struct Members {
    pub routers: Vec<ProcessId>,
    pub hosts: Vec<ProcessId>,
}

impl Members {
    pub fn host(id: ProcessId) -> Self {
        Self { routers: Vec::new(), hosts: vec![id] }
    }

    pub fn router(id: ProcessId) -> Self {
        Self { routers: vec![id], hosts: Vec::new() }
    }

    pub fn union<'a>(parts: impl Iterator<Item = &'a Self>) -> Self {
        let mut all = Self::default();
        for part in parts {
            all.routers.extend(&part.routers);
            all.hosts.extend(&part.hosts);
        }
        all.routers.sort_unstable();
        all.hosts.sort_unstable();
        all
    }
}

/// A router with the cost and the members of each of its links.
#[data]
pub struct Advert {
    router: ProcessId,
    links: Vec<(u32, Members)>,
}

#[data]
#[derive(Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Route {
    pub link: usize,
    /// The next router, or the destination itself.
    pub via: ProcessId,
}

#[data]
pub struct Table {
    /// Sorted by destination.
    routes: Vec<(ProcessId, Route)>,
    links: Vec<Members>,
}

impl Table {
    pub fn route(&self, to: ProcessId) -> Option<Route> {
        self.routes.binary_search_by_key(&to, |entry| entry.0).ok().map(|at| self.routes[at].1)
    }

    pub fn members(&self, link: usize) -> &Members {
        &self.links[link]
    }
}

/// What a router has learnt so far.
#[data]
#[derive(Default)]
pub struct Survey {
    links: BTreeMap<usize, (u32, Members)>,
    adverts: BTreeMap<ProcessId, Arc<Advert>>,
    /// Routers that an advert names, and whose own has not come. Once there are none, all is known.
    awaited: BTreeSet<ProcessId>,
}

/// Either is shared among the saved copies of a state.
#[data]
pub enum Routing {
    Learning(Arc<Survey>),
    Known(Arc<Table>),
}

impl Default for Routing {
    fn default() -> Self {
        Self::Learning(Arc::default())
    }
}

/// Adverts to send, each with its link.
pub type Outgoing = Vec<(usize, Advert)>;

impl Routing {
    pub fn table(&self) -> Option<&Table> {
        match self {
            Self::Learning(_) => None,
            Self::Known(table) => Some(table),
        }
    }

    /// Takes in the cost and the members of one of the router's `count` links.
    pub fn meet(
        &mut self,
        own: ProcessId,
        link: usize,
        count: usize,
        met: (u32, Members),
    ) -> Outgoing {
        let Self::Learning(survey) = self else { return Vec::new() };
        let survey = Arc::make_mut(survey);
        survey.links.insert(link, met);
        if survey.links.len() < count {
            return Vec::new();
        }
        survey.add(Advert { router: own, links: survey.links.values().cloned().collect() });
        let outgoing = survey.adverts.values().flat_map(|it| survey.spread(it, None)).collect();
        self.settle(own);
        outgoing
    }

    /// Takes in an advert. None is passed on before the router knows where its links lead.
    pub fn hear(&mut self, own: ProcessId, link: usize, advert: Advert) -> Outgoing {
        let Self::Learning(survey) = self else { return Vec::new() };
        if survey.adverts.contains_key(&advert.router) {
            return Vec::new();
        }
        let outgoing = match survey.adverts.contains_key(&own) {
            true => survey.spread(&advert, Some(link)).collect(),
            false => Vec::new(),
        };
        Arc::make_mut(survey).add(advert);
        self.settle(own);
        outgoing
    }

    fn settle(&mut self, own: ProcessId) {
        if let Self::Learning(survey) = self
            && survey.awaited.is_empty()
            && survey.adverts.contains_key(&own)
        {
            *self = Self::Known(Arc::new(survey.table(own)));
        }
    }
}

impl Survey {
    fn add(&mut self, advert: Advert) {
        let named = advert.links.iter().flat_map(|(_, members)| &members.routers);
        self.awaited.extend(named.filter(|router| !self.adverts.contains_key(router)));
        self.awaited.remove(&advert.router);
        self.adverts.insert(advert.router, Arc::new(advert));
    }

    fn spread(
        &self,
        advert: &Advert,
        from: Option<usize>,
    ) -> impl Iterator<Item = (usize, Advert)> {
        let links = self.links.iter().filter(|(_, (_, members))| !members.routers.is_empty());
        links.filter(move |(link, _)| Some(**link) != from).map(|(link, _)| (*link, advert.clone()))
    }

    /// Dijkstra's algorithm. Among equal paths, the one that leaves by the lowest link wins.
    fn table(&self, own: ProcessId) -> Table {
        let mut routes = BTreeMap::new();
        let mut nearest = BinaryHeap::from([Reverse((0, None, own))]);
        while let Some(Reverse((distance, first, at))) = nearest.pop() {
            if routes.contains_key(&at) {
                continue;
            }
            routes.insert(at, first);
            let links = self.adverts.get(&at).into_iter().flat_map(|advert| &advert.links);
            for (link, (cost, members)) in links.enumerate() {
                let further = distance + u64::from(*cost);
                let step = |&via| Reverse((further, first.or(Some(Route { link, via })), via));
                let next = members.routers.iter().chain(&members.hosts);
                nearest.extend(next.filter(|next| !routes.contains_key(next)).map(step));
            }
        }
        Table {
            routes: routes.into_iter().filter_map(|(to, route)| Some((to, route?))).collect(),
            links: self.links.values().map(|(_, members)| members.clone()).collect(),
        }
    }
}
