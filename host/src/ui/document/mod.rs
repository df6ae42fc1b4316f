//! The text that is being edited, with its history and its file.

pub mod diff;
mod edit;
mod file;
mod lines;
pub mod tree;

use std::collections::VecDeque;
use std::mem;

pub use edit::Edit;
pub use file::{File, Found, MOST_BYTES, read_text};
use serde_json::{Value, json};
use tree::Node;

/// The steps that can be undone, and the bytes that they may hold together.
const MOST_STEPS: usize = 500;
const MOST_HISTORY_BYTES: usize = 64 << 20;

pub struct Document {
    pub file: File,
    /// Its lines end in `\n`, whatever those of the file do.
    text: String,
    /// `None` while the text is not TOML.
    tree: Option<Node>,
    /// It counts the changes, so that an edit of an older text can be told.
    revision: u64,
    past: VecDeque<String>,
    future: Vec<String>,
    /// Changes in a row that name the same gesture are undone together.
    gesture: Option<String>,
}

impl Document {
    pub fn new(file: File) -> Self {
        let text = file.saved().unwrap_or_default().to_owned();
        let (tree, past, future) = (Node::parse(&text), VecDeque::new(), Vec::new());
        Self { file, text, tree, revision: 0, past, future, gesture: None }
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn tree(&self) -> Option<&Node> {
        self.tree.as_ref()
    }

    pub fn revision(&self) -> u64 {
        self.revision
    }

    /// Whether the text is not, or no longer, on the disk.
    pub fn is_unsaved(&self) -> bool {
        self.file.saved().unwrap_or_default() != self.text
    }

    pub fn replace(&mut self, text: &str, gesture: Option<String>) -> Result<(), String> {
        if text.len() > MOST_BYTES {
            return Err(format!("The text is over the page's limit of {} MiB.", MOST_BYTES >> 20));
        }
        let text = lines::normalised(text);
        if text == self.text {
            return Ok(());
        }
        let before = self.become_text(text);
        if gesture.is_none() || gesture != self.gesture {
            self.past.push_back(before);
        }
        self.gesture = gesture;
        self.future.clear();
        while self.past.len() > MOST_STEPS
            || self.past.iter().map(String::len).sum::<usize>() > MOST_HISTORY_BYTES
        {
            self.past.pop_front();
        }
        Ok(())
    }

    /// Makes all of the edits, or none.
    pub fn edit(&mut self, edits: &[Edit], gesture: Option<String>) -> Result<(), String> {
        let text = edits.iter().try_fold(self.text.clone(), |text, edit| edit.apply(&text))?;
        self.replace(&text, gesture)
    }

    pub fn undo(&mut self) {
        if let Some(text) = self.past.pop_back() {
            let undone = self.become_text(text);
            self.future.push(undone);
            self.gesture = None;
        }
    }

    pub fn redo(&mut self) {
        if let Some(text) = self.future.pop() {
            let before = self.become_text(text);
            self.past.push_back(before);
            self.gesture = None;
        }
    }

    /// Takes what is on the disk now, as a change that can be undone.
    pub fn reload(&mut self) -> Result<(), String> {
        let text = self.file.load()?;
        self.replace(&text, None)
    }

    pub fn save(&mut self, overwrites: bool) -> Result<(), String> {
        self.gesture = None;
        self.file.save(&self.text, overwrites)
    }

    /// Gives the text that it had.
    fn become_text(&mut self, text: String) -> String {
        self.tree = Node::parse(&text);
        self.revision += 1;
        mem::replace(&mut self.text, text)
    }

    /// `Document` in `page/types.d.ts`.
    pub fn to_json(&self) -> Value {
        json!({
            "name": self.file.path(),
            "text": self.text,
            "tree": self.tree,
            "revision": self.revision,
            "canUndo": !self.past.is_empty(),
            "canRedo": !self.future.is_empty(),
            "isUnsaved": self.is_unsaved(),
            "isNew": self.file.saved().is_none(),
            "disk": self.file.found(),
        })
    }
}
