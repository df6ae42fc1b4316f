//! The workloads of models in tasks.

use crate::entry::{Entry, Goal, SEQUENTIAL, Unit, faster};
use crate::run::{Run, scaled};
use crate::workloads::DAY;
use crate::{Options, Result, peers};

/// About 2.9 million patients.
const END: f64 = 20_000.0 * DAY;

pub fn clinic(options: &Options) -> Result<Vec<Entry>> {
    let until = |end| Run::new("configs/clinic.toml", end, options).counting(Unit::Patients);
    let short = until(END / 10.0).on(SEQUENTIAL).variant("a tenth as long");
    let simpy = peers::simpy("clinic", scaled(END, options) / 20.0, options);
    let simpy = simpy.map(|simpy| simpy.variant("a twentieth as long"));
    let goals = faster(40.0, &simpy).into_iter().chain([Goal::MemoryOf(1.2, short.name.clone())]);
    Ok([until(END).on(SEQUENTIAL).goals(goals), short].into_iter().chain(simpy).collect())
}

/// A million patients come in 7,000 days, and none leaves. The population has two timers for each
/// task and sets all in one event, so the host's share of its memory is larger than the tasks'.
pub fn million(options: &Options) -> Result<Vec<Entry>> {
    let clinic = |name, params: &[&str]| {
        let sets = params.iter().map(|it| format!("--set processes.clinic.params.{it} "));
        let run = Run::whole("configs/clinic.toml", options).args(&sets.collect::<String>());
        run.args("--end 7000d").on(SEQUENTIAL).variant(name).goals([Goal::Memory(500.0)])
    };
    let population = Run::whole("configs/population.toml", options);
    Ok(vec![
        clinic("in a queue", &["rooms=0"]),
        clinic("in a hold", &["rooms=2000000", "doctors=2000000", "visit=10000d"]),
        population.args("--set founders=1000000 --end 1ms").on(SEQUENTIAL).variant("in two holds"),
    ])
}
