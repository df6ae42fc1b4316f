//! The progress display of a run, on a terminal only.

use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::engine::Progress;
use crate::output::text;
use crate::topology::Settings;

/// A run that is over sooner shows nothing.
const QUIET: Duration = Duration::from_millis(250);

pub struct Display<'g> {
    settings: &'g Settings,
    engine: &'static str,
    started: Instant,
    bar: Option<ProgressBar>,
}

impl<'g> Display<'g> {
    pub fn new(settings: &'g Settings, engine: &'static str) -> Self {
        Self { settings, engine, started: Instant::now(), bar: None }
    }

    pub fn update(&mut self, Progress { time, events }: Progress) {
        if self.started.elapsed() < QUIET {
            return;
        }
        let bar = self.bar.get_or_insert_with(|| bar(self.settings).with_prefix(self.engine));
        let reached = text::seconds(self.settings.clock.seconds(time.0));
        bar.set_position(time.0);
        bar.set_message(format!("at {reached}, {}", text::counted(events, "event")));
    }

    /// Takes the display off the screen while something else is printed.
    pub fn suspend(&self, print: impl FnOnce()) {
        match &self.bar {
            Some(bar) => bar.suspend(print),
            None => print(),
        }
    }
}

/// It draws nothing unless standard error is a terminal.
fn bar(settings: &Settings) -> ProgressBar {
    let (bar, template) = match settings.end {
        Some(end) => (ProgressBar::new(end.0), "{prefix} {bar:20} {percent:>2}% {wide_msg}"),
        None => (ProgressBar::no_length(), "{prefix} {elapsed} {wide_msg}"),
    };
    let style = ProgressStyle::with_template(template).expect("the template is well formed");
    bar.with_style(style).with_finish(ProgressFinish::AndClear)
}
