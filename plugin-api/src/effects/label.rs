//! A statistic's label on its way to the host.

use std::any::TypeId;
use std::fmt::{self, Display};
use std::ptr;

#[derive(Clone, Copy)]
pub enum Label<'a> {
    None,
    /// Copying a text takes about a hundred instructions fewer than formatting it.
    Text(&'a str),
    Formatted(&'a dyn Display),
}

impl<'a> Label<'a> {
    /// The compiler keeps only the arm for `L`.
    #[inline(always)]
    pub(crate) fn of<L: Display>(label: &'a L) -> Self {
        let (id, pointer) = (typeid::of::<L>(), ptr::from_ref(label));
        // SAFETY: equal ids mean the same type but for its lifetimes, and those outlive `'a`.
        unsafe {
            if id == TypeId::of::<&str>() {
                Self::Text(*pointer.cast::<&str>())
            } else if id == TypeId::of::<&String>() {
                Self::Text(*pointer.cast::<&String>())
            } else {
                Self::Formatted(label)
            }
        }
    }
}

impl Display for Label<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::None => Ok(()),
            Self::Text(text) => text.fmt(f),
            Self::Formatted(text) => text.fmt(f),
        }
    }
}
