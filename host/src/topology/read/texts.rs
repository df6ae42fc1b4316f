//! The decoded text of a topology's files and options, kept for errors to quote.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::diagnosis::Place;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FileId(u32);

/// Some bytes of a file's decoded text.
#[derive(Clone, Copy, Debug)]
pub struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

impl FileId {
    pub fn span(self, range: Range<usize>) -> Span {
        Span { file: self, start: range.start as u32, end: range.end as u32 }
    }
}

struct Text {
    /// `None` for an option of the command line.
    path: Option<PathBuf>,
    text: Rc<str>,
}

#[derive(Default)]
pub struct Texts(Vec<Text>);

impl Texts {
    /// Makes an option of the command line a text that errors can point into.
    pub fn add_option(&mut self, option: &str) -> FileId {
        self.add(None, option)
    }

    pub fn add(&mut self, path: Option<PathBuf>, text: &str) -> FileId {
        self.0.push(Text { path, text: text.into() });
        FileId(self.0.len() as u32 - 1)
    }

    pub fn text(&self, file: FileId) -> Rc<str> {
        self.0[file.0 as usize].text.clone()
    }

    fn path(&self, file: FileId) -> Option<&Path> {
        self.0[file.0 as usize].path.as_deref()
    }

    /// Where a path written in `file` leads. In an option it starts from the working folder.
    pub fn beside(&self, file: FileId, path: &str) -> PathBuf {
        self.path(file).and_then(Path::parent).unwrap_or(Path::new("")).join(path)
    }

    pub fn is_option(&self, file: FileId) -> bool {
        self.path(file).is_none()
    }

    pub fn options(&self) -> impl Iterator<Item = &str> {
        self.0.iter().filter(|text| text.path.is_none()).map(|text| &*text.text)
    }

    /// The first line of a span.
    pub fn excerpt(&self, span: Span) -> Excerpt {
        let Text { path, text } = &self.0[span.file.0 as usize];
        let boundary = |at: u32| (0..=at as usize).rfind(|&at| text.is_char_boundary(at));
        let start = boundary(span.start).unwrap_or(0);
        let first = text[..start].rfind('\n').map_or(0, |newline| newline + 1);
        let last = text[start..].find('\n').map_or(text.len(), |newline| start + newline);
        let end = boundary(span.end).unwrap_or(0).clamp(start, last);
        let column = |at| text[first..at].chars().count() + 1;
        Excerpt {
            place: Place {
                file: path.as_ref().map(|path| path.display().to_string()),
                line: text[..first].matches('\n').count() + 1,
                column: column(start),
                end_column: column(end),
            },
            line: text[first..last].to_owned(),
            marked: start - first..end - first,
        }
    }
}

/// A line of a topology with a part of it marked.
#[derive(Clone, Debug)]
pub struct Excerpt {
    pub(super) place: Place,
    pub(super) line: String,
    pub(super) marked: Range<usize>,
}
