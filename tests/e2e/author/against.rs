//! `compare --against`.

use serde_json::{Value, json};

use super::versions;
use crate::support::assert_mentions;

fn compare(model: &str) -> [&str; 6] {
    ["compare", model, "--use", "clock@1", "--against", "clock@2"]
}

#[test]
fn the_differences_and_the_first_event_that_differs_are_shown() {
    let sandbox = versions::sandbox();
    let table = String::from_utf8(sandbox.expect(1, &compare("Slower")).stdout).unwrap();
    assert_mentions(
        &table.split_whitespace().collect::<Vec<_>>().join(" "),
        &[
            "clock@1.0.0 clock@2.0.0 change tower ticks count 9 6 -3 -33.33%",
            "They part at event 5: clock@1.0.0 at 5s, timer `tick` of `tower`: 0 clock@2.0.0 at 6s",
        ],
    );
    let output =
        sandbox.expect(1, &[&compare("Slower")[..], &["--json", "--end", "5.5s"]].concat());
    let found: Value = serde_json::from_slice(&output.stdout).unwrap();
    let difference =
        json!({"process": "tower", "stat": "ticks", "field": "count", "old": 5, "new": 4});
    assert_eq!((&found["agree"], &found["differences"]), (&json!(false), &json!([difference])));
    let parting = &found["parting"];
    assert_eq!(
        json!([parting["after"], parting["old"]["time"], parting["new"]]),
        json!([4, 5.0, null])
    );
    assert_eq!(found["runs"][1]["run"]["plugins"][0]["version"], "2.0.0");
}

#[test]
fn a_change_that_leaves_behaviour_alone_is_told_apart() {
    let sandbox = versions::sandbox();
    let long = [&compare("Wider")[..], &["--end", "5000s"]].concat();
    assert_mentions(&sandbox.stdout(&long), &["No statistic moved", "ran the same events."]);
    let renumbered = String::from_utf8(sandbox.expect(1, &compare("Renumbered")).stdout).unwrap();
    assert_mentions(&renumbered, &["the same events, but numbered or encoded them differently"]);
}

#[test]
fn a_failing_side_stops_the_other_and_a_wrong_name_is_refused() {
    let sandbox = versions::sandbox();
    let endless = [&compare("Failing")[..], &["--end", "100000d"]].concat();
    assert_mentions(&sandbox.stderr(1, &endless), &["with clock@2.0.0: ", "`tower`"]);
    for (against, expected) in [("clok@2", "uses no plugin `clok`"), ("clock@3", "found 1.0.0")] {
        assert_mentions(
            &sandbox.stderr(2, &["compare", "Wider", "--against", against]),
            &[expected],
        );
    }
}
