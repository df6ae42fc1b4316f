//! What is wrong with a topology, and where.

use std::path::PathBuf;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use super::diagnosis::{Diagnosis, Note, Place};
use super::look_alike;
use super::texts::{Excerpt, Span, Texts};

/// Why a topology cannot be run. It displays as the cause, the place with its source line, and
/// any help, without a leading `error:`.
#[derive(Debug, thiserror::Error)]
#[error("{text}")]
pub struct Error {
    text: String,
    diagnosis: Box<Diagnosis>,
    files: Vec<PathBuf>,
}

impl Error {
    pub fn diagnosis(&self) -> &Diagnosis {
        &self.diagnosis
    }

    /// The files that were read, or could not be, before the fault was found.
    pub fn files(&self) -> &[PathBuf] {
        &self.files
    }
}

pub type Result<T> = std::result::Result<T, Fault>;

/// An [`Error`] on its way up, gathering its place and context.
#[derive(Debug)]
pub struct Fault(Box<Details>);

#[derive(Debug, Default)]
struct Details {
    message: String,
    span: Option<Span>,
    notes: Vec<(String, Option<Span>)>,
    help: Option<String>,
}

impl Fault {
    pub fn new(message: impl Into<String>) -> Self {
        Self(Box::new(Details { message: message.into(), ..Details::default() }))
    }

    /// Gives the fault a place, unless it has a more exact one already.
    pub fn at(mut self, span: Span) -> Self {
        self.0.span.get_or_insert(span);
        self
    }

    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.0.help = Some(help.into());
        self
    }

    pub fn note(mut self, note: impl Into<String>, span: Option<Span>) -> Self {
        self.0.notes.push((note.into(), span));
        self
    }

    /// Helps with the known name nearest to `name`, or else with a list of the known names.
    pub fn suggest<'a>(self, name: &str, known: impl IntoIterator<Item = &'a str>) -> Self {
        const LISTED: usize = 16;
        let known: Vec<_> = known.into_iter().collect();
        if let Some(near) = nearest(name, known.iter().copied()) {
            return self.help(format!("did you mean `{near}`?"));
        }
        let listed: Vec<_> = known.iter().take(LISTED).map(|name| format!("`{name}`")).collect();
        match known.len() {
            0 => self.help("there are none"),
            1 => self.help(format!("there is only {}", listed[0])),
            2..=LISTED => self.help(format!("choose from {}", listed.join(", "))),
            _ => self.help(format!("choose from {}, and more", listed.join(", "))),
        }
    }

    pub fn report(mut self, texts: &Texts, files: Vec<PathBuf>) -> Error {
        // A module that contains itself has a note for each level.
        const KEPT_AT_EACH_END: usize = 6;
        let count = self.0.notes.len();
        if count > 2 * KEPT_AT_EACH_END + 1 {
            let gap = (format!("… and {} more", count - 2 * KEPT_AT_EACH_END), None);
            self.0.notes.splice(KEPT_AT_EACH_END..count - KEPT_AT_EACH_END, [gap]);
        }
        let excerpt = self.0.span.map(|span| texts.excerpt(span));
        // An option may be the cause of a fault that shows in the file.
        if self.0.span.is_some_and(|span| !texts.is_option(span.file)) {
            let options = texts.options().map(|option| (format!("with {option}"), None));
            self.0.notes.extend(options);
        }
        Error { files, ..self.render(excerpt.as_ref(), |span| Some(texts.excerpt(span).place)) }
    }

    pub fn report_at(self, excerpt: Option<&Excerpt>) -> Error {
        self.render(excerpt, |_| None)
    }

    fn render(self, excerpt: Option<&Excerpt>, place_of: impl Fn(Span) -> Option<Place>) -> Error {
        let Details { message, notes, help, .. } = *self.0;
        let look_alike = look_alike::note(&message, excerpt).map(|note| (note, None));
        let notes = look_alike.into_iter().chain(notes).map(|(note, span)| Note {
            message: printable(&note),
            place: span.and_then(&place_of),
        });
        let diagnosis = Box::new(Diagnosis {
            message: printable(&message),
            place: excerpt.map(|excerpt| excerpt.place.clone()),
            notes: notes.collect(),
            help: help.as_deref().map(printable),
        });
        let Diagnosis { message, notes, help, .. } = &*diagnosis;
        let title = Level::ERROR.no_name().primary_title(message);
        let report = Group::with_title(title)
            .elements(excerpt.map(snippet))
            .elements(notes.iter().map(|note| Level::NOTE.message(printable(&note.to_string()))))
            .elements(help.as_ref().map(|help| Level::HELP.message(help)));
        Error { text: Renderer::plain().render(&[report]), diagnosis, files: Vec::new() }
    }
}

/// Places the fault of a result; see [`Fault::at`].
pub trait At {
    fn at(self, span: Span) -> Self;
}

impl<T> At for Result<T> {
    fn at(self, span: Span) -> Self {
        self.map_err(|fault| fault.at(span))
    }
}

fn snippet(excerpt: &Excerpt) -> Snippet<'_, annotate_snippets::Annotation<'_>> {
    Snippet::source(&excerpt.line)
        .path(printable(excerpt.place.origin()))
        .line_start(excerpt.place.line)
        .annotation(AnnotationKind::Primary.span(excerpt.marked.clone()))
}

/// Text that quotes the user's, with nothing that a terminal would obey, and no endless middle.
fn printable(text: &str) -> String {
    const KEPT_AT_EACH_END: usize = 600;
    let tame = |c: char| if c.is_control() && c != '\n' { char::REPLACEMENT_CHARACTER } else { c };
    let mut chars: Vec<_> = text.chars().map(tame).collect();
    if chars.len() > 2 * KEPT_AT_EACH_END {
        chars.splice(KEPT_AT_EACH_END..chars.len() - KEPT_AT_EACH_END, ['…']);
    }
    chars.into_iter().collect()
}

/// The candidate that `name` is most likely a slip for, if any is close.
pub fn nearest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    // The distance takes time in the product of the lengths.
    const LONGEST: usize = 200;
    let name = name.to_lowercase();
    let close = |candidate: &'a str| {
        let lower = candidate.to_lowercase();
        let (short, long) =
            if name.len() < lower.len() { (&name, &lower) } else { (&lower, &name) };
        let distance = (long.len() <= LONGEST).then(|| strsim::osa_distance(short, long))?;
        let abbreviates = short.len() >= 2 && long.starts_with(short.as_str());
        // Among equals the one of the same length wins: `form` is `from`, not `for`.
        let rank = (distance, long.len() - short.len());
        (abbreviates || distance <= long.len().div_ceil(3)).then_some((rank, candidate))
    };
    candidates.into_iter().filter_map(close).min().map(|(_, candidate)| candidate)
}

#[cfg(test)]
mod tests {
    use super::nearest;

    #[test]
    fn the_nearest_name_is_close_or_absent() {
        let known = ["in", "out", "servers", "service"];
        assert_eq!(nearest("servce", known), Some("service"));
        assert_eq!(nearest("SERVERS", known), Some("servers"));
        assert_eq!(nearest("otu", known), Some("out"));
        assert_eq!(nearest("input", known), Some("in"));
        assert_eq!(nearest("colour", known), None);
    }
}
