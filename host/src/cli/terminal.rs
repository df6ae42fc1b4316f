//! Shows an experiment's progress, log lines and warnings on standard error, and stops it on
//! Ctrl-C or when its time is up.

use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::messages::{Format, Message};
use super::{console, signals};
use crate::embed::{LogLine, Monitor, Progress, SweepProgress};
use crate::output::text;

/// A run that is over sooner shows no progress.
const QUIET: Duration = Duration::from_millis(250);
/// The length of a run's bar.
const STEPS: u64 = 1_000_000;

#[derive(Default)]
pub struct Terminal {
    started: Option<Instant>,
    deadline: Option<Instant>,
    /// It draws nothing unless standard error is a terminal.
    bar: Option<ProgressBar>,
}

impl Terminal {
    /// The time counts from now.
    pub fn stopping_after(time: Option<Duration>) -> Self {
        Self { deadline: time.and_then(|time| Instant::now().checked_add(time)), ..Self::default() }
    }

    /// Takes the bar off the screen while the message is printed.
    fn tell(&self, message: &Message) {
        match &self.bar {
            Some(bar) => bar.suspend(|| console::tell(message)),
            None => console::tell(message),
        }
    }
}

impl Monitor for Terminal {
    fn started(&mut self) {
        signals::listen();
        self.started = Some(Instant::now());
    }

    fn progress(&mut self, progress: &Progress) {
        if Format::current() == Format::Json {
            let &Progress { engine, seconds: time, end_seconds: end, events, .. } = progress;
            return self.tell(&Message::Progress { engine, time, end, events });
        }
        if self.started.is_some_and(|started| started.elapsed() < QUIET) {
            return;
        }
        let bar = self.bar.get_or_insert_with(|| run_bar(progress));
        if let Some(end) = progress.end_seconds {
            bar.set_position((progress.seconds / end * STEPS as f64) as u64);
        }
        let reached = text::seconds(progress.seconds);
        bar.set_message(format!("at {reached}, {}", text::counted(progress.events, "event")));
    }

    fn sweep_progress(&mut self, progress: &SweepProgress) {
        if Format::current() == Format::Json {
            let &SweepProgress { done, runs, .. } = progress;
            return self.tell(&Message::SweepProgress { done, runs });
        }
        let (done, runs) = (progress.done as u64, progress.runs as u64);
        if let Some(bar) = &self.bar {
            bar.set_length(runs);
            return bar.set_position(done);
        }
        if done > 0 {
            let done = text::counted(done, "run");
            console::note(format_args!("continuing after {done}; --fresh would start again"));
        }
        let template = "sweep {bar:20} {human_pos} of {human_len} runs, {elapsed}";
        let bar = styled(ProgressBar::new(runs), template).with_position(done);
        bar.enable_steady_tick(Duration::from_millis(250));
        self.bar = Some(bar);
    }

    fn log(&mut self, line: &LogLine<'_>) {
        let &LogLine { seconds: time, process, text: message, .. } = line;
        self.tell(&Message::Log { text: &line.to_string(), time, process, message });
    }

    fn warning(&mut self, text: &str) {
        self.tell(&Message::Warning { text });
    }

    fn should_stop(&self) -> bool {
        signals::interrupted() || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    fn ended(&mut self) {
        self.bar = None;
    }
}

fn run_bar(progress: &Progress) -> ProgressBar {
    let bar = match progress.end_seconds {
        Some(_) => styled(ProgressBar::new(STEPS), "{prefix} {bar:20} {percent:>2}% {wide_msg}"),
        None => styled(ProgressBar::no_length(), "{prefix} {elapsed} {wide_msg}"),
    };
    bar.with_prefix(progress.engine)
}

/// The bar clears itself when it is dropped.
fn styled(bar: ProgressBar, template: &str) -> ProgressBar {
    let style = ProgressStyle::with_template(template).expect("the template is well formed");
    bar.with_style(style).with_finish(ProgressFinish::AndClear)
}
