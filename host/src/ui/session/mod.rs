//! All that the tabs share, and the requests that change it.

mod board;
mod commands;
mod history;
mod legs;
mod palette;
mod requests;
mod runs;

use std::collections::{BTreeMap, VecDeque};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use board::Board;
use legs::Run;
use palette::Palette;
use serde_json::{Value, json};
use tempfile::TempDir;

use super::assets;
use super::child::{Child, Job, Report, Search, Setup};
use super::document::{Document, File, Found};
use crate::engine::{ENGINES, Parallelism};
use crate::experiment::error::{Error, Result};
use crate::experiment::source::PluginSearch;
use crate::experiment::watch::inputs::Stamp;

/// The time between two looks at the files.
const INTERVAL: Duration = Duration::from_millis(250);
const MOST_NOTICES: usize = 10;

pub struct Session {
    file: PathBuf,
    search: Search,
    /// A private folder for checkpoints, reports and copies of plugins.
    scratch: PathBuf,
    state: Mutex<State>,
    changed: Condvar,
}

struct State {
    board: Board,
    document: Document,
    palette: Palette,
    /// The check of the latest text, with its number.
    checker: (u64, Option<Child>),
    /// The other files that the topology takes, as that check saw them.
    inputs: Vec<(PathBuf, Option<Stamp>)>,
    /// The latest last.
    runs: VecDeque<Run>,
    exporter: Option<Child>,
    notices: VecDeque<Value>,
    /// When each tab last asked for news.
    tabs: BTreeMap<String, Instant>,
    /// Dropping it removes the scratch folder.
    scratch: Option<TempDir>,
}

impl Session {
    pub fn open(file: &Path, plugins: PluginSearch) -> Result<Arc<Self>> {
        let finder = plugins.finder()?;
        let document = Document::new(File::open(file).map_err(Error::Usage)?);
        let scratch =
            tempfile::Builder::new().prefix("parsimony-ui-").permissions(private()).tempdir();
        let scratch = scratch
            .map_err(|why| Error::Failed(format!("cannot make a temporary folder: {why}")))?;
        let paths = plugins.folders.iter().map(PathBuf::as_path).chain([file, scratch.path()]);
        if let Some(path) = paths.into_iter().find(|path| path.to_str().is_none()) {
            return Err(Error::Usage(format!(
                "the page needs paths in UTF-8, unlike {}",
                path.display()
            )));
        }
        let choices = plugins.choices.iter().map(ToString::to_string).collect();
        let session = Arc::new(Self {
            file: file.into(),
            search: Search { folders: plugins.folders, choices },
            scratch: scratch.path().into(),
            state: Mutex::new(State::new(document, scratch)),
            changed: Condvar::new(),
        });
        session.update(|state| {
            state.board.post("constants", constants());
            session.text_changed(state);
        });
        // A plugin may take long to load, and must not hold up the news of the file.
        session.repeat(Self::look_at_files)?;
        session.repeat(move |session| session.look_at_plugins(&finder))?;
        Ok(session)
    }

    /// Gives the file that took the unsaved text, if there was any.
    pub fn close(&self) -> std::result::Result<Option<PathBuf>, String> {
        self.update(|state| {
            state.runs.clear();
            state.exporter = None;
            state.scratch = None;
            let document = &state.document;
            let is_lost = document.is_unsaved() || document.file.found() == Found::Removed;
            is_lost.then(|| document.file.rescue(document.text())).transpose()
        })
    }

    fn repeat(self: &Arc<Self>, look: impl Fn(&Arc<Self>) + Send + 'static) -> Result {
        let session = self.clone();
        let watch = move || {
            loop {
                look(&session);
                thread::sleep(INTERVAL);
            }
        };
        thread::Builder::new().name("watch".into()).spawn(watch).map(drop).map_err(Error::failed)
    }

    /// A request that panicked must not take the user's text with it.
    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Changes the state, and wakes the tabs that wait for news.
    fn update<T>(&self, change: impl FnOnce(&mut State) -> T) -> T {
        let outcome = change(&mut self.lock());
        self.changed.notify_all();
        outcome
    }

    fn text_changed(self: &Arc<Self>, state: &mut State) {
        self.post_document(state);
        self.check(state);
    }

    /// The runs' commands depend on the text and on the file.
    fn post_document(&self, state: &mut State) {
        state.board.post("document", state.document.to_json());
        self.post_runs(state);
    }

    /// Starts to check the text, and gives up any earlier check.
    fn check(self: &Arc<Self>, state: &mut State) {
        let (number, revision) = (state.checker.0 + 1, state.document.revision());
        let (file, text) = (self.file.clone(), Some(state.document.text().into()));
        let job = Job::Check(Setup { file, text, search: self.search.clone(), ..Setup::default() });
        let session = self.clone();
        let child = Child::start(&job, move |report| {
            session.update(|state| {
                if state.checker.0 == number && state.checker.1.take().is_some() {
                    state.take_check(revision, report);
                }
            });
        });
        let child = child.map_err(|why| state.take_check(revision, Report::Failed(why)));
        state.checker = (number, child.ok());
    }

    fn look_at_files(self: &Arc<Self>) {
        self.update(|state| {
            state.forget_silent_tabs();
            let is_unsaved = state.document.is_unsaved();
            if state.document.file.look() {
                let is_changed = state.document.file.found() == Found::Changed;
                if is_changed && !is_unsaved && state.document.reload().is_ok() {
                    state.notify("The file changed on disk, and the page shows the new text.");
                    self.check(state);
                }
                self.post_document(state);
            }
            if state.inputs.iter().any(|(path, stamp)| Stamp::of(path) != *stamp) {
                state.inputs.clear();
                self.check(state);
            }
        });
    }
}

impl State {
    fn new(document: Document, scratch: TempDir) -> Self {
        let (board, palette, checker, inputs, runs, notices, tabs) = Default::default();
        let scratch = Some(scratch);
        Self {
            board,
            document,
            palette,
            checker,
            inputs,
            runs,
            exporter: None,
            notices,
            tabs,
            scratch,
        }
    }

    fn take_check(&mut self, revision: u64, report: Report) {
        let mut check = match report {
            Report::Checked { check, outline, files } => {
                self.board.post("outline", outline);
                self.inputs = files.into_iter().map(|it| (it.clone(), Stamp::of(&it))).collect();
                check
            }
            Report::Failed(why) | Report::Gone(why) => json!({ "problem": { "message": why } }),
            _ => return,
        };
        check["revision"] = revision.into();
        self.board.post("check", check);
    }

    /// Tells every tab, in a sentence.
    fn notify(&mut self, text: &str) {
        let last = self.notices.back().and_then(|notice| notice["number"].as_u64());
        self.notices.push_back(json!({ "number": last.unwrap_or(0) + 1, "text": text }));
        if self.notices.len() > MOST_NOTICES {
            self.notices.pop_front();
        }
        self.board.post("notices", json!(self.notices));
    }

    fn forget_silent_tabs(&mut self) {
        self.tabs.retain(|_, heard| heard.elapsed() < 2 * requests::LONGEST_WAIT);
        self.board.post("tabs", self.tabs.len());
    }
}

fn private() -> std::fs::Permissions {
    std::os::unix::fs::PermissionsExt::from_mode(0o700)
}

/// `Constants` in `page/types.d.ts`.
fn constants() -> Value {
    let engines = ENGINES.iter().map(|engine| {
        let unit = match engine.parallelism {
            Parallelism::OneThread => None,
            Parallelism::Threads => Some("threads"),
            Parallelism::Workers => Some("workers"),
        };
        json!({ "name": engine.name, "advice": engine.advice, "unit": unit })
    });
    json!({ "engines": engines.collect::<Value>(), "examples": assets::examples() })
}
