//! Channels, stored as bundles: n senders to m receivers take n + m entries, not n × m.

use std::ops::Range;

use crate::plugin::Conversions;
use crate::topology::ids::ProcessId;
use crate::topology::time::Ticks;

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
    /// It was not declared, and carries answers back up the channels of one that was.
    pub is_answer: bool,
    converts: bool,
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
#[derive(Clone, Copy)]
#[repr(align(32))]
struct Fan {
    delay: Ticks,
    port: u16,
    /// Whether [`Wiring::conversions`] may have a converter for the ends of one of its channels.
    converts: bool,
    /// The channels out of the port that earlier bundles take, and those that this one does.
    before: u32,
    channels: u32,
    receivers: Receivers,
}

const _: () = assert!(size_of::<Fan>() == 64 / 2);

impl Fan {
    #[inline(always)]
    fn has(&self, port: u16, channel: u32) -> bool {
        self.port == port && channel.wrapping_sub(self.before) < self.channels
    }
}

#[derive(Clone, Copy)]
enum Receivers {
    /// Consecutive processes, reached alike. This spares each message a look-up, and so a cache
    /// miss.
    Run { first: ProcessId, port: u16, channel: u32 },
    /// `rank` is the sender's place in the bundle.
    Listed { first_inlet: u32, rank: u32 },
}

/// A process's outgoing channels.
#[derive(Clone, Copy)]
pub struct Outlets {
    start: u32,
    end: u32,
}

#[derive(Default)]
pub struct Wiring {
    bundles: Vec<Bundle>,
    senders: Vec<Endpoint>,
    /// For each of the last senders, which send answers, the number of its first channel.
    answer_numbers: Vec<u32>,
    inlets: Vec<Inlet>,
    /// By process, then port, then declaration.
    fans: Vec<Fan>,
    /// Where each process's fans start, and the end of the last one's.
    first_fan: Vec<u32>,
    pub conversions: Conversions,
}

impl Wiring {
    /// In the order of their declaration, and then those for answers.
    pub fn bundles(&self) -> &[Bundle] {
        &self.bundles
    }

    pub fn senders(&self, bundle: &Bundle) -> impl ExactSizeIterator<Item = Endpoint> + Clone {
        self.senders[wide(&bundle.senders)].iter().copied()
    }

    pub fn receivers(&self, bundle: &Bundle) -> impl ExactSizeIterator<Item = Endpoint> + Clone {
        self.inlets[wide(&bundle.receivers)].iter().map(|inlet| inlet.to)
    }

    /// Each receiver with a number above those of all its channels in the bundle.
    pub fn channel_bounds(&self, bundle: &Bundle) -> impl Iterator<Item = (Endpoint, u32)> {
        let senders = bundle.senders.len() as u32;
        self.inlets[wide(&bundle.receivers)].iter().map(move |it| (it.to, it.before + senders))
    }

    pub fn outlets(&self, process: ProcessId) -> Outlets {
        Outlets { start: self.first_fan[process.index()], end: self.first_fan[process.index() + 1] }
    }

    /// Where `route` will read first, for prefetching.
    #[inline(always)]
    pub fn address(&self, outlets: Outlets) -> *const u8 {
        self.fans.as_ptr().wrapping_add(outlets.start as usize).cast()
    }

    /// Follows the `channel`-th channel out of a port, if it has that many.
    #[inline(always)]
    pub fn route(&self, outlets: Outlets, port: u16, channel: u32) -> Option<Route> {
        let fans = &self.fans[wide(&(outlets.start..outlets.end))];
        let after = fans.partition_point(|fan| (fan.port, fan.before) <= (port, channel));
        let fan = fans[..after].last().filter(|fan| fan.has(port, channel))?;
        Some(self.follow(fan, channel))
    }

    /// As [`route`](Self::route), but only for a channel that converts nothing and that takes no
    /// search: a process has mostly one fan, or one for each channel of its first port.
    #[inline(always)]
    pub fn usual_route(&self, outlets: Outlets, port: u16, channel: u32) -> Option<Route> {
        let guess = outlets.start.wrapping_add(channel).min(outlets.end.wrapping_sub(1));
        let fan = self.fans.get(guess as usize).filter(|_| guess >= outlets.start)?;
        if fan.converts || !fan.has(port, channel) {
            return None;
        }
        Some(self.follow(fan, channel))
    }

    #[inline(always)]
    fn follow(&self, fan: &Fan, channel: u32) -> Route {
        let offset = channel - fan.before;
        let (to, channel) = match fan.receivers {
            Receivers::Run { first, port, channel } => {
                (Endpoint { process: ProcessId(first.0 + offset), port }, channel)
            }
            Receivers::Listed { first_inlet, rank } => {
                let inlet = self.inlets[(first_inlet + offset) as usize];
                (inlet.to, inlet.before + rank)
            }
        };
        Route { to, channel, delay: fan.delay }
    }

    /// The first channel out of a port that leads to a process.
    pub fn channel_to(&self, outlets: Outlets, port: u16, to: ProcessId) -> Option<u32> {
        let fans = self.fans[wide(&(outlets.start..outlets.end))].iter();
        fans.filter(|fan| fan.port == port).find_map(|fan| {
            let offset = match fan.receivers {
                Receivers::Run { first, .. } => to.0.checked_sub(first.0)?,
                Receivers::Listed { first_inlet, .. } => {
                    let inlets = &self.inlets[wide(&(first_inlet..first_inlet + fan.channels))];
                    inlets.iter().position(|inlet| inlet.to.process == to)? as u32
                }
            };
            (offset < fan.channels).then(|| fan.before + offset)
        })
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
        let inlets = receivers.iter().map(|&to| Inlet { to, before: 0 });
        self.0.add(senders.iter().copied(), inlets, delay);
    }

    pub fn conversions(&mut self) -> &mut Conversions {
        &mut self.0.conversions
    }

    /// Notes that some ends of the last bundle have different versions of its message.
    pub fn convert_last(&mut self) {
        if let Some(last) = self.0.bundles.last_mut() {
            last.converts = true;
        }
    }

    pub fn finish(self, processes: usize) -> Wiring {
        let mut wiring = self.0;
        wiring.number_inlets();
        wiring.make_fans(processes);
        wiring
    }
}

impl Wiring {
    /// Adds channels for answers, which [`finish_answers`](Self::finish_answers) then opens. They
    /// take the numbers of the channels that they answer, so the numbers at a port may have gaps:
    /// each end comes with the one that the bundle's first channel has there.
    pub fn add_answers(
        &mut self,
        senders: &[(Endpoint, u32)],
        receivers: &[(Endpoint, u32)],
        delay: Ticks,
        converts: bool,
    ) {
        self.answer_numbers.extend(senders.iter().map(|&(_, first)| first));
        let inlets = receivers.iter().map(|&(to, before)| Inlet { to, before });
        let bundle = self.add(senders.iter().map(|&(from, _)| from), inlets, delay);
        bundle.is_answer = true;
        bundle.converts = converts;
    }

    pub fn finish_answers(&mut self) {
        self.make_fans(self.first_fan.len() - 1);
    }

    fn add(
        &mut self,
        senders: impl Iterator<Item = Endpoint>,
        inlets: impl Iterator<Item = Inlet>,
        delay: Ticks,
    ) -> &mut Bundle {
        let (first_sender, first_inlet) = (self.senders.len() as u32, self.inlets.len() as u32);
        self.senders.extend(senders);
        self.inlets.extend(inlets);
        let place = self.bundles.len();
        self.bundles.push(Bundle {
            senders: first_sender..self.senders.len() as u32,
            receivers: first_inlet..self.inlets.len() as u32,
            delay,
            is_answer: false,
            converts: false,
        });
        &mut self.bundles[place]
    }

    fn number_inlets(&mut self) {
        let mut arrivals = Vec::with_capacity(self.inlets.len());
        for bundle in &self.bundles {
            let places = bundle.receivers.clone().zip(self.receivers(bundle));
            arrivals.extend(places.map(|(inlet, to)| (to, inlet, bundle.senders.len() as u32)));
        }
        arrivals.sort_by_key(|&(to, ..)| to);
        for port in arrivals.chunk_by(|a, b| a.0 == b.0) {
            let mut before = 0;
            for &(_, inlet, senders) in port {
                self.inlets[inlet as usize].before = before;
                before += senders;
            }
        }
    }

    fn make_fans(&mut self, processes: usize) {
        let declared = self.senders.len() - self.answer_numbers.len();
        let given_number = |bundle: u32, rank: u32| {
            let sender = (self.bundles[bundle as usize].senders.start + rank) as usize;
            Some(self.answer_numbers[sender.checked_sub(declared)?])
        };
        let is_run = |bundle: &Bundle| {
            self.inlets[wide(&bundle.receivers)].windows(2).all(|pair| {
                let [a, b] = [pair[0], pair[1]];
                (a.to.process.0 + 1, a.to.port, a.before) == (b.to.process.0, b.to.port, b.before)
            })
        };
        let mut departures = Vec::with_capacity(self.senders.len());
        for (index, bundle) in (0_u32..).zip(&self.bundles) {
            let run = is_run(bundle);
            departures.extend(
                (0..).zip(self.senders(bundle)).map(|(rank, from)| (from, index, rank, run)),
            );
        }
        departures.sort_by_key(|&(from, bundle, rank, _)| (from, given_number(bundle, rank)));
        self.first_fan = vec![0; processes + 1];
        self.fans = Vec::with_capacity(departures.len());
        for port in departures.chunk_by(|a, b| a.0 == b.0) {
            let mut before = 0;
            for &(from, bundle, rank, run) in port {
                let Bundle { receivers: inlets, delay, converts, .. } =
                    self.bundles[bundle as usize].clone();
                before = given_number(bundle, rank).unwrap_or(before);
                let Inlet { to, before: earlier } = self.inlets[inlets.start as usize];
                let receivers = match run {
                    true => {
                        Receivers::Run { first: to.process, port: to.port, channel: earlier + rank }
                    }
                    false => Receivers::Listed { first_inlet: inlets.start, rank },
                };
                let channels = inlets.len() as u32;
                self.fans.push(Fan {
                    delay,
                    port: from.port,
                    converts,
                    before,
                    channels,
                    receivers,
                });
                self.first_fan[from.process.index() + 1] += 1;
                before += channels;
            }
        }
        for process in 0..processes {
            self.first_fan[process + 1] += self.first_fan[process];
        }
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
        builder.connect(&[at(2, 3), at(2, 4)], &[at(0, 5), at(1, 5)], Ticks(9));
        let wiring = builder.finish(3);
        let follow = |from: Endpoint, channel| {
            wiring.route(wiring.outlets(from.process), from.port, channel)
        };
        let route = |to, channel, delay| Some(Route { to, channel, delay: Ticks(delay) });
        for (process, port, channel) in (0..3 * 6 * 4).map(|n| (n % 3, n / 3 % 6, n / 18)) {
            let usual =
                wiring.usual_route(wiring.outlets(ProcessId(process)), port as u16, channel);
            assert!(usual.is_none() || usual == follow(at(process, port as u16), channel));
        }
        assert_eq!(follow(at(1, 1), 0), route(at(2, 0), 0, 5));
        assert_eq!(follow(at(1, 1), 1), route(at(0, 0), 1, 7));
        assert_eq!(follow(at(1, 1), 2), route(at(2, 0), 2, 7));
        assert_eq!(follow(at(0, 0), 1), route(at(2, 0), 1, 7));
        assert_eq!(follow(at(2, 4), 1), route(at(1, 5), 1, 9));
        for (from, channel) in [(at(1, 1), 3), (at(1, 0), 0), (at(0, 1), 0), (at(2, 0), 0)] {
            assert_eq!(follow(from, channel), None);
        }
    }
}
