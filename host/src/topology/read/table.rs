//! A table's entries, in the order of their keys.
//!
//! A large topology has a table for each process and each channel. With two or three keys, a
//! `BTreeMap` takes five times the memory of this list.

/// So many entries are searched one by one.
const FEW: usize = 8;

pub struct Table<V>(Vec<(String, V)>);

impl<V> Default for Table<V> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<V> Table<V> {
    /// The keys must differ.
    pub fn new(mut entries: Vec<(String, V)>) -> Self {
        entries.sort_by(|a, b| a.0.cmp(&b.0));
        Self(entries)
    }

    fn find(&self, key: &str) -> Result<usize, usize> {
        self.0.binary_search_by(|(other, _)| other.as_str().cmp(key))
    }

    pub fn get(&self, key: &str) -> Option<&V> {
        // Most keys differ in length, which a test for equality sees without reading them.
        if self.0.len() <= FEW {
            return self.0.iter().find(|(other, _)| other == key).map(|(_, value)| value);
        }
        self.find(key).ok().map(|place| &self.0[place].1)
    }

    pub fn get_mut(&mut self, key: &str) -> Option<&mut V> {
        self.find(key).ok().map(|place| &mut self.0[place].1)
    }

    /// The value of a key, which is `absent` if it had none.
    pub fn get_or_insert(&mut self, key: &str, absent: V) -> &mut V {
        let place = self.find(key).unwrap_or_else(|place| {
            self.0.insert(place, (key.to_owned(), absent));
            place
        });
        &mut self.0[place].1
    }

    pub fn remove(&mut self, key: &str) -> Option<V> {
        self.find(key).ok().map(|place| self.0.remove(place).1)
    }

    /// Adds entries whose keys it does not have.
    pub fn extend(&mut self, entries: Vec<(String, V)>) {
        self.0.extend(entries);
        *self = Self::new(std::mem::take(&mut self.0));
    }

    pub fn iter(&self) -> impl Iterator<Item = (&str, &V)> {
        self.0.iter().map(|(key, value)| (key.as_str(), value))
    }

    pub fn keys(&self) -> impl Iterator<Item = &str> {
        self.iter().map(|(key, _)| key)
    }
}

impl<V> IntoIterator for Table<V> {
    type Item = (String, V);
    type IntoIter = std::vec::IntoIter<(String, V)>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}
