//! The yardstick and other simulators. A peer whose path is not given is left out.

use std::path::{self, Path, PathBuf};

use crate::Options;
use crate::entry::{self, Entry, Report};
use crate::workloads::Phold;

pub const YARDSTICK: &str = concat!(env!("CARGO_TARGET_TMPDIR"), "/yardstick");
pub const SYSTEMC: &str = "SystemC";

#[derive(clap::Args)]
#[command(next_help_heading = "Peers")]
pub struct Paths {
    /// ROSS's own `phold` executable
    #[arg(long, value_name = "FILE")]
    ross: Option<PathBuf>,
    /// ROOT-Sim's own PHOLD, made to take the yardstick's arguments and then a number of threads
    /// (1 for its serial engine), and to print what the yardstick prints
    #[arg(long, value_name = "FILE")]
    root_sim: Option<PathBuf>,
    /// The executable of tests/bench/peers/mm1.cpp
    #[arg(long, value_name = "FILE")]
    systemc: Option<PathBuf>,
    /// The executable of tests/bench/peers/nexosim
    #[arg(long, value_name = "FILE")]
    nexosim: Option<PathBuf>,
    /// Cimba's own benchmark `MM1_single`
    #[arg(long, value_name = "FILE")]
    cimba: Option<PathBuf>,
    /// The executable of tests/bench/peers/flows.cpp, a model for htsim
    #[arg(long, value_name = "FILE")]
    htsim: Option<PathBuf>,
    /// The executable of tests/bench/peers/fat_tree.cpp, a model for ns-3
    #[arg(long, value_name = "FILE")]
    ns3: Option<PathBuf>,
    /// The `parsimony` of an earlier release. The goals are set against 1.0
    #[arg(long, value_name = "FILE")]
    pub earlier: Option<PathBuf>,
    /// A Python that has SimPy
    #[arg(long, value_name = "FILE")]
    simpy: Option<PathBuf>,
    /// A Python that has Ciw
    #[arg(long, value_name = "FILE")]
    ciw: Option<PathBuf>,
    /// A Python that has networkx, for the workload `python`
    #[arg(long, value_name = "FILE")]
    pub python: Option<PathBuf>,
}

fn plain(name: &str, program: &Path) -> Entry {
    Entry::new(name, vec![program.display().to_string()], Report::Plain)
}

pub fn yardstick(&Phold { n, events, lookahead, end }: &Phold) -> Entry {
    plain(entry::YARDSTICK, YARDSTICK.as_ref()).args(&format!("{n} {events} {lookahead} {end}"))
}

pub fn phold(phold: &Phold, options: &Options) -> Vec<Entry> {
    let ross = options.peers.ross.iter().flat_map(|program| ross(program, phold, options));
    let root_sim = options.peers.root_sim.iter().flat_map(|program| root_sim(program, phold));
    ross.chain(root_sim).collect()
}

fn ross(program: &Path, phold: &Phold, options: &Options) -> [Entry; 2] {
    let &Phold { n, events, lookahead, end } = phold;
    let program = &path::absolute(program).unwrap_or(program.into());
    // `--mean` includes the lookahead, and `--nlp` is for each rank.
    let model = format!(
        "--start-events={events} --remote=0.25 --lookahead={lookahead} --mean={} --end={end}",
        lookahead + 1.0
    );
    let alone = Entry::new("ROSS, sequential", vec![program.display().to_string()], Report::Ross);
    let ranks = Entry::new("ROSS, Time Warp, 2 ranks", options.on_two_ranks(program), Report::Ross);
    let tuned = "--batch=64 --gvt-interval=16 --extramem=8000";
    [
        alone.args(&format!("--synch=1 --nlp={n} {model}")),
        ranks.args(&format!("--synch=3 --nlp={} {model} {tuned}", n / 2)),
    ]
}

fn root_sim(program: &Path, &Phold { n, events, lookahead, end }: &Phold) -> [Entry; 2] {
    [("ROOT-Sim, one core", 1), ("ROOT-Sim, Time Warp, 2 threads", 2)].map(|(name, threads)| {
        plain(name, program).args(&format!("{n} {events} {lookahead} {end} {threads}"))
    })
}

pub fn mm1(end: f64, options: &Options) -> Vec<Entry> {
    let Paths { systemc, nexosim, .. } = &options.peers;
    let compiled = [(SYSTEMC, systemc), ("NeXosim", nexosim)].into_iter();
    let compiled = compiled.filter_map(|(name, program)| Some(plain(name, program.as_ref()?)));
    let simpy = simpy("mm1", end / 20.0, options).map(|it| it.variant("a twentieth as long"));
    compiled.map(|entry| entry.args(&end.to_string())).chain(simpy).collect()
}

pub fn cimba(options: &Options) -> Option<Entry> {
    let entry = plain("Cimba", options.peers.cimba.as_ref()?).variant("a million jobs");
    Some(Entry { report: Report::Untimed { jobs: 1_000_000 }, ..entry })
}

/// It hashes flows to other paths, so they meet at other links and get other rates.
pub fn htsim(end: f64, options: &Options) -> Option<Entry> {
    let entry = plain("htsim", options.peers.htsim.as_ref()?);
    Some(entry.args(&end.to_string()).variant("on its own paths"))
}

pub fn ns3(end: f64, options: &Options) -> Option<Entry> {
    let entry = plain("ns-3", options.peers.ns3.as_ref()?);
    Some(entry.args(&(end / 100.0).to_string()).variant("a hundredth as long"))
}

/// Runs a script of tests/bench/peers.
pub fn simpy(script: &str, end: f64, options: &Options) -> Option<Entry> {
    let python = options.peers.simpy.as_ref()?;
    Some(plain("SimPy", python).args(&format!("tests/bench/peers/{script}.py {end}")))
}

/// Runs a topology of stock queueing models.
pub fn ciw(file: &str, end: f64, options: &Options) -> Option<Entry> {
    let python = options.peers.ciw.as_ref()?;
    Some(plain("Ciw", python).args(&format!("tests/bench/peers/ciw_network.py speed {file} {end}")))
}
