//! What is recorded of a run as it goes: traces, levels over time, and the report.

use std::path::PathBuf;

use super::records;
use super::sink::Sinks;
use super::traces::{ReportSink, TraceSink};
use crate::checkpoint::SavedRun;
use crate::experiment::error::{Error, Result};
use crate::experiment::parse;
use crate::kernel::stats::Selection;
use crate::kernel::{Capture, Detail};
use crate::output::file::Claims;
use crate::output::report::RunReport;
use crate::output::trace::{self, Format, Levels, Lines, Perfetto};
use crate::topology::{Graph, Time};

/// Each field is the option of that name. Times are as the user wrote them.
#[derive(Clone, Debug, Default)]
pub struct Recording {
    pub report: Option<PathBuf>,
    pub report_from: Option<String>,
    pub trace: Option<PathBuf>,
    pub perfetto: Option<PathBuf>,
    pub levels: Option<PathBuf>,
    pub levels_every: Option<String>,
    pub trace_process: Vec<String>,
    pub trace_from: Option<String>,
    pub trace_until: Option<String>,
}

impl Recording {
    /// Claims the files, and adds to `capture` what they need.
    pub fn sinks<'g>(
        &self,
        graph: &'g Graph,
        resume: Option<&SavedRun>,
        selection: &Selection,
        capture: &mut Capture,
        claims: &mut Claims,
    ) -> Result<Sinks<'g>> {
        let start = resume.map_or(Time::ZERO, |saved| saved.checkpoint.snapshot.time);
        let mut sinks = Sinks::new();
        for (option, path, format, needs) in self.traces(graph, selection, start)? {
            let until = needs.detail.as_ref().map_or(Time::ZERO, |detail| detail.until);
            records::include(capture, needs);
            sinks.push(Box::new(TraceSink::new(&claims.claim(option, path)?, format, until)?));
        }
        if let Some(path) = &self.report {
            let from = start_of("--report-from", self.report_from.as_deref(), graph)?;
            let report = RunReport::new(graph, start, from);
            records::include(capture, report.capture());
            sinks.push(Box::new(ReportSink { file: claims.claim("--report", path)?, report }));
        }
        let resumed = resume.filter(|_| capture.levels).into_iter();
        for process in
            resumed.flat_map(|it| it.checkpoint.resume(graph, it.processes.clone()).processes)
        {
            for record in
                records::levels_of(&process.map_err(Error::Usage)?, start, graph, selection)
            {
                sinks.iter_mut().try_for_each(|sink| sink.record(&record))?;
            }
        }
        Ok(sinks)
    }

    fn traces<'g>(
        &self,
        graph: &'g Graph,
        selection: &Selection,
        start: Time,
    ) -> Result<Vec<Trace<'_, 'g>>> {
        let scope = self.scope(graph, start)?;
        let needs = |detail: bool, levels| Capture {
            detail: detail.then(|| scope.clone()),
            levels,
            ..Capture::default()
        };
        let mut traces = Vec::<Trace>::new();
        if let Some(path) = &self.trace {
            traces.push((
                "--trace",
                path,
                Box::new(Lines { graph, scope: scope.clone() }),
                needs(true, false),
            ));
        }
        if let Some(path) = &self.perfetto {
            traces.push((
                "--perfetto",
                path,
                Box::new(Perfetto::new(graph, scope.clone())),
                needs(true, true),
            ));
        }
        if let Some(path) = &self.levels {
            let interval = self
                .levels_every
                .as_ref()
                .map(|it| parse::positive_duration("--levels-every", it, graph));
            let levels =
                Levels::new(graph, scope.clone(), selection.clone(), interval.transpose()?);
            levels.check_samples(graph.settings.end.unwrap_or(start)).map_err(Error::usage)?;
            traces.push(("--levels", path, Box::new(levels), needs(false, true)));
        }
        Ok(traces)
    }

    fn scope(&self, graph: &Graph, start: Time) -> Result<Detail> {
        let from = start_of("--trace-from", self.trace_from.as_deref(), graph)?;
        let until = self
            .trace_until
            .as_ref()
            .map(|it| parse::positive_duration("--trace-until", it, graph));
        let until = until.transpose()?.map_or(Time::NEVER, |ticks| Time(ticks.0));
        if until <= from {
            return Err(Error::usage("--trace-until must be later than --trace-from"));
        }
        let patterns = Some(&self.trace_process).filter(|patterns| !patterns.is_empty());
        let processes = patterns.map(|patterns| trace::choose(graph, patterns)).transpose();
        let processes = processes.map_err(|pattern| {
            let nearest = parse::suggestion(pattern, graph.ids().map(|id| graph.name(id)));
            Error::Usage(format!("--trace-process: no process matches `{pattern}`{nearest}"))
        })?;
        Ok(Detail { processes, from: from.max(start), until })
    }
}

/// An option, the file that it names, how that is written, and the records that this takes.
type Trace<'a, 'g> = (&'static str, &'a PathBuf, Box<dyn Format + 'g>, Capture);

/// The time of an option that says where something begins.
fn start_of(option: &str, text: Option<&str>, graph: &Graph) -> Result<Time> {
    let Some(text) = text else { return Ok(Time::ZERO) };
    let clock = graph.settings.clock;
    let time = Time(clock.ticks(text).map_err(|error| Error::Usage(format!("{option}: {error}")))?);
    match graph.settings.end.filter(|&end| time >= end) {
        Some(end) => Err(Error::Usage(format!(
            "{option} must be before the end time, {}",
            clock.display(end.0)
        ))),
        None => Ok(time),
    }
}
