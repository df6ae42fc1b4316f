//! What a tab can ask. None of it names a file.

use std::sync::{Arc, PoisonError};
use std::time::{Duration, Instant};

use serde::Deserialize;

use super::{Session, State};
use crate::ui::child::{EngineChoice, Order};
use crate::ui::document::Edit;

/// A tab that waits for news is answered after this time even if there is none.
pub const LONGEST_WAIT: Duration = Duration::from_secs(10);

/// `Request` in `page/types.d.ts`.
#[derive(Deserialize)]
#[serde(rename_all = "lowercase", deny_unknown_fields)]
pub enum Request {
    /// Waits until something has changed since the board's clock read `since`.
    News {
        tab: String,
        since: u64,
    },
    Leave {
        tab: String,
    },
    /// The answer to a change is the news since `since`.
    Change {
        since: u64,
        change: Change,
    },
    /// The plots of some statistics in a run.
    Curves {
        run: u64,
        names: Vec<String>,
    },
    /// The report of the latest run, as far as it has come.
    Export,
}

/// `revision` is that of the text that the tab last saw.
#[derive(Deserialize)]
#[serde(rename_all = "lowercase", deny_unknown_fields)]
pub enum Change {
    Type {
        revision: u64,
        text: String,
        gesture: Option<String>,
    },
    Edit {
        revision: u64,
        edits: Vec<Edit>,
        gesture: Option<String>,
    },
    Undo,
    Redo,
    Save {
        overwrites: bool,
    },
    Reload,
    Start {
        engine: EngineChoice,
        order: Order,
    },
    Steer(Order),
    /// Goes on with the text as it is now, and with the plugins that have been built since if `rebuilt`.
    Continue {
        order: Order,
        rebuilt: bool,
    },
    Forget {
        run: u64,
    },
}

impl Session {
    /// Gives JSON, or a sentence that says why not.
    pub fn answer(self: &Arc<Self>, request: Request) -> Result<String, String> {
        match request {
            Request::News { tab, since } => {
                self.update(|state| {
                    state.tabs.insert(tab, Instant::now());
                    state.forget_silent_tabs();
                });
                let is_quiet = |state: &mut State| state.board.clock() == since;
                let waited = self.changed.wait_timeout_while(self.lock(), LONGEST_WAIT, is_quiet);
                Ok(waited.unwrap_or_else(PoisonError::into_inner).0.board.news(since))
            }
            Request::Leave { tab } => self.update(|state| {
                state.tabs.remove(&tab);
                state.forget_silent_tabs();
                Ok("null".into())
            }),
            Request::Change { since, change } => self.update(|state| {
                let revision = state.document.revision();
                let outcome = self.change(state, change);
                match state.document.revision() == revision {
                    true => self.post_document(state),
                    false => self.text_changed(state),
                }
                outcome.map(|()| state.board.news(since))
            }),
            Request::Curves { run, names } => {
                let state = self.lock();
                let run = state.runs.iter().find(|it| it.number == run);
                Ok(run.map(|run| run.history.curves(&names)).unwrap_or_default().to_string())
            }
            Request::Export => self.export(),
        }
    }

    fn change(self: &Arc<Self>, state: &mut State, change: Change) -> Result<(), String> {
        let document = &mut state.document;
        match change {
            Change::Type { revision, text, gesture } if revision == document.revision() => {
                document.replace(&text, gesture)?;
            }
            // Typing cannot be done again, so it wins, and the other change is one step back.
            Change::Type { text, .. } => {
                if document.text() != text {
                    document.replace(&text, None)?;
                    state.notify(
                        "The text was changed elsewhere while it was being typed in. The typed \
                         text stands, and Undo brings back the other.",
                    );
                }
            }
            Change::Edit { revision, .. } if revision != document.revision() => {
                return Err("The text has just been changed elsewhere, so try that again.".into());
            }
            Change::Edit { edits, gesture, .. } => document.edit(&edits, gesture)?,
            Change::Undo => document.undo(),
            Change::Redo => document.redo(),
            Change::Save { overwrites } => document.save(overwrites)?,
            Change::Reload => document.reload()?,
            Change::Start { engine, order } => self.start(state, engine, order)?,
            Change::Steer(order) => state.steer(order),
            Change::Continue { order, rebuilt } => self.go_on(state, order, rebuilt)?,
            Change::Forget { run } => {
                let latest = state.runs.back().map(|it| it.number);
                state.runs.retain(|it| it.number != run || Some(run) == latest);
            }
        }
        Ok(())
    }
}
