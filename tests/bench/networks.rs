//! The workloads of large packet networks.

use crate::entry::{Entry, Goal, SEQUENTIAL, Unit, faster};
use crate::run::{Run, scaled};
use crate::{Options, Result, peers};

const FAT_TREE: &str = "tests/bench/fat-tree.toml";

pub fn campus(options: &Options) -> Result<Vec<Entry>> {
    Ok(Run::new("configs/campus.toml", 60.0, options).with_speed_up(1.5))
}

pub fn busy_campus(options: &Options) -> Result<Vec<Entry>> {
    let entries = Run::new("configs/campus.toml", 60.0, options).with_speed_up(0.9);
    Ok(entries.into_iter().map(|entry| Entry { beside_busy_core: true, ..entry }).collect())
}

pub fn fat_tree(options: &Options) -> Result<Vec<Entry>> {
    Ok(Run::new(FAT_TREE, 0.3, options).with_speed_up(1.7))
}

pub fn large_fat_tree(options: &Options) -> Result<Vec<Entry>> {
    Ok(Run::new(FAT_TREE, 0.06, options).args("--set k=16").with_speed_up(1.8))
}

pub fn packets(options: &Options) -> Result<Vec<Entry>> {
    let end = 0.1;
    let run = Run::new(FAT_TREE, end, options).counting(Unit::Packets);
    let (earlier, ns3) = (run.on_earlier_release(), peers::ns3(scaled(end, options), options));
    let goals = [(1.5, &earlier), (1.0, &ns3)].map(|(times, other)| faster(times, other));
    let ours = run.on(SEQUENTIAL).goals(goals.into_iter().flatten());
    Ok([ours].into_iter().chain(earlier).chain(ns3).collect())
}

pub fn flows(options: &Options) -> Result<Vec<Entry>> {
    let end = 0.005;
    let htsim = peers::htsim(scaled(end, options), options);
    let run = Run::new("tests/bench/flows.toml", end, options).counting(Unit::Packets);
    Ok([run.on(SEQUENTIAL).goals(faster(2.0, &htsim))].into_iter().chain(htsim).collect())
}

/// Flows are spread over the equal paths. Without that, one core switch has a tenth of all events,
/// and no partitions of 16 or more can be level. The events before the load is known count too.
pub fn balance(options: &Options) -> Result<Vec<Entry>> {
    let run = Run::new(FAT_TREE, 0.02, options)
        .args("--set k=16 --partitioner load")
        .args("--set processes.edge.params.multipath=flow")
        .args("--set processes.middle.params.multipath=flow");
    let entry = |partitions| {
        let entry = run.threaded("win", partitions).noted(&format!("{partitions} partitions"));
        entry.goals([Goal::Balance(1.15)])
    };
    Ok(vec![entry(16), entry(64)])
}

/// Each run lasts until its first packets have arrived, so it works out every route that they use.
pub fn sizes(options: &Options) -> Result<Vec<Entry>> {
    let entry = |name, file, more: &str, seconds, mebibytes| {
        let goals = [Goal::Seconds(seconds), Goal::Memory(mebibytes)];
        Run::whole(file, options).args(more).on(SEQUENTIAL).variant(name).goals(goals)
    };
    Ok(vec![
        entry("fat tree of 3,456 hosts", FAT_TREE, "--set k=24 --end 19us", 2.0, 300.0),
        entry("fat tree of 27,648 hosts", FAT_TREE, "--set k=48 --end 19us", 20.0, 2048.0),
        entry("10,000 routers", "tests/bench/router-grid.toml", "--set n=100", 2.0, 300.0),
    ])
}
