//! Dates and time zones.

use parsimony_api::prelude::*;

use super::cell::is_digits;

#[derive(Params, Clone, Copy, PartialEq)]
pub enum DateOrder {
    DayFirst,
    MonthFirst,
}

/// Splits `2025-03-31T08:30` or `31.3.2025 8:30` into a date and a time, if it starts with a date.
pub fn split(cell: &str) -> Option<(&str, &str)> {
    let (date, time) = cell.split_once([' ', 'T']).unwrap_or((cell, ""));
    let date = date.trim_end_matches(',');
    // With points it could also be a number such as 1.234.567, whose middle has three digits.
    fields(date).filter(|[_, middle, _]| middle.len() <= 2).map(|_| (date, time.trim()))
}

fn fields(date: &str) -> Option<[&str; 3]> {
    let mut marks = ['-', '/', '.'].into_iter();
    marks.find_map(|mark| {
        let fields: [&str; 3] = date.split(mark).collect::<Vec<_>>().try_into().ok()?;
        fields.iter().all(|field| is_digits(field)).then_some(fields)
    })
}

/// The day's number in the Gregorian calendar, if there is such a day.
pub fn day_number(date: &str, order: DateOrder) -> Option<i64> {
    let [a, b, c] = fields(date)?;
    let fields = match order {
        _ if a.len() == 4 => [a, b, c],
        DateOrder::MonthFirst if !date.contains('.') => [c, a, b],
        _ => [c, b, a],
    };
    let [year, month, day] = fields.map(|field| field.parse::<u16>().ok().map(i64::from));
    // Two digits stand for 1930 to 2029, as in spreadsheets.
    let year = year.map(|year| if year < 100 { (year + 70) % 100 + 1930 } else { year })?;
    let (month, day) = (month.filter(|month| (1..=12).contains(month))?, day?);
    let first = first_of_month(year, month);
    (1..=first_of_month(year, month + 1) - first).contains(&day).then_some(first + day)
}

/// Years are counted from March, which puts the leap day last.
fn first_of_month(year: i64, month: i64) -> i64 {
    let (year, month) = if month < 3 { (year - 1, month + 9) } else { (year, month - 3) };
    year * 365 + year / 4 - year / 100 + year / 400 + (153 * month + 2) / 5
}

/// Takes `Z` or `+02:00` off a time, and gives the minutes that it is ahead of UTC.
pub fn split_zone(time: &str) -> Option<(&str, i64)> {
    let Some(at) = time.rfind(['+', '-']) else {
        return Some((time.trim_end_matches("UTC").trim_end_matches('Z').trim_end(), 0));
    };
    let digits = format!("{:0<4}", time[at + 1..].replace(':', ""));
    let zone: i64 = digits.parse().ok().filter(|_| digits.len() == 4 && at + 2 < time.len())?;
    let minutes = zone / 100 * 60 + zone % 100;
    Some((time[..at].trim_end(), if time[at..].starts_with('-') { -minutes } else { minutes }))
}
