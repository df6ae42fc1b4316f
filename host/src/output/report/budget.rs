//! Keeps a report small: each part of it may take so many bytes, and no more.

use std::io::{self, Write};

use serde::Serialize;

use super::document::write_json;

/// The bytes that a part of the page may still take.
pub struct Budget(usize);

impl Budget {
    // With the page's own 0.6 MB, the parts of a run's report come to less than 10 MB.
    pub const NODES: Self = Self(700_000);
    pub const BUNDLES: Self = Self(600_000);
    pub const REPLAY: Self = Self(3_500_000);
    pub const LEVELS: Self = Self(1_800_000);
    pub const STATISTICS: Self = Self(1_500_000);
    pub const LOG: Self = Self(200_000);
    pub const PARTITIONS: Self = Self(200_000);
    /// For one model.
    pub const ICONS: Self = Self(20_000);
    /// A sweep's report has no other large part.
    pub const CURVES: Self = Self(6_000_000);

    /// Takes the room for an item of a list, if there is enough. A refusal is final, so that a
    /// list is cut at one place and has no gaps.
    pub fn admits(&mut self, item: &impl Serialize) -> bool {
        self.write(b",").is_ok() && write_json(&mut *self, item).is_ok()
    }

    /// Adds an item to its list, if there is room.
    pub fn push<T: Serialize>(&mut self, list: &mut Vec<T>, item: T) {
        if self.admits(&item) {
            list.push(item);
        }
    }

    /// As many of the first items as fit.
    pub fn take<T: Serialize>(mut self, items: impl Iterator<Item = T>) -> Vec<T> {
        let mut taken = Vec::new();
        for item in items {
            if !self.admits(&item) {
                break;
            }
            taken.push(item);
        }
        taken
    }

    pub fn is_spent(&self) -> bool {
        self.0 == 0
    }
}

impl Write for Budget {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let left = self.0.checked_sub(bytes.len());
        self.0 = left.unwrap_or(0);
        left.map(|_| bytes.len()).ok_or(io::ErrorKind::StorageFull.into())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// The start of a model's text, so that one long payload or line cannot use up a whole budget.
pub fn excerpt(text: &str) -> String {
    const LONGEST: usize = 200;
    match text.char_indices().nth(LONGEST) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.into(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn items_are_charged_as_the_page_writes_them() {
        assert_eq!(Budget(10).take(["ab", "cd", "e"].into_iter()), ["ab", "cd"]);
        assert_eq!(Budget(10).take(["a", "<", "b"].into_iter()), ["a"]);
    }
}
