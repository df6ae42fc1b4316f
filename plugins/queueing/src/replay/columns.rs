//! Which column holds what.

use parsimony_api::prelude::*;
use parsimony_api::{Clock, Value};

use super::sheet::Row;
use super::{Problem, cell, quoted};

const TIME: &[&str] = &["arrival", "arrival time", "arrived", "time", "timestamp"];
const GAP: &[&str] = &["interarrival", "interarrival time", "inter arrival time", "gap"];
const SERVICE: &[&str] = &["service", "service time"];
/// How far down a header is looked for, below titles and notes.
const PREAMBLE: usize = 20;

pub enum Choice {
    Name(String),
    Index(usize),
}

impl Param for Choice {
    fn kind() -> String {
        "column's name, or its number from 1".into()
    }

    fn parse(value: Value<'_>) -> Result<Self, ParamError> {
        match (value.as_str(), value.parse::<usize>()) {
            (Some(name), _) => Ok(Self::Name(name.into())),
            (None, Ok(number @ 1..)) => Ok(Self::Index(number - 1)),
            _ => Err(value.expected(format!("a {}", Self::kind()))),
        }
    }
}

#[derive(Params)]
pub struct Columns {
    /// Times of arrival; without it, `arrival`, `time`, `timestamp` or the only column of figures.
    time: Option<Choice>,
    /// Times since the row before, in place of `time`; without it, `interarrival` or `gap`.
    interarrival: Option<Choice>,
    /// Dates, if they are apart from the times; without it, `date`.
    date: Option<Choice>,
    /// Classes; without it, `class`.
    class: Option<Choice>,
    /// Priorities; without it, `priority`.
    priority: Option<Choice>,
    /// Service times; without it, `service` or `service time`.
    service: Option<Choice>,
}

/// A column of durations, with the unit that its header gives.
pub struct Measured {
    pub index: usize,
    pub unit: Option<String>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Timing {
    Absolute,
    Gaps,
}

pub struct Layout<'a> {
    pub data: &'a [Row],
    pub timing: Timing,
    pub time: Measured,
    pub service: Option<Measured>,
    pub date: Option<usize>,
    pub class: Option<usize>,
    pub priority: Option<usize>,
}

/// A header's cell as plain words, and its unit: `Arrival_time (ms)` is `arrival time` in `ms`.
struct Title<'a> {
    cell: &'a str,
    name: String,
    unit: Option<String>,
}

impl<'a> Title<'a> {
    fn new(cell: &'a str, clock: Clock) -> Self {
        let lower = cell.to_lowercase();
        let mut words: Vec<_> = lower.split(|c: char| !c.is_alphanumeric()).collect();
        words.retain(|word| !word.is_empty());
        let has_unit = words.len() > 1;
        let unit = words.pop_if(|last| has_unit && cell::is_unit(last, clock)).map(String::from);
        words.pop_if(|last| unit.is_some() && *last == "in");
        Self { cell, name: words.join(" "), unit }
    }
}

struct Header<'a> {
    titles: Vec<Title<'a>>,
    line: u64,
    clock: Clock,
}

impl<'a> Header<'a> {
    fn new(row: Option<&'a Row>, clock: Clock) -> Self {
        let titles = row.iter().flat_map(|row| row.cells()).map(|cell| Title::new(cell, clock));
        Self { titles: titles.collect(), line: row.map_or(1, |row| row.line), clock }
    }

    /// The chosen column, or else the one with the first of the usual names.
    fn find(&self, choice: &Option<Choice>, usual: &[&str]) -> Result<Option<usize>, Problem> {
        let name = match choice {
            Some(Choice::Index(index)) => return Ok(Some(*index)),
            Some(Choice::Name(name)) => name,
            None => return usual.iter().find_map(|name| self.named(name).transpose()).transpose(),
        };
        let exact = self.titles.iter().position(|title| title.cell == name);
        let found =
            exact.map(Ok).or_else(|| self.named(&Title::new(name, self.clock).name).transpose());
        let missing = || Problem::new(format!("no column is named `{name}`")).help(self.listing());
        found.ok_or_else(missing)?.map(Some)
    }

    fn named(&self, name: &str) -> Result<Option<usize>, Problem> {
        let mut found = (0..self.titles.len()).filter(|at| self.titles[*at].name == name);
        match (found.next(), found.next()) {
            (Some(a), Some(b)) => {
                Err(Problem::new(format!("columns {} and {} are both `{name}`", a + 1, b + 1))
                    .on(self.line)
                    .help("choose one by its number in `columns`"))
            }
            (only, _) => Ok(only),
        }
    }

    fn measured(&self, index: usize) -> Measured {
        Measured { index, unit: self.titles.get(index).and_then(|title| title.unit.clone()) }
    }

    fn listing(&self) -> String {
        let names: Vec<_> = self.titles.iter().take(30).map(|title| quoted(title.cell)).collect();
        match names.is_empty() {
            true => "the file has no header".into(),
            false => format!("the header has {}", names.join(", ")),
        }
    }
}

impl Columns {
    pub(super) fn layout<'a>(&self, rows: &'a [Row], clock: Clock) -> Result<Layout<'a>, Problem> {
        let start = self.first_of_data(rows, clock);
        let (above, data) = (rows[..start].last(), &rows[start..]);
        let header = Header::new(above, clock);
        if let Some(row) =
            data.iter().find(|row| above.is_some() && row.width() > header.titles.len())
        {
            let (cells, columns) = (row.width(), header.titles.len());
            return Err(Problem::new(format!(
                "the row has {cells} cells, and the header {columns}"
            ))
            .on(row.line)
            .help("put quotes around cells that hold the separator, or set `separator`"));
        }
        let (timing, time) = match self.timing(&header)? {
            Some(found) => found,
            None => (Timing::Absolute, only_figures(data, &header)?),
        };
        let date = header.find(&self.date, &["date"])?;
        Ok(Layout {
            data,
            timing,
            time: header.measured(time),
            service: header.find(&self.service, SERVICE)?.map(|index| header.measured(index)),
            date: date.filter(|date| *date != time && timing == Timing::Absolute),
            class: header.find(&self.class, &["class"])?,
            priority: header.find(&self.priority, &["priority"])?,
        })
    }

    /// The row after a header that names the times, or else the first with a figure in it.
    fn first_of_data(&self, rows: &[Row], clock: Clock) -> usize {
        let by_number =
            [&self.time, &self.interarrival].map(|it| matches!(it, Some(Choice::Index(_))));
        let names_times = |row| matches!(self.timing(&Header::new(Some(row), clock)), Ok(Some(_)));
        let figures = rows.iter().position(Row::has_figures).unwrap_or(rows.len().min(1));
        let width = rows.last().map_or(0, Row::width);
        let is_header = |row| names_times(row) && Row::width(row) >= width;
        match rows.iter().take(PREAMBLE).position(is_header) {
            Some(header) if !by_number.contains(&true) => header + 1,
            _ => figures,
        }
    }

    fn timing(&self, header: &Header<'_>) -> Result<Option<(Timing, usize)>, Problem> {
        if self.time.is_some() && self.interarrival.is_some() {
            return Err(Problem::new("`columns` has both `time` and `interarrival`; keep one"));
        }
        if self.interarrival.is_none()
            && let Some(column) = header.find(&self.time, TIME)?
        {
            return Ok(Some((Timing::Absolute, column)));
        }
        Ok(header.find(&self.interarrival, GAP)?.map(|column| (Timing::Gaps, column)))
    }
}

fn only_figures(data: &[Row], header: &Header<'_>) -> Result<usize, Problem> {
    let Some(first) = data.first() else { return Ok(0) };
    let mut figures = (0..first.width()).filter(|column| cell::is_figure(first.cell(*column)));
    match (figures.next(), figures.next()) {
        (Some(only), None) => Ok(only),
        _ => Err(Problem::new("it is not clear which column holds the times of arrival")
            .on(first.line)
            .help(format!(
                "name or number it, as in `columns = {{ time = 1 }}`; {}",
                header.listing()
            ))),
    }
}
