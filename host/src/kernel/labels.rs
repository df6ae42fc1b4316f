//! Statistics with labels, such as `wait[gold]`, which come into being as models use them.

use std::collections::BTreeMap;

use hashbrown::HashTable;

use super::digest::{fold, long_hash};
use super::stats::Stat;
use crate::topology::ProcessId;

/// A label of up to so many bytes is held whole by a [`Name`].
const SHORT: usize = 16;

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
    name: Name,
    /// Empty if the name holds it.
    long_label: Box<[u8]>,
    id: LabelId,
}

/// What a label is looked up by. It takes a few instructions to make, hash and compare.
#[derive(Clone, Copy, PartialEq)]
struct Name {
    /// The process, the statistic, and the label's length if it is short.
    owner: u64,
    /// The two ends of a short label, which may overlap. Of a long one, its hash.
    front: u64,
    back: u64,
}

impl Name {
    #[inline(always)]
    fn new(process: ProcessId, stat: u16, label: &[u8]) -> Self {
        let (front, back) = match *label {
            [] => (0, 0),
            [first, ..] if label.len() < 4 => {
                let (middle, last) = (label[label.len() / 2], label[label.len() - 1]);
                (first.into(), u16::from_le_bytes([middle, last]).into())
            }
            _ if label.len() < 8 => ends(label, |end| u32::from_le_bytes(end).into()),
            _ if label.len() <= SHORT => ends(label, u64::from_le_bytes),
            _ => (long_hash(label), 0),
        };
        let len = label.len().min(SHORT + 1) as u64;
        Self { owner: u64::from(process.0) << 32 | u64::from(stat) << 16 | len, front, back }
    }

    #[inline(always)]
    fn hash(self) -> u64 {
        const ODD: u64 = 0x9e37_79b9_7f4a_7c15;
        fold(fold(self.owner ^ self.front.rotate_left(8), ODD) ^ self.back, ODD)
    }
}

#[inline(always)]
fn ends<const N: usize>(label: &[u8], number: impl Fn([u8; N]) -> u64) -> (u64, u64) {
    let number = |end: Option<&[u8; N]>| end.map_or(0, |end| number(*end));
    (number(label.first_chunk()), number(label.last_chunk()))
}

impl Labels {
    #[inline(always)]
    pub fn find(&mut self, process: ProcessId, stat: u16, label: &[u8]) -> LabelId {
        let name = Name::new(process, stat, label);
        for known in self.hashed.iter_hash(name.hash()) {
            if known.name == name && (label.len() <= SHORT || *known.long_label == *label) {
                return known.id;
            }
        }
        self.add(process, stat, label)
    }

    #[cold]
    #[inline(never)]
    fn add(&mut self, process: ProcessId, stat: u16, label: &[u8]) -> LabelId {
        let labels = self.ordered.entry((process, stat)).or_default();
        let id = *labels.entry(String::from_utf8_lossy(label).into()).or_insert_with(|| {
            self.values.push((stat, None));
            LabelId(self.values.len() as u32 - 1)
        });
        let name = Name::new(process, stat, label);
        let long_label = if label.len() > SHORT { label.into() } else { Box::default() };
        let known = Known { name, long_label, id };
        self.hashed.insert_unique(name.hash(), known, |known| known.name.hash());
        id
    }

    #[inline(always)]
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn labels_that_differ_in_one_byte_or_in_length_are_kept_apart() {
        let mut texts = Vec::new();
        for len in 1..40 {
            texts.push(vec![0; len]);
            texts.extend((0..len).map(|at| (0..len).map(|it| u8::from(it == at)).collect()));
        }
        let mut labels = Labels::default();
        for _ in 0..2 {
            let owners = [(0, 0), (0, 1), (1, 0)].into_iter();
            let names = owners.flat_map(|owner| texts.iter().map(move |text| (owner, text)));
            for (expected, ((process, stat), text)) in (0..).zip(names) {
                assert_eq!(labels.find(ProcessId(process), stat, text).0, expected, "{text:?}");
            }
        }
    }
}
