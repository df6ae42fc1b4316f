//! Channels, stored as bundles: n senders to m receivers take n + m entries, not n × m.

use std::ops::Range;

use super::{ProcessId, Ticks};

/// A port of a process, by its index among the model's inputs or outputs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Endpoint {
    pub process: ProcessId,
    pub port: u16,
}

/// A channel from each of some outputs to each of some inputs.
#[derive(Clone, Debug)]
pub struct Bundle {
    senders: Range<u32>,
    receivers: Range<u32>,
    pub delay: Ticks,
}

/// Where one channel leads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Route {
    pub to: Endpoint,
    /// The channel's place among those into that port.
    pub channel: u32,
    pub delay: Ticks,
}

/// A bundle as one of its receivers sees it.
#[derive(Clone, Copy)]
struct Inlet {
    to: Endpoint,
    /// The channels into the port that earlier bundles bring.
    before: u32,
}

/// A bundle as one of its senders sees it.
#[derive(Clone, Copy, Default)]
struct Fan {
    delay: Ticks,
    port: u16,
    /// The channels out of the port that earlier bundles take.
    before: u32,
    first_inlet: u32,
    inlets: u32,
    /// The sender's place in the bundle.
    rank: u32,
}

#[derive(Default)]
pub struct Wiring {
    bundles: Vec<Bundle>,
    senders: Vec<Endpoint>,
    inlets: Vec<Inlet>,
    /// By process, then port, then declaration.
    fans: Vec<Fan>,
    /// Where each process's fans start, and the end of the last one's.
    first_fan: Vec<u32>,
}

impl Wiring {
    /// In the order of their declaration.
    pub fn bundles(&self) -> &[Bundle] {
        &self.bundles
    }

    pub fn senders(&self, bundle: &Bundle) -> impl ExactSizeIterator<Item = Endpoint> + Clone {
        self.senders[wide(&bundle.senders)].iter().copied()
    }

    pub fn receivers(&self, bundle: &Bundle) -> impl ExactSizeIterator<Item = Endpoint> + Clone {
        self.inlets[wide(&bundle.receivers)].iter().map(|inlet| inlet.to)
    }

    /// Follows the `channel`-th channel out of a port, if it has that many.
    #[inline]
    pub fn route(&self, from: Endpoint, channel: u32) -> Option<Route> {
        let process = from.process.index();
        let fans = &self.fans[wide(&(self.first_fan[process]..self.first_fan[process + 1]))];
        let fan = match fans {
            [only] => only,
            _ => {
                let after =
                    fans.partition_point(|fan| (fan.port, fan.before) <= (from.port, channel));
                fans.get(after.checked_sub(1)?)?
            }
        };
        let offset = channel.wrapping_sub(fan.before);
        if fan.port != from.port || offset >= fan.inlets {
            return None;
        }
        let inlet = self.inlets[(fan.first_inlet + offset) as usize];
        Some(Route { to: inlet.to, channel: inlet.before + fan.rank, delay: fan.delay })
    }
}

fn wide(range: &Range<u32>) -> Range<usize> {
    range.start as usize..range.end as usize
}

/// Collects bundles. The caller keeps the endpoints in all, and each port's channels, below 2³².
#[derive(Default)]
pub struct WiringBuilder(Wiring);

impl WiringBuilder {
    /// Adds a channel from every sender to every receiver, after those that the ports have.
    pub fn connect(&mut self, senders: &[Endpoint], receivers: &[Endpoint], delay: Ticks) {
        if senders.is_empty() || receivers.is_empty() {
            return;
        }
        let wiring = &mut self.0;
        let (first_sender, first_inlet) = (wiring.senders.len() as u32, wiring.inlets.len() as u32);
        wiring.senders.extend(senders);
        wiring.inlets.extend(receivers.iter().map(|&to| Inlet { to, before: 0 }));
        wiring.bundles.push(Bundle {
            senders: first_sender..wiring.senders.len() as u32,
            receivers: first_inlet..wiring.inlets.len() as u32,
            delay,
        });
    }

    pub fn finish(self, processes: usize) -> Wiring {
        let mut wiring = self.0;
        let mut fans = Vec::with_capacity(wiring.senders.len());
        let mut arrivals = Vec::with_capacity(wiring.inlets.len());
        for bundle in &wiring.bundles {
            let (first_inlet, inlets) = (bundle.receivers.start, bundle.receivers.len() as u32);
            for (rank, from) in (0..).zip(wiring.senders(bundle)) {
                let (delay, port) = (bundle.delay, from.port);
                fans.push((from, Fan { delay, port, before: 0, first_inlet, inlets, rank }));
            }
            let senders = bundle.senders.len() as u32;
            let places = bundle.receivers.clone().zip(wiring.receivers(bundle));
            arrivals.extend(places.map(|(inlet, to)| (to, inlet, senders)));
        }

        arrivals.sort_by_key(|&(to, ..)| to);
        for port in arrivals.chunk_by(|a, b| a.0 == b.0) {
            let mut before = 0;
            for &(_, inlet, senders) in port {
                wiring.inlets[inlet as usize].before = before;
                before += senders;
            }
        }

        fans.sort_by_key(|&(from, _)| from);
        wiring.first_fan = vec![0; processes + 1];
        for port in fans.chunk_by(|a, b| a.0 == b.0) {
            let mut before = 0;
            for &(from, fan) in port {
                wiring.fans.push(Fan { before, ..fan });
                wiring.first_fan[from.process.index() + 1] += 1;
                before += fan.inlets;
            }
        }
        for process in 0..processes {
            wiring.first_fan[process + 1] += wiring.first_fan[process];
        }
        wiring
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_ends_number_their_channels_in_the_order_of_declaration() {
        let at = |process, port| Endpoint { process: ProcessId(process), port };
        let mut builder = WiringBuilder::default();
        builder.connect(&[at(1, 1)], &[at(2, 0)], Ticks(5));
        builder.connect(&[at(0, 0), at(1, 1)], &[at(0, 0), at(2, 0)], Ticks(7));
        let wiring = builder.finish(3);
        let route = |to, channel, delay| Some(Route { to, channel, delay: Ticks(delay) });
        assert_eq!(wiring.route(at(1, 1), 0), route(at(2, 0), 0, 5));
        assert_eq!(wiring.route(at(1, 1), 1), route(at(0, 0), 1, 7));
        assert_eq!(wiring.route(at(1, 1), 2), route(at(2, 0), 2, 7));
        assert_eq!(wiring.route(at(0, 0), 1), route(at(2, 0), 1, 7));
        for (from, channel) in [(at(1, 1), 3), (at(1, 0), 0), (at(0, 1), 0), (at(2, 0), 0)] {
            assert_eq!(wiring.route(from, channel), None);
        }
    }
}
