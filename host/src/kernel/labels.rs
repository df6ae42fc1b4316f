//! Statistics with labels, such as `wait[gold]`, which come into being as models use them.

use std::collections::BTreeMap;
use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::stats::Stat;
use crate::topology::ProcessId;

/// A process, one of its statistics, and a label.
#[derive(Clone, Copy)]
pub struct LabelId(u32);

#[derive(Default)]
pub struct Labels {
    /// By label: the statistic's index in the manifest, and its value. An event that was undone
    /// may leave a label without one, and that is not reported.
    values: Vec<(u16, Option<Stat>)>,
    ordered: BTreeMap<(ProcessId, u16), BTreeMap<Box<str>, LabelId>>,
    /// The same for quick look-up.
    hashed: HashTable<Known>,
}

struct Known {
    process: ProcessId,
    stat: u16,
    label: Box<[u8]>,
    id: LabelId,
}

impl Known {
    fn name(&self) -> (ProcessId, u16, &[u8]) {
        (self.process, self.stat, &self.label)
    }
}

impl Labels {
    pub fn find(&mut self, process: ProcessId, stat: u16, label: &[u8]) -> LabelId {
        let name = (process, stat, label);
        let hash = FxBuildHasher.hash_one(name);
        if let Some(known) = self.hashed.find(hash, |known| known.name() == name) {
            return known.id;
        }
        let labels = self.ordered.entry((process, stat)).or_default();
        let id = *labels.entry(String::from_utf8_lossy(label).into()).or_insert_with(|| {
            self.values.push((stat, None));
            LabelId(self.values.len() as u32 - 1)
        });
        let known = Known { process, stat, label: label.into(), id };
        self.hashed.insert_unique(hash, known, |known| FxBuildHasher.hash_one(known.name()));
        id
    }

    pub fn get_mut(&mut self, id: LabelId) -> (u16, &mut Option<Stat>) {
        let (stat, value) = &mut self.values[id.0 as usize];
        (*stat, value)
    }

    /// A statistic's labels in order, with their values.
    pub fn of(&self, process: ProcessId, stat: u16) -> impl Iterator<Item = (&str, &Stat)> {
        let labels = self.ordered.get(&(process, stat)).into_iter().flatten();
        labels.filter_map(|(label, id)| Some((&**label, self.values[id.0 as usize].1.as_ref()?)))
    }

    pub fn for_each_of(&mut self, process: ProcessId, mut change: impl FnMut(&mut Stat)) {
        for (_, labels) in self.ordered.range((process, 0)..=(process, u16::MAX)) {
            for id in labels.values() {
                self.values[id.0 as usize].1.iter_mut().for_each(&mut change);
            }
        }
    }
}
