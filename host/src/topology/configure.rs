//! Checks each process's ports, and has its model parse its setup: once for all that are alike.

use parsimony_abi::manifest::Arity;
use parsimony_abi::setup::{ChannelParams, OutputSetup, Refusal, Setup};
use parsimony_abi::units::Clock;
use rustc_hash::FxHashMap;

use super::draft::{Draft, ParamRun, PortUse, Side};
use super::error::{Fault, Result};
use super::files::Files;
use super::mention::Mentions;
use super::params::ParamsId;
use super::schema::{Connection, Ways};
use super::{Endpoint, Process, ProcessId, Time, Wiring};
use crate::plugin::{Config, Names};

pub struct Configurer<'a, 'd, 'r, 's> {
    /// With its `param_runs` sorted by port.
    pub draft: &'a Draft<'d, 'r>,
    pub wiring: &'a Wiring,
    pub files: &'a Files<'s>,
    pub mentions: Mentions<'a, 'd, 'r>,
    pub clock: Clock,
    pub warmup: Time,
}

impl Configurer<'_, '_, '_, '_> {
    pub fn run(&self) -> Result<(Vec<Process>, Vec<Config>)> {
        let mut processes = Vec::with_capacity(self.draft.processes.len());
        let mut configs = Vec::new();
        let mut known = FxHashMap::default();
        let mut signature = Vec::new();
        let mut later_runs = &self.draft.param_runs[..];
        for (id, process) in (0..).map(ProcessId).zip(&self.draft.processes) {
            let own = later_runs.iter().take_while(|run| run.from.process == id).count();
            let runs;
            (runs, later_runs) = later_runs.split_at(own);
            self.sign(id, runs, &mut signature);
            if !known.contains_key(&signature) {
                known.insert(signature.clone(), configs.len() as u32);
                configs.push(self.config(id, runs).map_err(|it| self.draft.within(it, id))?);
            }
            processes.push(Process { config: known[&signature], pin: process.pin });
        }
        Ok((processes, configs))
    }

    fn ports(&self, process: ProcessId, side: Side) -> impl Iterator<Item = (Endpoint, PortUse)> {
        let ports = 0..self.draft.port_infos(process, side).len() as u16;
        let ends = ports.map(move |port| Endpoint { process, port });
        ends.map(move |end| (end, self.draft.usage(end, side)))
    }

    /// Writes numbers that are equal for two processes only if their setups and checks are.
    fn sign(&self, id: ProcessId, runs: &[ParamRun], signature: &mut Vec<u64>) {
        let process = &self.draft.processes[id.index()];
        let count = |usage: PortUse| u64::from(usage.channels) << 1 | u64::from(usage.one_way);
        signature.clear();
        signature.extend([process.model.0, process.params.0].map(u64::from));
        signature.extend(self.ports(id, Side::Input).map(|(_, usage)| count(usage)));
        for (_, usage) in self.ports(id, Side::Output) {
            signature.extend([count(usage), usage.least_delay.0]);
        }
        signature.extend(self.mentions.scope(id).bytes().map(u64::from).chain([u64::MAX]));
        for run in runs {
            signature.extend(
                [run.from.port.into(), run.first, run.channels, run.params.0].map(u64::from),
            );
        }
    }

    fn config(&self, id: ProcessId, runs: &[ParamRun]) -> Result<Config> {
        let process = &self.draft.processes[id.index()];
        let params = self.draft.params.get(process.params);
        let outputs = self.ports(id, Side::Output).map(|(from, usage)| OutputSetup {
            channels: usage.channels,
            least_delay: usage.least_delay.0,
            params: self.channel_params(runs.iter().filter(|run| run.from == from), usage.channels),
        });
        let mut values = params.values();
        self.mentions.fill(id, &mut values)?;
        let setup = Setup {
            params: values,
            clock: self.clock,
            warmup: self.warmup.0,
            inputs: self.ports(id, Side::Input).map(|(_, usage)| usage.channels).collect(),
            outputs: outputs.collect(),
        };
        let files: Vec<_> =
            params.files.iter().map(|(param, key)| (&**param, self.files.bytes(key))).collect();
        let model = self.draft.catalog.entry(process.model).model.clone();
        match Config::new(model, &setup, &files) {
            // Any other refusal may only be the echo of a fault in the wiring.
            Err(refusal) if !refusal.path.is_empty() => Err(self.refused(id, refusal)),
            config => self.check_ports(id).and(config.map_err(|it| self.refused(id, it))),
        }
    }

    /// The runs of one port, with the gaps filled and equal neighbours joined.
    fn channel_params<'r>(
        &self,
        runs: impl Iterator<Item = &'r ParamRun>,
        channels: u32,
    ) -> Vec<ChannelParams> {
        let (mut parts, mut covered) = (Vec::new(), 0);
        for run in runs {
            parts.extend([(ParamsId::EMPTY, run.first - covered), (run.params, run.channels)]);
            covered = run.first + run.channels;
        }
        if covered > 0 {
            parts.push((ParamsId::EMPTY, channels - covered));
        }
        parts.retain(|&(_, channels)| channels > 0);
        let joined = parts.chunk_by(|a, b| a.0 == b.0).map(|equal| ChannelParams {
            channels: equal.iter().map(|part| part.1).sum(),
            params: self.draft.params.get(equal[0].0).values(),
        });
        joined.collect()
    }

    fn refused(&self, process: ProcessId, refusal: Refusal) -> Fault {
        let Refusal { path, channel, message, help } = refusal;
        let (name, model) = (self.draft.names.name(process.0), self.draft.model(process));
        let fault = Fault::new(message).note(format!("for `{name}` ({})", model.full_name()), None);
        let fault = help.into_iter().fold(fault, Fault::help);
        let channel = channel.and_then(|(port, channel)| {
            self.channels(Endpoint { process, port }, Side::Output).nth(channel as usize)
        });
        match channel {
            Some((decl, to)) => fault
                .at(decl.param_span(&path))
                .note(format!("on its channel to {}", self.draft.label(to, Side::Input)), None),
            None => fault.at(self.draft.processes[process.index()].decl.param_span(&path)),
        }
    }

    /// The declaration and the far end of each channel at a port. It is slow, and for errors only.
    fn channels(
        &self,
        end: Endpoint,
        side: Side,
    ) -> impl Iterator<Item = (&Connection<'_>, Endpoint)> {
        let bundles = self.wiring.bundles().iter().zip(&self.draft.bundle_decls);
        bundles.flat_map(move |(bundle, &decl)| {
            let (mut senders, mut receivers) =
                (self.wiring.senders(bundle), self.wiring.receivers(bundle));
            let far: Vec<_> = match side {
                Side::Output if senders.any(|it| it == end) => receivers.collect(),
                Side::Input if receivers.any(|it| it == end) => senders.collect(),
                _ => Vec::new(),
            };
            far.into_iter().map(move |far| (decl, far))
        })
    }

    fn check_ports(&self, process: ProcessId) -> Result<()> {
        for side in [Side::Input, Side::Output] {
            for (end, usage) in self.ports(process, side) {
                match (self.draft.port_info(end, side).channels, usage.channels) {
                    (Arity::One | Arity::AtLeastOne, 0) => return Err(self.unwired(end, side)),
                    (Arity::One | Arity::AtMostOne, 2..) => return Err(self.crowded(end, side)),
                    (_, 2..) => self.check_pairing(end, side)?,
                    _ => {}
                }
            }
        }
        Ok(())
    }

    fn unwired(&self, end: Endpoint, side: Side) -> Fault {
        let decl = self.draft.processes[end.process.index()].decl;
        let port = &self.draft.port_info(end, side).name;
        let help = match side {
            _ if self.draft.find_port(end.process, side.opposite(), port).is_some() => {
                "add it to the `between` of one of the [[links]]"
            }
            Side::Input => "add one of the [[channels]] that leads `to` it",
            Side::Output => "add one of the [[channels]] that leads `from` it",
        };
        let (label, model) =
            (self.draft.label(end, side), self.draft.model(end.process).full_name());
        Fault::new(format!("{label} is not connected, and {model} needs a channel there"))
            .at(decl.span)
            .help(help)
    }

    fn crowded(&self, end: Endpoint, side: Side) -> Fault {
        let (label, count) = (self.draft.label(end, side), self.draft.usage(end, side).channels);
        let mut fault = Fault::new(format!("{label} takes only one channel, but has {count}"));
        let joins = if side == Side::Output { "leads to" } else { "comes from" };
        for (which, (decl, far)) in ["first", "second"].into_iter().zip(self.channels(end, side)) {
            let far = self.draft.label(far, side.opposite());
            fault = fault.note(format!("the {which} {joins} {far}"), Some(decl.span));
            if which == "second" {
                fault = fault.at(decl.ends[usize::from(side == Side::Input)].node.span);
            }
        }
        fault
    }

    /// A model answers on the channel whose number a message came in by. With several channels
    /// at a two-way port, only links make sure that this leads back.
    fn check_pairing(&self, end: Endpoint, side: Side) -> Result<()> {
        let name = &self.draft.port_info(end, side).name;
        let Some(twin) = self.draft.find_port(end.process, side.opposite(), name) else {
            return Ok(());
        };
        let halves = [(end, side), (twin, side.opposite())].into_iter();
        let mixed = halves.filter(|&(end, side)| self.draft.usage(end, side).one_way);
        let mut channels = mixed.flat_map(|(end, side)| self.channels(end, side));
        let Some((decl, _)) = channels.find(|(decl, _)| decl.ways == Ways::One) else {
            return Ok(());
        };
        let label = self.draft.label(end, side);
        Err(Fault::new(format!(
            "{label} is a two-way port with several channels, and this one has no way back"
        ))
        .at(decl.span)
        .help("join it with [[links]] only, so that its channels in and out pair up"))
    }
}
