//! A queue whose items keep their numbers, and are written where they lie.

use std::ops::{Index, IndexMut, Range};

use crate::kernel::prefetch;

pub struct Ring<T> {
    /// A power of two in length. Cells outside `held` keep what they last had.
    cells: Vec<T>,
    held: Range<u64>,
}

impl<T: Default> Default for Ring<T> {
    fn default() -> Self {
        Self { cells: vec![T::default()], held: 0..0 }
    }
}

impl<T: Default> Ring<T> {
    /// The numbers of its items.
    #[inline(always)]
    pub fn held(&self) -> Range<u64> {
        self.held.clone()
    }

    /// Adds an item at the back, and returns its cell to be filled in.
    #[inline(always)]
    pub fn push(&mut self) -> &mut T {
        if self.held.end - self.held.start == self.cells.len() as u64 {
            self.grow();
        }
        let number = self.held.end;
        self.held.end += 1;
        // Stores retire in order, so one that misses the cache holds up all later ones.
        prefetch(std::ptr::from_ref(&self[number]).wrapping_byte_add(256));
        &mut self[number]
    }

    #[cold]
    fn grow(&mut self) {
        let cells = std::iter::repeat_with(T::default).take(2 * self.cells.len()).collect();
        let mut larger = Self { cells, held: self.held() };
        for number in self.held() {
            larger[number] = std::mem::take(&mut self[number]);
        }
        *self = larger;
    }

    /// Gives up the items before this one, without dropping them.
    pub fn start_at(&mut self, number: u64) {
        self.held.start = number;
    }
}

impl<T> Index<u64> for Ring<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, number: u64) -> &T {
        &self.cells[number as usize & (self.cells.len() - 1)]
    }
}

impl<T> IndexMut<u64> for Ring<T> {
    #[inline(always)]
    fn index_mut(&mut self, number: u64) -> &mut T {
        let place = number as usize & (self.cells.len() - 1);
        &mut self.cells[place]
    }
}
