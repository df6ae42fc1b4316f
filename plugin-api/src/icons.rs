//! Icons for `#[model(icon = icons::QUEUE, icon("down") = icons::WRENCH)]`.
//!
//! An icon is the data of an SVG path, as in its `d` attribute, in a square of 24 by 24. It is drawn
//! as a line and not filled. Any such text will do, and two of them can be joined.

/// A circle with an arrow out of it.
pub const SOURCE: &str = "M13 12a5 5 0 1 1-10 0a5 5 0 0 1 10 0h9M18.5 8.5L22 12l-3.5 3.5";
/// An arrow into a tray.
pub const SINK: &str = "M12 3v12M8 11l4 4 4-4M4 14v6h16v-6";
/// An empty queue in front of a server.
pub const QUEUE: &str = "M1 7h12v10H1M13 12h1.5a4.2 4.2 0 1 1 8.4 0a4.2 4.2 0 1 1-8.4 0";
/// That queue with jobs in it.
pub const BUSY_QUEUE: &str = "M1 7h12v10H1M13 12h1.5a4.2 4.2 0 1 1 8.4 0a4.2 4.2 0 1 1-8.4 0\
    M9.5 7v10M6 7v10M17.7 12a1 1 0 1 1 2 0a1 1 0 1 1-2 0";
/// One arrow in, and a choice of two ways out.
pub const CHOICE: &str = "M1 12h5l6-6 6 6-6 6-6-6M12 6V3h10M12 18v3h10";
/// One line that becomes two.
pub const FORK: &str = "M2 12h7l6-6h7M9 12l6 6h7M19 3l3 3-3 3M19 15l3 3-3 3";
/// Two lines that become one.
pub const JOIN: &str = "M2 6h5l6 6h9M2 18h5l6-6M18.5 8.5L22 12l-3.5 3.5";
/// A label.
pub const TAG: &str = "M3 3h8l10 10-8 8L3 11zM7.4 7.5h.2";
/// A sheet of text.
pub const FILE: &str = "M5 2h9l5 5v15H5zM14 2v5h5M8.5 12h7M8.5 16.5h7";
/// Two people.
pub const PEOPLE: &str = "M12.5 8a3.5 3.5 0 1 1-7 0a3.5 3.5 0 0 1 7 0M2 21a7 6.5 0 0 1 14 0\
    M16 4.7a3.5 3.5 0 0 1 0 6.6M18.5 15.3A6.5 6.5 0 0 1 22 21";
/// A screen on a foot.
pub const COMPUTER: &str = "M2 7h15v10H2zM9.5 17v4M6 21h7";
/// A rack.
pub const SERVER: &str = "M2 7h15v7H2zM2 14v7h15v-7M5.5 10.5h1M5.5 17.5h1";
/// A box with two arrows that pass each other.
pub const SWITCH: &str = "M1 8h18v13H1zM5 12.5h10l-2-2M15 16.5H5l2 2";
/// A circle with a cross.
pub const ROUTER: &str = "M18 14a8 8 0 1 1-16 0a8 8 0 0 1 16 0M7 11l6 6M13 11l-6 6";
/// A point with lines to all sides.
pub const HUB: &str = "M13 14a3 3 0 1 1-6 0a3 3 0 0 1 6 0h5M7 14H2M10 11V6M10 17v5";
/// Waves in the top right corner, which the five icons above leave free.
pub const SIGNAL: &str = "M18 1a5 5 0 0 1 5 5M18 4a2 2 0 0 1 2 2";
/// A telephone's receiver.
pub const PHONE: &str = "M3 6h4.5l1.5 4-2 2a11 11 0 0 0 5 5l2-2 4 1.5V21C10 22 2 14 3 6";
/// An hourglass.
pub const WAITING: &str = "M6 3h12M6 21h12M7.5 3c0 9 9 9 9 18M16.5 3c0 9-9 9-9 18";
/// A tick.
pub const DONE: &str = "M4 13l5 5L20 6";
/// A sign for no entry.
pub const BLOCKED: &str = "M21 12a9 9 0 1 1-18 0a9 9 0 0 1 18 0M7.5 12h9";
/// A moon.
pub const CLOSED: &str = "M10 3a9 9 0 1 0 11 11A8 8 0 0 1 10 3";
/// A wrench.
pub const WRENCH: &str =
    "M17 3a5.5 5.5 0 0 0-6.5 7L3 17.5 6.5 21l7.5-7.5A5.5 5.5 0 0 0 21 7l-3.5 3.5-4-4z";
/// A triangle with an exclamation mark.
pub const WARNING: &str = "M12 3l10 18H2zM12 10v5M12 18v.1";

/// The most characters in an icon.
const LONGEST: usize = 4096;

/// Whether a text holds nothing but the commands and numbers of a path.
pub(crate) fn is_path(text: &str) -> bool {
    let is_allowed = |c: char| c.is_ascii_digit() || "MmLlHhVvCcSsQqTtAaZzEe+-., \n".contains(c);
    text.starts_with('M') && text.len() <= LONGEST && text.chars().all(is_allowed)
}
