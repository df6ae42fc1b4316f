//! From text to rows of cells.

use parsimony_api::prelude::*;

use super::cell::{self, Decimal};
use super::{Problem, quoted};

/// The separator of a file with one column. Decoding has refused any text that holds it.
const NONE: u8 = 0;
/// The rows that decide the separator.
const SAMPLE: usize = 1_000;

#[derive(Params, Clone, Copy)]
pub enum Separator {
    #[param(name = ",")]
    Comma,
    #[param(name = ";")]
    Semicolon,
    Tab,
    #[param(name = "|")]
    Bar,
}

impl Separator {
    fn byte(self) -> u8 {
        match self {
            Self::Comma => b',',
            Self::Semicolon => b';',
            Self::Tab => b'\t',
            Self::Bar => b'|',
        }
    }
}

pub struct Row {
    pub line: u64,
    record: csv::StringRecord,
}

impl Row {
    /// Empty past the end of the row.
    pub fn cell(&self, column: usize) -> &str {
        let cell = self.record.get(column).unwrap_or_default().trim();
        // The reader leaves the quotes on a cell that has a space before them.
        cell.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).map_or(cell, str::trim)
    }

    pub fn cells(&self) -> impl Iterator<Item = &str> {
        (0..self.record.len()).map(|column| self.cell(column))
    }

    /// The number of cells up to the last that is not empty.
    pub fn width(&self) -> usize {
        (0..self.record.len()).rfind(|column| !self.cell(*column).is_empty()).map_or(0, |at| at + 1)
    }

    pub fn has_figures(&self) -> bool {
        self.cells().any(cell::is_figure)
    }
}

pub struct Sheet {
    /// Without empty rows and comments.
    pub rows: Vec<Row>,
    pub comma_separated: bool,
}

impl Sheet {
    pub(super) fn new(
        text: &str,
        given: Option<Separator>,
        decimal: Option<Decimal>,
    ) -> Result<Self, Problem> {
        let separator = match given.map(Separator::byte).or(declared(text)) {
            Some(separator) => separator,
            None => detect(text, decimal)?,
        };
        let rows: Vec<_> = rows(text, separator).collect();
        // An open quote would swallow all the rows after it.
        let last = rows.last().filter(|row| row.record.iter().any(|cell| cell.contains('\n')));
        if let Some(row) = last.filter(|_| text.matches('"').count() % 2 == 1) {
            return Err(Problem::new("a quote is never closed").on(row.line));
        }
        Ok(Self { rows, comma_separated: separator == b',' })
    }
}

/// The separator that a first line such as `sep=;` names.
fn declared(text: &str) -> Option<u8> {
    let line = text.lines().next()?.trim_matches('"').as_bytes();
    let (key, rest) = line.split_at_checked(4)?;
    rest.first().copied().filter(|it| it.is_ascii() && key.eq_ignore_ascii_case(b"sep="))
}

fn rows(text: &str, separator: u8) -> impl Iterator<Item = Row> {
    let mut builder = csv::ReaderBuilder::new();
    let reader = builder.delimiter(separator).has_headers(false).flexible(true);
    // Valid text that is split at ASCII bytes into rows of any width cannot fail to be read.
    let records = reader.from_reader(text.as_bytes()).into_records().flatten();
    let rows = records.filter_map(|record| {
        // A record's position is before any empty lines that precede it.
        let position = record.position()?;
        let rest = text.as_bytes().get(position.byte() as usize..)?;
        let empty = rest.iter().take_while(|byte| **byte == b'\n').count();
        Some(Row { line: position.line() + empty as u64, record })
    });
    let is_comment = |row: &Row| row.width() == 1 && row.cell(0).starts_with('#');
    let rows = rows.skip(usize::from(declared(text).is_some()));
    rows.filter(move |row| row.width() > 0 && !is_comment(row))
}

/// The comma comes last, since a file with another separator may have decimal commas.
fn detect(text: &str, decimal: Option<Decimal>) -> Result<u8, Problem> {
    let splits = |separator: &u8| {
        let sample = rows(text, *separator).take(SAMPLE);
        let (split, whole): (Vec<_>, Vec<_>) = sample.partition(|row| row.record.len() > 1);
        split.len() >= whole.iter().filter(|row| row.has_figures()).count().max(1)
    };
    if let Some(separator) = b"\t;|".iter().copied().find(splits) {
        return Ok(separator);
    }
    let lines: Vec<_> = rows(text, NONE).take(SAMPLE).collect();
    let start = lines.iter().take_while(|row| !row.has_figures()).count();
    let (header, data) = (start.checked_sub(1).map(|at| &lines[at]), &lines[start..]);
    let split = rows(text, b',').take(SAMPLE).find(|row| row.record.len() > 1);
    let Some(split) = split else { return Ok(NONE) };
    let has_comma = |row: &Row| row.cell(0).contains(',');
    if header.is_some_and(has_comma) || !data.iter().all(|row| cell::is_one_value(row.cell(0))) {
        return Ok(b',');
    }
    match (header, decimal) {
        (Some(_), _) | (None, Some(Decimal::Comma)) => Ok(NONE),
        (None, _) => {
            let line = split.cells().collect::<Vec<_>>().join(",");
            Err(Problem::new(format!("{} may be one number or two columns", quoted(&line)))
                .on(split.line)
                .help("set `decimal = \"comma\"` or `separator = \",\"`, or add a header"))
        }
    }
}
