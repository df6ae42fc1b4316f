//! Numbers and users' text, as a terminal shows them.

use std::borrow::Cow;
use std::time::Duration;

/// Text that cannot move the cursor, change colours or reorder a line.
pub fn inert(text: &str) -> Cow<'_, str> {
    let acts =
        |c: char| c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    if !text.contains(acts) {
        return text.into();
    }
    let mut shown = String::new();
    for c in text.chars() {
        if acts(c) { shown.extend(c.escape_default()) } else { shown.push(c) }
    }
    shown.into()
}

/// As [`inert`], but line breaks are kept.
pub fn inert_lines(text: &str) -> String {
    text.lines().map(inert).collect::<Vec<_>>().join("\n")
}

/// `1,234,567`.
pub fn count(count: u64) -> String {
    indicatif::HumanCount(count).to_string()
}

/// `1 process`, `1,024 processes`.
pub fn counted(number: u64, noun: &str) -> String {
    let ending = match number {
        1 => "",
        _ if noun.ends_with('s') => "es",
        _ => "s",
    };
    format!("{} {noun}{ending}", count(number))
}

/// Four significant digits, or all before the point up to a billion.
pub fn number(value: f64) -> String {
    let size = value.abs();
    if size == 0.0 {
        return "0".into();
    }
    if !(1e-4..1e9).contains(&size) {
        let text = format!("{value:.3e}");
        return match text.split_once('e') {
            Some((digits, exponent)) => format!("{}e{exponent}", without_zeros(digits)),
            None => text,
        };
    }
    if size >= 999.95 {
        return format!("{}{}", if value < 0.0 { "-" } else { "" }, count(size.round() as u64));
    }
    let decimals = (3.0 - size.log10().floor()) as usize;
    without_zeros(&format!("{value:.decimals$}")).into()
}

fn without_zeros(decimal: &str) -> &str {
    decimal.trim_end_matches('0').trim_end_matches('.')
}

/// Seconds in the unit that suits them: `250 µs`, `241 s`, `2.5 h`.
pub fn seconds(seconds: f64) -> String {
    // Each unit, its length, and the least figure for which it is chosen.
    const UNITS: [(&str, f64, f64); 7] = [
        ("d", 86_400.0, 2.0),
        ("h", 3_600.0, 2.0),
        ("s", 1.0, 0.99995),
        ("ms", 1e-3, 0.99995),
        ("\u{b5}s", 1e-6, 0.99995),
        ("ns", 1e-9, 0.99995),
        ("ps", 1e-12, f64::MIN_POSITIVE),
    ];
    let unit = UNITS.iter().find(|(_, length, least)| seconds.abs() / length >= *least);
    let (name, length, _) = unit.unwrap_or(&("s", 1.0, 0.0));
    format!("{} {name}", number(seconds / length))
}

/// Time by the wall clock.
pub fn elapsed(time: Duration) -> String {
    seconds(time.as_secs_f64())
}

/// A statistic's figure with its unit.
pub fn quantity(value: f64, unit: Option<&str>) -> String {
    match unit {
        None => number(value),
        Some("s") => seconds(value),
        Some(unit) => {
            let prefixes = [(1e12, "T"), (1e9, "G"), (1e6, "M"), (1e3, "k")];
            let takes_prefix = matches!(unit, "bit" | "bit/s" | "B" | "B/s" | "Hz" | "W" | "J");
            let prefix =
                prefixes.into_iter().find(|(size, _)| takes_prefix && value.abs() >= *size);
            let (size, prefix) = prefix.unwrap_or((1.0, ""));
            format!("{} {prefix}{unit}", number(value / size))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn figures_are_short_and_in_a_fitting_unit() {
        for (value, unit, shown) in [
            (0.0, Some("s"), "0 s"),
            (3.20049, Some("s"), "3.2 s"),
            (0.00025, Some("s"), "250 \u{b5}s"),
            (0.999_999, Some("s"), "1 s"),
            (9_000.0, Some("s"), "2.5 h"),
            (94.5e6, Some("bit/s"), "94.5 Mbit/s"),
            (1_500.0, Some("jobs"), "1,500 jobs"),
            (100.0, None, "100"),
            (-0.012_345, None, "-0.01235"),
            (-1_234_567.8, None, "-1,234,568"),
            (1.5e-7, None, "1.5e-7"),
            (f64::INFINITY, None, "inf"),
        ] {
            assert_eq!(quantity(value, unit), shown);
        }
    }

    #[test]
    fn control_characters_are_shown_and_not_obeyed() {
        assert_eq!(inert("a\x1b[2J\n\u{202e}\u{e9}"), "a\\u{1b}[2J\\n\\u{202e}\u{e9}");
        assert_eq!(inert_lines("a\rb\nc"), "a\\rb\nc");
    }
}
