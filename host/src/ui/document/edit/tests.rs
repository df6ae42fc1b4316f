use serde_json::{Value, json};

use super::Edit;

#[track_caller]
fn assert_edits(before: &str, edits: Value, after: &str) {
    let edits: Vec<Edit> = serde_json::from_value(edits).unwrap();
    let edited = edits.iter().try_fold(before.to_owned(), |text, edit| edit.apply(&text));
    assert_eq!(edited.unwrap(), after);
}

fn set(path: Value, value: &str) -> Value {
    json!({ "set": { "path": path, "value": value } })
}

#[test]
fn a_new_key_is_written_as_its_table_is() {
    let place = || json!([set(json!(["processes", "a", "position"]), "[1, 2]")]);
    for (before, after) in [
        (
            "[processes.a] # A\nx = 1\n\n# B\n",
            "[processes.a] # A\nx = 1\nposition = [1, 2]\n\n# B\n",
        ),
        ("[processes]\na = { x = 1 } # A\n", "[processes]\na = { x = 1, position = [1, 2] } # A\n"),
        ("processes.a.x = 1\n", "processes.a.x = 1\nprocesses.a.position = [1, 2]\n"),
        ("[processes.a]\nposition  = [0,0] # A", "[processes.a]\nposition  = [1, 2] # A"),
        (
            "[processes.a]\nparams.x = 1\ncount = 2\nparams.y = 3\n",
            "[processes.a]\nparams.x = 1\ncount = 2\nposition = [1, 2]\nparams.y = 3\n",
        ),
    ] {
        assert_edits(before, place(), after);
    }
}

#[test]
fn a_drawing_from_nothing_reads_like_the_examples() {
    assert_edits(
        "",
        json!([
            set(json!(["processes", "a"]), "{ model = 'm' }"),
            { "append": { "path": ["channels"], "value": "{ from = 'a', to = 'b' }" } },
            set(json!(["processes", "b"]), "{ model = 'm' }"),
            set(json!(["processes", "a", "params", "x"]), "1"),
            set(json!(["processes", "a", "params", "y"]), "2"),
            set(json!(["processes", "a", "params", "z"]), "3"),
            { "remove": { "path": ["processes", "a", "params", "z"] } },
        ]),
        "[processes.a]\nmodel = 'm'\nparams = { x = 1, y = 2 }\n\n[processes.b]\nmodel = 'm'\n\n\
         [[channels]]\nfrom = 'a'\nto = 'b'\n",
    );
}

#[test]
fn comments_go_with_their_entry_unless_they_stand_apart() {
    let text = "# Title\n\n# Of a\n[processes.a]\nx = 1\n\n# Of b\n[processes.b]\nx = 2\n";
    let path = json!(["processes", "a"]);
    assert_edits(
        text,
        json!([{ "remove": { "path": path } }]),
        "# Title\n\n# Of b\n[processes.b]\nx = 2\n",
    );
    assert_edits(
        text,
        json!([{ "rename": { "path": path, "name": "c d" } }]),
        &text.replace("processes.a", "processes.\"c d\""),
    );
    assert_edits(
        text,
        json!([{ "move": { "path": path, "into": ["modules", "m", "processes"] } }]),
        &text.replace("processes.a", "modules.m.processes.a"),
    );
    assert_edits(
        "[processes]\n# Of a\na = {}\nb = {}\n",
        json!([{ "rename": { "path": path, "name": "c" } }]),
        "[processes]\n# Of a\nc = {}\nb = {}\n",
    );
}

#[test]
fn a_list_of_many_lines_gets_one_more() {
    assert_edits(
        "channels = [\n  { to = 'a' },\n]\n",
        json!([{ "append": { "path": ["channels"], "value": "{ to = 'b' }" } }]),
        "channels = [\n  { to = 'a' },\n  { to = 'b' },\n]\n",
    );
}
