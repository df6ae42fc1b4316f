//! Arrivals from a log.
//!
//! One rule holds throughout: a cell that bears on a time is used or refused, and whatever was
//! inferred is said. `file` makes rows of the bytes, `layout` finds the columns, `value` reads one
//! cell, `reading` goes through the rows, and `account` tells the user.

mod account;
mod file;
mod layout;
pub mod observations;
mod problem;
mod reading;
mod settings;
pub mod spelling;
#[cfg(test)]
mod tests;
mod value;

use account::Account;
use file::{Sheet, Text};
use layout::Layout;
use parsimony_api::icons;
use parsimony_api::prelude::*;
use problem::Problem;
use reading::{Log, Source};
use settings::Settings;

use crate::job::Job;

/// Sends a job for each row of a log, at the row's time and with its class, priority and service
/// time.
///
/// `parsimony check` says how the file was read.
#[data]
#[derive(Default)]
pub struct Replay {
    sent: usize,
}

#[model(params = Settings, icon = icons::FILE, icon("done") = icons::DONE)]
impl Replay {
    /// New jobs.
    #[output]
    const OUT: Output<Job>;
    /// Jobs sent.
    #[stat]
    const SENT: Counter;

    #[setup]
    fn setup(params: &mut Settings, setup: &Setup<Self>) -> Result<(), ParamError> {
        let bytes = params.file.take_bytes();
        let mut log = read(bytes, params, setup).map_err(|it| it.in_file(&params.file.path))?;
        // Sorting needs room, which the file's text has given back by now.
        log.sort();
        params.log = log;
        Ok(())
    }

    #[start]
    fn start(&mut self, cx: &mut Context<Self>) {
        cx.show("active");
        self.plan_next(cx);
    }

    #[timer]
    fn next(&mut self, cx: &mut Context<Self>) {
        let (now, log) = (cx.now(), &cx.params().log);
        while log.time(self.sent).is_some_and(|time| time <= now) {
            let job = Job::new(self.sent as u64, log.tags(self.sent).boxed(), cx);
            job.count(Self::SENT, cx);
            cx.send(Self::OUT, job);
            self.sent += 1;
        }
        self.plan_next(cx);
    }

    #[end]
    fn end(&mut self, cx: &mut Context<Self>) {
        let Settings { file, log, .. } = cx.params();
        if let (0, Some(first)) = (self.sent, log.time(0)) {
            cx.warn(format!(
                "nothing was sent: the run ended before the first row of {}, at {first}; to start \
                 there, set `origin = \"first\"`",
                file.path
            ));
        }
    }

    fn plan_next(&self, cx: &mut Context<Self>) {
        let Some(next) = cx.params().log.time(self.sent) else { return cx.show("done") };
        cx.schedule(next.saturating_since(cx.now()), Self::NEXT, ());
    }
}

fn read(bytes: Vec<u8>, settings: &Settings, setup: &Setup<Replay>) -> Result<Log, Problem> {
    let text = Text::decode(bytes, settings.encoding)?;
    let sheet = Sheet::new(&text.text, settings.separator, settings.decimal, &|row| {
        settings.columns.names_times(row, setup.clock())
    })?;
    let layout = Layout::find(&sheet, settings, setup.clock())?;
    let source = Source { sheet: &sheet, layout: &layout, settings, clock: setup.clock() };
    let reading = source.read()?;
    Account { text: &text, source, reading: &reading }.give(setup);
    Ok(reading.into_log())
}
