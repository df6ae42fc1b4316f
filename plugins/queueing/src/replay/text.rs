//! From bytes to text.

use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use parsimony_api::Value;
use parsimony_api::prelude::*;

use super::Problem;

#[derive(Clone, Copy)]
pub struct Encoding(&'static encoding_rs::Encoding);

impl Param for Encoding {
    fn kind() -> String {
        "name of an encoding".into()
    }

    fn parse(value: Value<'_>) -> Result<Self, ParamError> {
        let label = value.as_str().unwrap_or_default().as_bytes();
        let known = encoding_rs::Encoding::for_label_no_replacement(label).map(Self);
        known.ok_or_else(|| value.expected("an encoding such as \"utf-8\" or \"windows-1250\""))
    }
}

/// The text with `\n` between its lines, and whether its code page is only a guess.
pub(super) fn decode(bytes: &[u8], given: Option<Encoding>) -> Result<(String, bool), Problem> {
    if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0") {
        return Err(Problem::new("it is a workbook, not text").help("save the sheet as CSV"));
    }
    let (text, used, malformed) = given.map_or_else(|| detect(bytes), |it| it.0).decode(bytes);
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    if let Some(at) = text.find(|c| c == '\0' || (malformed && c == char::REPLACEMENT_CHARACTER)) {
        return Err(Problem::new(format!("this is not {} text", used.name()))
            .on(text[..at].matches('\n').count() as u64 + 1)
            .help("set `encoding`, or save the file as UTF-8"));
    }
    // Old Windows programs end a file with Ctrl-Z.
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\x1a');
    Ok((text.into(), given.is_none() && used == WINDOWS_1252))
}

/// For a file without a byte-order mark. In UTF-16, every other byte of a digit is zero.
fn detect(bytes: &[u8]) -> &'static encoding_rs::Encoding {
    let zeros = |first| bytes.iter().skip(first).step_by(2).filter(|byte| **byte == 0).count();
    match (zeros(0), zeros(1)) {
        (even, odd) if odd > even && odd > bytes.len() / 8 => UTF_16LE,
        (even, _) if even > bytes.len() / 8 => UTF_16BE,
        _ if str::from_utf8(bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    }
}
