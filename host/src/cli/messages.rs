//! What a command says on standard error: text for a person, or lines of JSON for a program.

use std::sync::atomic::{AtomicBool, Ordering};

use serde::Serialize;

use super::signals;
use crate::output::json;
use crate::topology::Diagnosis;

/// It guards no other data, so every access is relaxed.
static AS_JSON: AtomicBool = AtomicBool::new(false);

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Format {
    Text,
    Json,
}

impl Format {
    /// Makes this the format of all messages from now on.
    pub fn adopt(self) {
        if self == Self::Json {
            AS_JSON.store(true, Ordering::Relaxed);
            signals::interrupt_when_unheard();
        }
    }

    pub fn current() -> Self {
        if AS_JSON.load(Ordering::Relaxed) { Self::Json } else { Self::Text }
    }
}

/// docs/programs.md lists these. Times are in seconds.
#[derive(Serialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
pub enum Message<'a> {
    Progress {
        engine: &'a str,
        time: f64,
        end: Option<f64>,
        events: u64,
    },
    SweepProgress {
        done: usize,
        runs: usize,
    },
    Log {
        text: &'a str,
        time: f64,
        process: &'a str,
        message: &'a str,
    },
    Note {
        text: &'a str,
    },
    Warning {
        text: &'a str,
    },
    Error {
        text: &'a str,
        #[serde(flatten)]
        diagnosis: Option<&'a Diagnosis>,
    },
}

impl Message<'_> {
    /// `None` for what a person sees as a progress bar.
    pub fn to_text(&self) -> Option<String> {
        match self {
            Self::Progress { .. } | Self::SweepProgress { .. } => None,
            Self::Log { text, .. } | Self::Note { text } => Some((*text).into()),
            Self::Warning { text } => Some(format!("warning: {text}")),
            Self::Error { text, .. } => Some(format!("error: {text}")),
        }
    }

    pub fn to_json(&self) -> String {
        #[derive(Serialize)]
        struct Line<'a> {
            format: u32,
            #[serde(flatten)]
            message: &'a Message<'a>,
        }
        let line = Line { format: json::FORMAT, message: self };
        serde_json::to_string(&line).expect("a message is plain data")
    }
}
