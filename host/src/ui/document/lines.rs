//! Texts compared line by line, so that a change leaves all other lines as they were.

use std::collections::{HashMap, VecDeque};

/// The text with `\n` for every line end.
pub fn normalised(text: &str) -> String {
    text.replace("\r\n", "\n").replace('\r', "\n")
}

/// The numbers of lines that two texts begin with and end with alike.
fn common_ends(old: &[&str], new: &[&str]) -> (usize, usize) {
    let head = old.iter().zip(new).take_while(|(a, b)| a == b).count();
    let tails = old[head..].iter().rev().zip(new[head..].iter().rev());
    (head, tails.take_while(|(a, b)| a == b).count())
}

/// For each new line, the place of the old line that it is, if any.
fn origins(old: &[&str], new: &[&str]) -> Vec<Option<usize>> {
    let (head, tail) = common_ends(old, new);
    let mut places = HashMap::<_, VecDeque<_>>::new();
    for (place, line) in old.iter().enumerate().take(old.len() - tail).skip(head) {
        places.entry(line).or_default().push_back(place);
    }
    let middle = new[head..new.len() - tail].iter().map(|line| places.get_mut(line)?.pop_front());
    (0..head).map(Some).chain(middle).chain((old.len() - tail..old.len()).map(Some)).collect()
}

/// A normalised text with the line ends that its lines have in `old`. New lines get the commonest.
pub fn with_line_ends(text: &str, old: &str) -> String {
    let (mut lines, mut ends, mut rest) = (Vec::new(), Vec::new(), old);
    while let Some(at) = rest.find(['\r', '\n']) {
        let after = at + if rest[at..].starts_with("\r\n") { 2 } else { 1 };
        lines.push(&rest[..at]);
        ends.push(&rest[at..after]);
        rest = &rest[after..];
    }
    let count = |end: &&str| ends.iter().filter(|it| *it == end).count();
    let commonest = ["\r", "\r\n", "\n"].into_iter().max_by_key(count).unwrap_or("\n");
    let mut new: Vec<_> = text.split('\n').collect();
    let last = new.pop().unwrap_or_default();
    let mut ended = String::new();
    let is_in_step = new.len() == lines.len();
    for (place, (line, origin)) in new.iter().zip(origins(&lines, &new)).enumerate() {
        let origin = origin.or(is_in_step.then_some(place));
        let end = origin.map_or(commonest, |place| ends[place]);
        // An empty line's `\n` would read as part of the `\r` before it.
        let merges = line.is_empty() && end == "\n" && ended.ends_with('\r');
        ended.extend([*line, if merges { "\r" } else { end }]);
    }
    ended + last
}

/// Makes in `original` the change that leads from `before` to `after`, where `before` is `original`
/// as the editing library writes it: with dotted keys gathered, and a final line end.
pub fn carry_change(original: &str, before: &str, after: &str) -> Option<String> {
    let [lines, before, after] = [original, before, after].map(|it| Vec::from_iter(it.lines()));
    let places = origins(&lines, &before);
    let (head, tail) = common_ends(&before, &after);
    let removed: Option<Vec<_>> = places[head..before.len() - tail].iter().copied().collect();
    let mut removed = removed?;
    let start = match (removed.first(), head.checked_sub(1)) {
        (Some(&first), _) => first,
        (None, Some(previous)) => places[previous]? + 1,
        (None, None) => 0,
    };
    removed.sort_unstable();
    let kept = |places: std::ops::Range<usize>| {
        places.filter(|place| removed.binary_search(place).is_err()).map(|place| lines[place])
    };
    let added = after[head..after.len() - tail].iter().copied();
    let changed: Vec<_> = kept(0..start).chain(added).chain(kept(start..lines.len())).collect();
    let is_ended = (original.is_empty() || original.ends_with('\n')) && !changed.is_empty();
    Some(changed.join("\n") + if is_ended { "\n" } else { "" })
}

/// Puts back the comments that went with a removed entry although a blank line set them apart from
/// it, such as those that open the file.
pub fn keep_loose_comments(before: &str, after: &str) -> String {
    let [old, mut new] = [before, after].map(|text| Vec::from_iter(text.lines()));
    let (head, tail) = common_ends(&old, &new);
    let is_blank = |line: &&str| line.trim().is_empty();
    let removed = &old[head..old.len() - tail];
    let leading = removed.iter().take_while(|it| is_blank(it) || it.trim_start().starts_with('#'));
    let leading = &removed[..leading.count()];
    let loose = &leading[..leading.iter().rposition(is_blank).unwrap_or(0)];
    if loose.iter().all(is_blank) {
        return after.into();
    }
    new.splice(head..head, loose.iter().copied());
    new.join("\n") + "\n"
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_line_keeps_its_own_end() {
        let old = "a\r\n\nb\rc\r\nd";
        assert_eq!(with_line_ends(&normalised(old), old), old);
        assert_eq!(with_line_ends("new\na\n\nb\nc\nd\n", old), "new\r\na\r\n\nb\rc\r\nd\r\n");
        assert_eq!(normalised(&with_line_ends("b\n\n", old)), "b\n\n");
    }
}
