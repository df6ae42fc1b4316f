//! TOML as a tree in which every value knows where it was written.

use std::ops::Range;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::error::{At, Fault, Result};
use super::limits;
use super::number::Number;
use super::texts::{FileId, Span};

pub struct Node {
    /// The key that names the value; the value itself if none does.
    pub key: Span,
    pub span: Span,
    pub kind: Kind,
}

pub enum Kind {
    Bool(bool),
    Number(Number),
    Text(String),
    List(Vec<Node>),
    Table(Table),
}

pub type Table = super::table::Table<Node>;

impl Node {
    pub fn new(span: Span, kind: Kind) -> Self {
        Self { key: span, span, kind }
    }

    pub fn parse_document(file: FileId, text: &str) -> Result<Self> {
        Self::parse_part(file, text, 0..text.len())
    }

    /// Parses some lines of `text` as if they were a document.
    pub(super) fn parse_part(file: FileId, text: &str, range: Range<usize>) -> Result<Self> {
        let source = Source { file, offset: range.start };
        let table = DeTable::parse(&text[range]).map_err(|error| source.syntax(&error))?;
        source.node(Spanned::new(0..0, DeValue::Table(table.into_inner())), 0)
    }

    /// Parses the value that `text` holds from `offset` on.
    pub fn parse_value(file: FileId, text: &str, offset: usize) -> Result<Self> {
        let source = Source { file, offset };
        source.node(DeValue::parse(&text[offset..]).map_err(|error| source.syntax(&error))?, 0)
    }

    /// The key and the value together.
    pub fn entry(&self) -> Span {
        let follows = self.key.file == self.span.file && self.key.end <= self.span.start;
        if follows { Span { end: self.span.end, ..self.key } } else { self.key }
    }

    /// The deepest node on the way that these keys and indices lead.
    pub fn descend(&self, path: &[&str]) -> &Self {
        let Some((step, rest)) = path.split_first() else { return self };
        let child = match &self.kind {
            Kind::Table(table) => table.get(step),
            Kind::List(list) => step.parse().ok().and_then(|at: usize| list.get(at)),
            _ => None,
        };
        child.map_or(self, |child| child.descend(rest))
    }

    pub fn table(&self) -> Result<&Table> {
        match &self.kind {
            Kind::Table(table) => Ok(table),
            _ => Err(self.expected("a table")),
        }
    }

    pub fn table_mut(&mut self) -> Result<&mut Table> {
        let otherwise = self.expected("a table");
        match &mut self.kind {
            Kind::Table(table) => Ok(table),
            _ => Err(otherwise),
        }
    }

    /// A table that has only `known` keys; `what` names it in errors.
    pub fn record(&self, what: &str, known: &[&str]) -> Result<&Table> {
        let table = self.table()?;
        match table.iter().find(|(key, _)| !known.contains(key)) {
            None => Ok(table),
            Some((key, node)) => Err(Fault::new(format!("unknown key `{key}` in {what}"))
                .at(node.key)
                .suggest(key, known.iter().copied())),
        }
    }

    pub fn text(&self) -> Result<&str> {
        match &self.kind {
            Kind::Text(text) => Ok(text),
            _ => Err(self.expected("a string")),
        }
    }

    /// The items of a list, or else the value alone.
    pub fn one_or_more(&self) -> &[Self] {
        match &self.kind {
            Kind::List(list) => list,
            _ => std::slice::from_ref(self),
        }
    }

    pub fn expected(&self, wanted: &str) -> Fault {
        let found = match self.kind {
            Kind::Bool(_) => "a boolean",
            Kind::Number(_) => "a number",
            Kind::Text(_) => "a string",
            Kind::List(_) => "a list",
            Kind::Table(_) => "a table",
        };
        Fault::new(format!("expected {wanted}, found {found}")).at(self.span)
    }
}

/// The entries of a table that may be absent, in the order of their keys.
pub fn entries(node: Option<&Node>) -> Result<impl Iterator<Item = (&str, &Node)>> {
    let table = node.map(Node::table).transpose()?;
    Ok(table.into_iter().flat_map(Table::iter))
}

pub fn too_deep() -> Fault {
    Fault::new(format!("tables and lists nest deeper than the limit of {}", limits::NESTING))
}

/// Where the text given to the parser lies.
#[derive(Clone, Copy)]
struct Source {
    file: FileId,
    offset: usize,
}

impl Source {
    fn span(self, range: Range<usize>) -> Span {
        self.file.span(range.start + self.offset..range.end + self.offset)
    }

    fn syntax(self, error: &toml::de::Error) -> Fault {
        let fault = match error.message() {
            // The parser has a bound of its own, a little above ours, but does not state it.
            message if message.contains("recurs") => too_deep(),
            message => Fault::new(format!("invalid TOML: {message}")),
        };
        fault.at(self.span(error.span().unwrap_or(0..0)))
    }

    fn node(self, value: Spanned<DeValue<'_>>, depth: usize) -> Result<Node> {
        let span = self.span(value.span());
        if depth > limits::NESTING {
            return Err(too_deep().at(span));
        }
        let kind = match value.into_inner() {
            DeValue::Boolean(flag) => Kind::Bool(flag),
            DeValue::String(text) => Kind::Text(text.into_owned()),
            DeValue::Datetime(time) => Kind::Text(time.to_string()),
            DeValue::Float(float) => Kind::Number(Number::parse(float.as_str()).at(span)?),
            DeValue::Integer(integer) => {
                let whole = i128::from_str_radix(integer.as_str(), integer.radix());
                Kind::Number(whole.map_err(|_| Number::overflow().at(span))?.into())
            }
            DeValue::Array(items) => {
                let items = items.into_iter().map(|item| self.node(item, depth + 1));
                Kind::List(items.collect::<Result<_>>()?)
            }
            DeValue::Table(table) => {
                let mut entries = Vec::with_capacity(table.len());
                for (key, value) in table {
                    let node = Node { key: self.span(key.span()), ..self.node(value, depth + 1)? };
                    entries.push((key.into_inner().into_owned(), node));
                }
                Kind::Table(Table::new(entries))
            }
        };
        Ok(Node::new(span, kind))
    }
}
