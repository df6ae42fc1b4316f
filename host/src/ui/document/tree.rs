//! A text's TOML as the page reads it: in the order of the file, with the lines of every value.

use std::ops::Range;

use serde::{Deserialize, Serialize};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

/// A key of a table, or a place in a list.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Step {
    Index(usize),
    Key(String),
}

/// `TomlNode` in `page/types.d.ts`.
#[derive(Clone, Default, Serialize)]
pub struct Node {
    /// The value as it could stand after a `=`.
    pub toml: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub string: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub entries: Option<Vec<(String, Node)>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub items: Option<Vec<Node>>,
    /// The first and the last, from 1.
    lines: [usize; 2],
    /// The bytes of its key and of its value.
    #[serde(skip)]
    spans: [Range<usize>; 2],
}

impl Node {
    /// `None` if the text is not TOML.
    pub fn parse(text: &str) -> Option<Self> {
        let table = DeTable::parse(text).ok()?.into_inner();
        let line_ends = text.match_indices('\n').map(|(at, _)| at).collect();
        Some(Reader { text, line_ends }.node(0..0, Spanned::new(0..0, DeValue::Table(table))))
    }

    pub fn get(&self, key: &str) -> Option<&Self> {
        self.entries.as_ref()?.iter().find(|(name, _)| name == key).map(|(_, node)| node)
    }

    /// The way to the innermost value whose key or text holds a byte.
    pub fn path_to(&self, byte: usize) -> Option<Vec<Step>> {
        let entries = self.entries.iter().flatten().map(|(key, it)| (Step::Key(key.clone()), it));
        let items = self.items.iter().flatten().enumerate().map(|(at, it)| (Step::Index(at), it));
        for (step, child) in entries.chain(items) {
            if let Some(rest) = child.path_to(byte) {
                return Some([vec![step], rest].concat());
            }
        }
        self.spans.iter().any(|span| span.contains(&byte)).then(Vec::new)
    }

    /// Whether two values are equal, in whatever order their keys stand.
    pub fn means_the_same(&self, other: &Self) -> bool {
        match (&self.entries, &other.entries, &self.items, &other.items) {
            (Some(own), Some(others), ..) => {
                own.len() == others.len()
                    && own
                        .iter()
                        .all(|(key, a)| other.get(key).is_some_and(|b| a.means_the_same(b)))
            }
            (.., Some(own), Some(others)) => {
                own.len() == others.len()
                    && own.iter().zip(others).all(|(a, b)| a.means_the_same(b))
            }
            _ => self.toml == other.toml || (self.string.is_some() && self.string == other.string),
        }
    }
}

struct Reader<'t> {
    text: &'t str,
    line_ends: Vec<usize>,
}

impl Reader<'_> {
    fn node(&self, key: Range<usize>, value: Spanned<DeValue<'_>>) -> Node {
        let span = value.span();
        let lines =
            [span.start, span.end].map(|at| self.line_ends.partition_point(|&it| it < at) + 1);
        let mut node = Node { lines, spans: [key, span.clone()], ..Node::default() };
        match value.into_inner() {
            DeValue::Table(table) => {
                let mut entries = Vec::new();
                for (key, value) in table {
                    entries.push((key.get_ref().to_string(), self.node(key.span(), value)));
                }
                entries.sort_by_key(|(_, child)| child.spans[0].start);
                let pair = |(key, child): &(String, Node)| {
                    format!("{} = {}", toml_edit::Key::new(key).display_repr(), child.toml)
                };
                let pairs: Vec<_> = entries.iter().map(pair).collect();
                node.toml = if pairs.is_empty() {
                    "{}".into()
                } else {
                    format!("{{ {} }}", pairs.join(", "))
                };
                node.entries = Some(entries);
            }
            DeValue::Array(items) => {
                let items: Vec<_> = items.into_iter().map(|it| self.node(0..0, it)).collect();
                node.toml =
                    format!("[{}]", Vec::from_iter(items.iter().map(|it| &*it.toml)).join(", "));
                node.items = Some(items);
            }
            plain => {
                node.toml = self.text[span].into();
                node.string = plain.as_str().map(Into::into);
            }
        }
        let children =
            node.entries.iter().flatten().map(|it| &it.1).chain(node.items.iter().flatten());
        node.lines = children.fold(lines, |[first, last], child| {
            [first.min(child.lines[0]), last.max(child.lines[1])]
        });
        node
    }
}
