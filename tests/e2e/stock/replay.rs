//! CSV files as spreadsheets save them.

use super::process;
use crate::support::{Sandbox, assert_mentions};

fn sandbox(csv: &[u8], params: &str) -> Sandbox {
    let sandbox = Sandbox::default();
    let replay = process("r", "queueing.Replay", &format!("file = 'in.csv', {params}"));
    let sink = process("k", "queueing.Sink", "");
    sandbox.write("t.toml", format!("{replay}{sink}[[channels]]\nfrom = 'r.out'\nto = 'k.in'\n"));
    sandbox.write("in.csv", csv);
    sandbox
}

#[test]
fn each_spelling_gives_the_time_of_the_last_row() {
    for (csv, params, last) in [
        ("time (s),class\r\n1.5,a\r\n1234.567,\"b,c\"\r\n", "", 1234.567),
        ("\u{feff}Calls\n\nTime;Class\n1,5;a\n1.234,5;b\n;\n", "unit = 's'", 1234.5),
        ("sep=|\nid|arrival_ms\n1|500\n2|1 500", "", 1.5),
        ("gap\tnote\n1.5\tx\n2\ty", "unit = 'min'", 210.0),
        ("time\n1,5\n2,25", "unit = 's'", 2.25),
        ("1,250\n2,500", "unit = 's', decimal = 'comma'", 2.5),
        ("time\n8:30\n1:00:30 PM", "", 46_830.0),
        (
            "timestamp\n2024-02-28T23:00:00Z\n2024-03-01T01:00:00+01:00",
            "origin = 'first'",
            90_000.0,
        ),
        ("date,time\n1/12/2025,8:00\n1/13/2025,0:01", "", 86_460.0),
        ("time\n3s\n1s", "sort = true", 3.0),
    ] {
        let result = &sandbox(csv.as_bytes(), params).json(&["run", "t.toml"])["result"];
        assert_eq!(result["time"], last, "{csv}");
        assert_eq!(result["stats"]["k"]["received"]["count"], 2, "{csv}");
    }
}

#[test]
fn each_encoding_gives_the_same_class() {
    let text = "time;class\n1s;café\n";
    let little = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let big = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
    for csv in [text.into(), little, big, Vec::from(b"time;class\n1s;caf\xe9\n")] {
        let result = &sandbox(&csv, "").json(&["run", "t.toml"])["result"];
        assert_eq!(result["stats"]["k"]["received[café]"]["count"], 1);
    }
}

#[test]
fn what_is_unclear_is_named_with_its_line_and_its_fix() {
    for (csv, parts) in [
        ("time (s);class\n1;a\n\n1,234;b", ["line 4", "`1,234`", "decimal ="]),
        ("1,5\n2,5", ["line 1", "one number or two columns", "separator ="]),
        ("time\n1/2/2025 8:00\n1/3/2025 8:00", ["line 3", "day or the month", "dates ="]),
        ("time\n5", ["line 2", "no unit", "unit ="]),
        ("time\n2s\n1s", ["line 3", "earlier", "sort ="]),
        ("a,b\n1,2", ["line 2", "which column", "columns ="]),
        ("time,service\n1s,2:30", ["line 2", "minutes and seconds", "unit ="]),
        ("time\n1s\nsoon", ["in.csv", "line 3", "`soon` is not a time"]),
    ] {
        assert_mentions(&sandbox(csv.as_bytes(), "").stderr(2, &["check", "t.toml"]), &parts);
    }
}
