//! Parses a large file in pieces.
//!
//! The parser keeps all tokens and a tree of its own, some 40 bytes for each byte of text, and
//! getting that much fresh memory takes longer than parsing. So the text is cut before headers, and
//! the pieces' trees are joined where TOML plainly allows it. In any doubt, as of a cut inside a
//! string or a key that two pieces define, the whole is parsed at once, which also gives the errors.

use std::ops::Range;
use std::thread;

use super::error::Result;
use super::texts::FileId;
use super::tree::{Kind, Node};

const PIECE_BYTES: usize = 1 << 15;
/// A longer part has its halves parsed side by side.
const SHARED_BYTES: usize = 1 << 22;

pub fn parse(file: FileId, text: &str) -> Result<Node> {
    let document = Document { file, text, piece_bytes: PIECE_BYTES };
    document.parse(0..text.len()).map_or_else(|| Node::parse_document(file, text), Ok)
}

struct Document<'t> {
    file: FileId,
    text: &'t str,
    piece_bytes: usize,
}

impl Document<'_> {
    /// By halves, so that no table is joined more than a few times.
    fn parse(&self, range: Range<usize>) -> Option<Node> {
        let Some(cut) = self.cut(range.clone()) else {
            return Node::parse_part(self.file, self.text, range).ok();
        };
        let later = || self.parse(cut..range.end);
        thread::scope(|scope| {
            let helper = (range.len() > SHARED_BYTES)
                .then(|| thread::Builder::new().spawn_scoped(scope, later).ok());
            let mut root = self.parse(range.start..cut)?;
            let rest = helper.flatten().map_or_else(later, |helper| helper.join().ok()?)?;
            self.join_tables(&mut root, rest)?;
            Some(root)
        })
    }

    /// The start of the first header in the second half. `params` stay with what they belong to.
    fn cut(&self, range: Range<usize>) -> Option<usize> {
        if range.len() <= self.piece_bytes {
            return None;
        }
        let middle =
            (range.start + range.len() / 2..).find(|&at| self.text.is_char_boundary(at))?;
        let lines = self.text[middle..range.end].match_indices("\n[");
        lines.map(|(at, _)| middle + at + 1).find(|&start| {
            !self.text[start..].lines().next().is_some_and(|header| header.contains(".params"))
        })
    }

    fn join_tables(&self, earlier: &mut Node, later: Node) -> Option<()> {
        let (Kind::Table(table), Kind::Table(more)) = (&mut earlier.kind, later.kind) else {
            return None;
        };
        let mut new = Vec::new();
        for (key, node) in more {
            match table.get_mut(&key) {
                Some(known) => self.join(known, node)?,
                None => new.push((key, node)),
            }
        }
        table.extend(new);
        Some(())
    }

    /// Headers may add to what headers made: `[[a]]` to a list, and `[a.b]` to a table.
    fn join(&self, earlier: &mut Node, later: Node) -> Option<()> {
        if !self.is_in_header(earlier) || !self.is_in_header(&later) {
            return None;
        }
        let has_own_header = self.text[later.span.start as usize..].starts_with('[');
        match (&mut earlier.kind, later.kind) {
            (Kind::List(items), Kind::List(more)) => items.extend(more),
            (_, kind) if !has_own_header => self.join_tables(earlier, Node { kind, ..later })?,
            _ => return None,
        }
        Some(())
    }

    fn is_in_header(&self, node: &Node) -> bool {
        let before = &self.text[..node.key.start as usize];
        before[before.rfind('\n').map_or(0, |newline| newline + 1)..].starts_with('[')
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::topology::read::texts::Texts;

    /// The keys and values with their places, but for those of tables and lists themselves.
    fn outline(node: &Node) -> String {
        match &node.kind {
            Kind::List(items) => format!("{:?}", Vec::from_iter(items.iter().map(outline))),
            Kind::Table(table) => {
                format!("{:?}", Vec::from_iter(table.iter().map(|(key, it)| (key, outline(it)))))
            }
            _ => format!("{}..{}", node.key.start, node.span.end),
        }
    }

    #[test]
    fn pieces_give_the_tree_of_the_whole_or_give_up() {
        const LINES: [&str; 15] = [
            "[a]", "[a.b]", "[a.c]", "[a.b.c]", "[[a]]", "[[a.b]]", "[[d]]", "[d.e]", "a = []",
            "b = {}", "b.c = 1", "c = 1", "a.b = [", "]", "s = '''",
        ];
        let (mut random, mut joined) = (fastrand::Rng::with_seed(1), 0);
        for _ in 0..20_000 {
            let lines = (0..random.usize(2..7)).map(|_| LINES[random.usize(..LINES.len())]);
            let text = lines.collect::<Vec<_>>().join("\n");
            let file = Texts::default().add(None, &text);
            let document = Document { file, text: &text, piece_bytes: 1 };
            if let Some(tree) = document.parse(0..text.len()) {
                let whole = Node::parse_document(file, &text).map(|it| outline(&it));
                assert_eq!(Some(outline(&tree)), whole.ok(), "{text}");
                joined += usize::from(document.cut(0..text.len()).is_some());
            }
        }
        assert!(joined > 1000, "{joined}");
    }

    #[test]
    fn a_topology_as_programs_write_it_needs_no_second_try() {
        let part = |i| {
            format!(
                "[processes.p{i}]\nmodel = 'm'\n[processes.p{i}.params]\nx = 1\n\
                 [[channels]]\n[channels.params]\n[[modules.m.links]]\n"
            )
        };
        let text = format!("[simulation]\n{}[vars]\n", (0..20).map(part).collect::<String>());
        let file = Texts::default().add(None, &text);
        assert!(Document { file, text: &text, piece_bytes: 1 }.parse(0..text.len()).is_some());
    }
}
