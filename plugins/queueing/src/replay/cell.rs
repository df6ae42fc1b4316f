//! Numbers and durations as spreadsheets write them.

use parsimony_api::Clock;
use parsimony_api::prelude::*;

use super::{Problem, quoted};

/// Between thousands under either decimal mark: spaces of three kinds, and apostrophes.
const GROUP_MARKS: [char; 5] = [' ', '\u{a0}', '\u{202f}', '\'', '\u{2019}'];

#[derive(Params, Clone, Copy, PartialEq)]
pub enum Decimal {
    Point,
    Comma,
}

impl Decimal {
    /// A number such as `1.234,5` in the plain form `1234.5`.
    pub fn plain(self, text: &str) -> Option<String> {
        let (mark, other) = if self == Self::Point { ('.', ',') } else { (',', '.') };
        let text = text.strip_prefix('+').unwrap_or(text);
        let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let (whole, part) = mantissa.split_once(mark).unwrap_or((mantissa, ""));
        let groups: Vec<_> = whole.split(|c| c == other || GROUP_MARKS.contains(&c)).collect();
        let grouped = match groups[..] {
            // The middle groups of an Indian number have two digits.
            [first, ref middle @ .., last] => {
                (1..=3).contains(&first.len())
                    && !first.starts_with('0')
                    && middle.iter().all(|group| (2..=3).contains(&group.len()))
                    && last.len() == 3
            }
            _ => true,
        };
        let (whole, exponent) = (groups.concat(), exponent.parse::<i32>().ok()?);
        let plain = format!(
            "{whole}.{part}{}",
            if exponent == 0 { String::new() } else { format!("e{exponent}") }
        );
        (grouped && is_digits(&format!("{whole}{part}"))).then_some(plain)
    }
}

pub fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether a cell starts as a number, a time or a date does.
pub fn is_figure(cell: &str) -> bool {
    cell.trim_start_matches(['+', '-', '.', ',']).starts_with(|c: char| c.is_ascii_digit())
}

/// Whether a line with commas in it could be a single cell.
pub fn is_one_value(line: &str) -> bool {
    let number = split_unit(line.rsplit(':').next().unwrap_or(line)).0;
    let marks = [Decimal::Point, Decimal::Comma];
    !line.contains(',')
        || (line.find(',') > line.rfind(':') && marks.iter().any(|it| it.plain(number).is_some()))
}

pub fn is_unit(name: &str, clock: Clock) -> bool {
    name.starts_with(char::is_alphabetic) && clock.parse(&format!("0{name}")).is_ok()
}

fn split_unit(cell: &str) -> (&str, &str) {
    let number = cell.trim_end_matches(char::is_alphabetic);
    (number.trim_end(), &cell[number.len()..])
}

#[derive(Clone, Copy, PartialEq)]
pub enum Meaning {
    /// `8:30` is half past eight.
    TimeOfDay,
    /// `8:30` may be hours or minutes.
    Span,
}

/// How to read the cells of one column.
#[derive(Clone, Copy)]
pub struct Reader<'a> {
    pub clock: Clock,
    pub decimal: Decimal,
    pub unit: Option<&'a str>,
    pub meaning: Meaning,
}

impl Reader<'_> {
    pub(super) fn duration(self, cell: &str) -> Result<Duration, Problem> {
        if cell.is_empty() {
            return Err(Problem::new("a time is missing"));
        }
        if cell.starts_with(['-', '\u{2212}']) {
            return Err(Problem::new(format!("{} is negative", quoted(cell))));
        }
        if cell.contains(':') {
            return self.clock_time(cell);
        }
        let (number, own_unit) = split_unit(cell);
        let number = self.decimal.plain(number).ok_or_else(|| self.unreadable(cell))?;
        let unit = Some(own_unit).filter(|unit| !unit.is_empty()).or(self.unit);
        if unit.is_none() && self.clock.parse_nearest("1").is_err() {
            return Err(Problem::new(format!("{} has no unit", quoted(cell)))
                .help("set `unit = \"s\"`, or put the unit in the header, as in `time (s)`"));
        }
        self.exact(&number, unit.unwrap_or_default())
    }

    fn exact(self, number: &str, unit: &str) -> Result<Duration, Problem> {
        let text = format!("{}{unit}", number.trim_end_matches('.'));
        self.clock.parse_nearest(&text).map_err(|error| Problem::new(error.to_string()))
    }

    /// `8:30`, `8:30:15.5`, `8:30 PM`, `36:00:00` or `30:15.5`.
    fn clock_time(self, cell: &str) -> Result<Duration, Problem> {
        let lower = cell.to_lowercase().replace("a.m.", "am").replace("p.m.", "pm");
        let (time, half) = split_unit(&lower);
        let (time, fraction) = time.split_once(['.', ',']).unwrap_or((time, ""));
        let parts = time.split(':').map(|part| part.parse().ok().filter(|_| is_digits(part)));
        let parts: Vec<u32> = parts.collect::<Option<_>>().ok_or_else(|| self.unreadable(cell))?;
        let (hours, minutes, seconds) = match parts[..] {
            [hours, minutes @ ..60, seconds @ ..60] => (hours, minutes, seconds),
            [minutes, seconds @ ..60] if !fraction.is_empty() => (0, minutes, seconds),
            [hours, minutes @ ..60] if !half.is_empty() || self.starts_with_hours(cell)? => {
                (hours, minutes, 0)
            }
            [minutes, seconds @ ..60] => (0, minutes, seconds),
            _ => return Err(self.unreadable(cell)),
        };
        let hours = match (half, hours) {
            ("", _) => hours,
            ("am", 1..=12) => hours % 12,
            ("pm", 1..=12) => hours % 12 + 12,
            _ => return Err(self.unreadable(cell)),
        };
        if !is_digits(&format!("0{fraction}")) {
            return Err(self.unreadable(cell));
        }
        let whole = (u64::from(hours) * 60 + u64::from(minutes)) * 60 + u64::from(seconds);
        self.exact(&format!("{whole}.{fraction}"), "s")
    }

    /// For a time in two parts.
    fn starts_with_hours(self, cell: &str) -> Result<bool, Problem> {
        match (self.meaning, self.unit) {
            (Meaning::TimeOfDay, _) => Ok(true),
            (Meaning::Span, Some(unit)) => Ok(unit.starts_with(['h', 'd'])),
            (Meaning::Span, None) => Err(Problem::new(format!(
                "{} may be hours and minutes, or minutes and seconds",
                quoted(cell)
            ))
            .help("set `unit = \"h\"` or `unit = \"min\"`")),
        }
    }

    fn unreadable(self, cell: &str) -> Problem {
        let (mark, example) = match self.decimal {
            Decimal::Point => ("point", "12.5"),
            Decimal::Comma => ("comma", "12,5"),
        };
        Problem::new(format!("{} is not a time", quoted(cell))).help(format!(
            "with a decimal {mark}, times look like {example}, {example} min, 8:30:15 or 2025-03-31 8:30:15"
        ))
    }
}
