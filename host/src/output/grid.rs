//! Text in aligned columns.

use std::fmt;

use unicode_width::UnicodeWidthStr;

use super::text;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Align {
    Left,
    Right,
}

/// A column without any text is left out, and so is a line of headings that are all empty.
pub struct Grid {
    columns: Vec<(String, Align)>,
    rows: Vec<Vec<String>>,
}

impl Grid {
    pub fn new<'a>(columns: impl IntoIterator<Item = (&'a str, Align)>) -> Self {
        let columns = columns.into_iter().map(|(name, align)| (text::inert(name).into(), align));
        Self { columns: columns.collect(), rows: Vec::new() }
    }

    /// Columns of text without headings.
    pub fn plain(columns: usize) -> Self {
        Self::new(std::iter::repeat_n(("", Align::Left), columns))
    }

    /// Adds a row, which may have fewer cells than there are columns. The cells are made inert.
    pub fn row(&mut self, cells: impl IntoIterator<Item = impl AsRef<str>>) {
        let cells = cells.into_iter().map(|cell| text::inert(cell.as_ref()).into_owned());
        let mut row: Vec<_> = cells.collect();
        row.resize(self.columns.len(), String::new());
        self.rows.push(row);
    }

    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    /// `None` for a column that is left out.
    fn width(&self, column: usize) -> Option<usize> {
        let widest = self.rows.iter().map(|row| row[column].width()).max();
        widest.filter(|&width| width > 0).map(|width| width.max(self.columns[column].0.width()))
    }
}

impl fmt::Display for Grid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let widths: Vec<_> = (0..self.columns.len()).map(|column| self.width(column)).collect();
        let headings: Vec<_> = self.columns.iter().map(|(name, _)| name.clone()).collect();
        let is_headed = !self.is_empty() && headings.iter().any(|name| !name.is_empty());
        for row in is_headed.then_some(&headings).into_iter().chain(&self.rows) {
            let cells = row.iter().zip(&widths).zip(&self.columns);
            let padded = cells.filter_map(|((cell, width), (_, align))| {
                let padding = " ".repeat((*width)? - cell.width());
                Some(match align {
                    Align::Left => format!("{cell}{padding}"),
                    Align::Right => padding + cell,
                })
            });
            writeln!(f, "{}", padded.collect::<Vec<_>>().join("  ").trim_end())?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wide_characters_line_up_and_empty_columns_go() {
        let mut grid = Grid::new([("name", Align::Left), ("x", Align::Left), ("n", Align::Right)]);
        grid.row(["\u{7a93}\u{53e3}1", "", "7"]);
        grid.row(["a", "", "100"]);
        assert_eq!(grid.to_string(), "name     n\n\u{7a93}\u{53e3}1    7\na      100\n");
    }
}
