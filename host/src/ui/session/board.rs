//! What the tabs see: named parts of JSON, each with the time of its last change.

use std::collections::BTreeMap;
use std::fmt::Write;

#[derive(Default)]
pub struct Board {
    /// It counts the changes.
    clock: u64,
    parts: BTreeMap<&'static str, (u64, String)>,
}

impl Board {
    /// `json` displays as JSON. A part that stays the same is no news.
    pub fn post(&mut self, name: &'static str, json: impl ToString) {
        let json = json.to_string();
        if self.parts.get(name).is_none_or(|(_, old)| *old != json) {
            self.clock += 1;
            self.parts.insert(name, (self.clock, json));
        }
    }

    pub fn clock(&self) -> u64 {
        self.clock
    }

    /// `News` in `page/types.d.ts`: the clock, and the parts that changed after an earlier reading of it.
    pub fn news(&self, since: u64) -> String {
        let mut news = format!("{{\"clock\":{}", self.clock);
        for (name, (_, json)) in self.parts.iter().filter(|(_, (changed, _))| *changed > since) {
            write!(news, ",\"{name}\":{json}").expect("a string takes any text");
        }
        news + "}"
    }
}
