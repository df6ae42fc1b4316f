//! What the process on a bench has sent and recorded.

use std::collections::BTreeMap;

use parsimony_abi::call::{Emit, Note};
use parsimony_abi::manifest::StatKind;
use parsimony_abi::setup::{Remark, RemarkKind};

use super::Bench;
use crate::{Counter, Data, Level, Model, Output, ParamError, Record, Stat, Time, wire};

/// A message that the process on a [`Bench`] has sent.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sent<T> {
    /// When it enters the channel: the time of the send plus any [`Output::after`].
    pub time: Time,
    /// The same in seconds.
    pub seconds: f64,
    /// The channel's number among those of the output.
    pub channel: usize,
    /// Its priority.
    pub priority: i32,
    /// The message itself.
    pub message: T,
}

#[derive(Default)]
pub(super) struct Seen {
    pub messages: Vec<(Time, Emit, Vec<u8>)>,
    /// The raw values given to each statistic and label.
    stats: BTreeMap<(u16, String), Vec<u64>>,
    /// The rows of each record, by its entry.
    rows: BTreeMap<u16, Vec<Vec<u8>>>,
    pub stopped: Option<Time>,
    logged: Vec<String>,
    traced: Vec<String>,
    shown: Vec<String>,
    notes: Vec<String>,
    warnings: Vec<String>,
}

impl Seen {
    pub fn new(remarks: &[Remark]) -> Self {
        let mut seen = Self::default();
        for remark in remarks {
            let text = ParamError::from_remark(remark.clone()).to_string();
            match remark.kind {
                RemarkKind::Note => seen.notes.push(text),
                RemarkKind::Warning | RemarkKind::WarningIfSeveral => seen.warn(text),
                // A process on a bench has no others around it.
                RemarkKind::Needs | RemarkKind::Lacks | RemarkKind::Supplies => {}
            }
        }
        seen
    }

    pub fn warn(&mut self, text: String) {
        if !self.warnings.contains(&text) {
            self.warnings.push(text);
        }
    }

    pub fn note(&mut self, note: &Note, bytes: &[u8]) {
        let text = String::from_utf8_lossy(&bytes[note.text.range()]).into_owned();
        match note.kind {
            Note::ROW => {
                self.rows.entry(note.stat).or_default().push(bytes[note.text.range()].into());
            }
            Note::LOG => self.logged.push(text),
            Note::TRACE => self.traced.push(text),
            Note::SHOW => self.shown.push(text),
            Note::WARN => self.warn(text),
            Note::MEAN | Note::OMIT => {}
            _ => self.stats.entry((note.stat, text)).or_default().push(note.value),
        }
    }
}

/// What the process has done since the start.
impl<M: Model> Bench<M> {
    /// The messages sent on an output, or on the one channel in `Self::OUT.channel(i)`, in the order
    /// of sending.
    ///
    /// # Panics
    /// If a message cannot be read back from its bytes.
    pub fn sent<T: Data>(&self, output: Output<T, M>) -> Vec<Sent<T>> {
        let chosen = |emit: &Emit| {
            emit.port == output.index && output.channel.is_none_or(|it| it == emit.channel as usize)
        };
        let sent = |(time, emit, payload): &(Time, Emit, Vec<u8>)| Sent {
            time: *time,
            seconds: self.config.setup.clock().seconds(time.since_start()),
            channel: emit.channel as usize,
            priority: emit.priority,
            message: wire::decode(payload).unwrap_or_else(|error| panic!("{error:?}")),
        };
        self.seen.messages.iter().filter(|(_, emit, _)| chosen(emit)).map(sent).collect()
    }

    /// As [`sent`](Self::sent), but only the messages themselves.
    pub fn messages<T: Data>(&self, output: Output<T, M>) -> Vec<T> {
        self.sent(output).into_iter().map(|sent| sent.message).collect()
    }

    /// A counter's total.
    pub fn count(&self, counter: impl Stat<M, Kind = Counter<M>>) -> u64 {
        self.raw(&counter).iter().sum()
    }

    /// A level's present value, which is 0 until it is set.
    pub fn level(&self, level: impl Stat<M, Kind = Level<M>>) -> f64 {
        self.recorded(level).pop().unwrap_or(0.0)
    }

    /// Every value that a statistic was given, in order; durations are in seconds.
    pub fn recorded<S: Stat<M>>(&self, stat: S) -> Vec<f64> {
        let clock = self.config.setup.clock().units();
        let read = |&raw: &u64| match S::KIND {
            StatKind::Counter => raw as f64,
            StatKind::DurationTally => clock.fractional_seconds(f64::from_bits(raw)),
            StatKind::Tally | StatKind::Level => f64::from_bits(raw),
        };
        self.raw(&stat).iter().map(read).collect()
    }

    /// The rows of a record, in the order in which they were emitted.
    ///
    /// # Panics
    /// If a row cannot be read back from its bytes.
    pub fn records<T: Data>(&self, record: Record<T, M>) -> Vec<T> {
        let rows = self.seen.rows.get(&record.entry).into_iter().flatten();
        rows.map(|row| wire::decode(row).unwrap_or_else(|error| panic!("{error:?}"))).collect()
    }

    /// When the process first [stopped the run](crate::Context::stop_run). The bench itself goes on.
    pub fn stopped(&self) -> Option<Time> {
        self.seen.stopped
    }

    /// The log lines.
    pub fn logged(&self) -> &[String] {
        &self.seen.logged
    }

    /// The trace lines.
    pub fn traced(&self) -> &[String] {
        &self.seen.traced
    }

    /// The named states that it has shown, in order.
    pub fn shown(&self) -> &[String] {
        &self.seen.shown
    }

    /// The notes of its `#[setup]` function.
    pub fn notes(&self) -> &[String] {
        &self.seen.notes
    }

    /// Its warnings, each once: those of its `#[setup]` function, even if they are meant for several
    /// processes, and then those of its events.
    pub fn warnings(&self) -> &[String] {
        &self.seen.warnings
    }

    fn raw(&self, stat: &impl Stat<M>) -> &[u64] {
        let (index, label) = stat.parts();
        self.seen.stats.get(&(index, label.to_string())).map_or(&[], Vec::as_slice)
    }
}
