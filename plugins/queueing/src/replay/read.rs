//! From rows to arrivals.
//!
//! The file is read under each convention that the parameters leave open. Those under which every
//! row can be read must agree; otherwise the file is ambiguous.

use parsimony_api::Clock;
use parsimony_api::prelude::*;

use super::cell::{Decimal, Meaning, Reader};
use super::columns::{Layout, Measured, Timing};
use super::date::{self, DateOrder};
use super::sheet::{Row, Sheet};
use super::{Origin, Problem, Settings, quoted};
use crate::job::Tags;

const MINUTES_A_DAY: i64 = 24 * 60;

#[derive(PartialEq)]
pub struct Arrival {
    pub at: Duration,
    pub tags: Option<Box<Tags>>,
}

#[derive(Clone, Copy)]
struct Reading<'a> {
    layout: &'a Layout<'a>,
    unit: Option<&'a str>,
    clock: Clock,
    decimal: Decimal,
    dates: DateOrder,
}

pub(super) fn arrivals(
    text: &str,
    params: &Settings,
    clock: Clock,
) -> Result<Vec<Arrival>, Problem> {
    let sheet = Sheet::new(text, params.separator, params.decimal)?;
    let layout = &params.columns.layout(&sheet.rows, clock)?;
    if layout.data.is_empty() {
        return Err(Problem::new("there is no row with a time of arrival"));
    }
    let unit = params.unit.as_deref();
    let orders =
        options(params.dates, [DateOrder::DayFirst, DateOrder::MonthFirst], layout.has_dates());
    let marks =
        options(params.decimal, [Decimal::Point, Decimal::Comma], layout.may_have_commas(&sheet));
    let readings = marks.iter().flat_map(|&decimal| {
        orders.iter().map(move |&dates| Reading { layout, unit, clock, decimal, dates })
    });
    let mut arrivals = agreed(readings)?;
    if params.sort {
        arrivals.sort_by_key(|arrival| arrival.at);
    }
    check_order(&arrivals, layout)?;
    if params.origin == Origin::First {
        let first = arrivals[0].at;
        arrivals.iter_mut().for_each(|arrival| arrival.at -= first);
    }
    Ok(arrivals)
}

fn options<T: Copy>(given: Option<T>, both: [T; 2], open: bool) -> Vec<T> {
    given.map_or_else(|| both[..if open { 2 } else { 1 }].to_vec(), |given| vec![given])
}

fn agreed<'a>(readings: impl Iterator<Item = Reading<'a>>) -> Result<Vec<Arrival>, Problem> {
    let mut first: Option<(Reading<'a>, Vec<Arrival>)> = None;
    let mut furthest = Problem::new("it cannot be read");
    for reading in readings {
        match (reading.arrivals(), &first) {
            (Err(problem), _) if problem.line > furthest.line => furthest = problem,
            (Err(_), _) => {}
            (Ok(arrivals), None) => first = Some((reading, arrivals)),
            (Ok(arrivals), Some((earlier, theirs))) => {
                if let Some(row) = arrivals.iter().zip(theirs).position(|(a, b)| a != b) {
                    return Err(reading.ambiguity(
                        earlier,
                        row,
                        arrivals[row].at != theirs[row].at,
                    ));
                }
            }
        }
    }
    first.map(|(_, arrivals)| arrivals).ok_or(furthest)
}

fn check_order(arrivals: &[Arrival], layout: &Layout<'_>) -> Result<(), Problem> {
    let Some(at) = arrivals.windows(2).position(|pair| pair[1].at < pair[0].at) else {
        return Ok(());
    };
    let [before, after] = [at, at + 1].map(|at| quoted(layout.data[at].cell(layout.time.index)));
    Err(Problem::new(format!("{after} is earlier than {before} in the row before"))
        .on(layout.data[at + 1].line)
        .help(
            "set `sort = true`; or, for times between arrivals, `columns = { interarrival = 1 }`; \
             times that pass midnight need dates",
        ))
}

impl Layout<'_> {
    /// A row's date and the rest of its time, if it has a date.
    fn dated<'r>(&self, row: &'r Row) -> Option<(&'r str, &'r str)> {
        let time = row.cell(self.time.index);
        let apart = || Some((date::split(row.cell(self.date?))?.0, time));
        let apart = || apart().filter(|_| time.contains(':'));
        date::split(time).or_else(apart).filter(|_| self.timing == Timing::Absolute)
    }

    fn has_dates(&self) -> bool {
        self.dated(&self.data[0]).is_some()
    }

    /// Where commas part the columns, a point is a decimal point unless numbers hold commas too.
    fn may_have_commas(&self, sheet: &Sheet) -> bool {
        let marks: &[_] = if sheet.comma_separated { &[','] } else { &[',', '.'] };
        let mut columns = [Some(&self.time), self.service.as_ref()].into_iter().flatten();
        columns.any(|column| self.data.iter().any(|row| row.cell(column.index).contains(marks)))
    }
}

impl<'a> Reading<'a> {
    fn arrivals(self) -> Result<Vec<Arrival>, Problem> {
        let midnight = self.first_midnight();
        let mut last = Duration::ZERO;
        let mut arrival = |row: &Row| {
            let time = self.time(row, midnight)?;
            let before = if self.layout.timing == Timing::Gaps { last } else { Duration::ZERO };
            last = before.checked_add(time).ok_or_else(past_the_end)?;
            Ok(Arrival { at: last, tags: self.tags(row)?.boxed() })
        };
        let rows = self.layout.data.iter();
        rows.map(|row| arrival(row).map_err(|it: Problem| it.on(row.line))).collect()
    }

    /// The midnight that starts a date, in minutes of UTC, and the time without its zone.
    fn midnight<'r>(self, (date, time): (&str, &'r str)) -> Option<(i64, &'r str)> {
        let (time, ahead) = date::split_zone(time)?;
        Some((date::day_number(date, self.dates)? * MINUTES_A_DAY - ahead, time))
    }

    fn first_midnight(self) -> Option<i64> {
        let rows = self.layout.data.iter().filter(|_| self.layout.has_dates());
        rows.filter_map(|row| Some(self.midnight(self.layout.dated(row)?)?.0)).min()
    }

    fn time(self, row: &Row, first_midnight: Option<i64>) -> Result<Duration, Problem> {
        let Layout { timing, time: column, .. } = self.layout;
        let meaning = if *timing == Timing::Gaps { Meaning::Span } else { Meaning::TimeOfDay };
        let (reader, cell) = (self.reader(column, meaning), row.cell(column.index));
        let dated = match self.layout.dated(row) {
            None if first_midnight.is_none() => return reader.duration(cell),
            Some(dated) if self.layout.has_dates() => dated,
            _ => {
                return Err(Problem::new(
                    "either every row has a date, or none; this one differs from the first",
                ));
            }
        };
        let unreadable = || {
            Problem::new(format!(
                "{} is not a date with a time",
                quoted(format!("{} {}", dated.0, dated.1).trim())
            ))
        };
        let found = self.midnight(dated).filter(|(_, time)| time.is_empty() || time.contains(':'));
        let (midnight, time) = found.ok_or_else(unreadable)?;
        let time = if time.is_empty() { Duration::ZERO } else { reader.duration(time)? };
        let minutes = midnight - first_midnight.unwrap_or(midnight);
        let days = self.clock.parse_nearest(&format!("{minutes}min"));
        days.ok().and_then(|days| days.checked_add(time)).ok_or_else(past_the_end)
    }

    fn tags(self, row: &Row) -> Result<Tags, Problem> {
        let cell = |column: Option<usize>| column.map_or("", |column| row.cell(column));
        let service = self.layout.service.as_ref().filter(|it| !row.cell(it.index).is_empty());
        let service = service.map(|it| self.reader(it, Meaning::Span).duration(row.cell(it.index)));
        Ok(Tags {
            class: cell(self.layout.class).into(),
            priority: priority(cell(self.layout.priority))?,
            service: service.transpose()?,
            forks: Vec::new(),
        })
    }

    fn reader(self, column: &'a Measured, meaning: Meaning) -> Reader<'a> {
        let unit = column.unit.as_deref().or(self.unit);
        Reader { clock: self.clock, decimal: self.decimal, unit, meaning }
    }

    fn ambiguity(self, other: &Self, row: usize, in_time: bool) -> Problem {
        let Layout { data, time, service, .. } = self.layout;
        let row = &data[row];
        let problem = match self.layout.dated(row).filter(|_| self.dates != other.dates) {
            Some((date, _)) => {
                Problem::new(format!("in {}, the day or the month may come first", quoted(date)))
                    .help("set `dates = \"day-first\"` or `dates = \"month-first\"`")
            }
            None => {
                let column = service.as_ref().filter(|_| !in_time).unwrap_or(time);
                let cell = quoted(row.cell(column.index));
                Problem::new(format!("in {cell}, the mark may be decimal or part the thousands"))
                    .help("set `decimal = \"point\"` or `decimal = \"comma\"`")
            }
        };
        problem.on(row.line)
    }
}

/// A whole number, which a spreadsheet may have written with zeros after a decimal mark.
fn priority(cell: &str) -> Result<i32, Problem> {
    let (whole, zeros) = cell.split_once(['.', ',']).unwrap_or((cell, ""));
    let priority = if cell.is_empty() { Some(0) } else { whole.parse().ok() };
    priority
        .filter(|_| ["", "0", "00"].contains(&zeros))
        .ok_or_else(|| Problem::new(format!("the priority {} is not a whole number", quoted(cell))))
}

fn past_the_end() -> Problem {
    Problem::new("the time is past the end of the clock")
        .help("choose a coarser `simulation.resolution`")
}
