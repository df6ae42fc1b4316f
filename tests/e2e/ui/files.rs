//! Opening and saving.

use std::fs;

use serde_json::json;

use super::{Client, serve};
use crate::support::{Sandbox, assert_mentions, config, root};

fn save(page: &mut Client, overwrites: bool) -> Result<(), String> {
    page.change(json!({ "save": { "overwrites": overwrites } }))
}

/// Puts other contents on the disk, and has the page take them.
fn open(page: &mut Client, sandbox: &Sandbox, bytes: &[u8]) {
    sandbox.write("t.toml", bytes);
    page.change(json!("reload")).unwrap();
}

#[test]
fn moving_a_process_of_any_example_changes_one_line_and_undoing_it_none() {
    let sandbox = Sandbox::default();
    let mut page = serve(&sandbox, "t.toml");
    let files = fs::read_dir(root().join("configs")).unwrap().map(|it| it.unwrap().path());
    for file in files.filter(|file| file.extension().is_some_and(|it| it == "toml")) {
        let text = fs::read_to_string(&file).unwrap();
        open(&mut page, &sandbox, text.as_bytes());
        save(&mut page, false).unwrap();
        assert_eq!(sandbox.read("t.toml"), text);

        let table: toml::Table = text.parse().unwrap();
        let process = table["processes"].as_table().unwrap().keys().next().unwrap();
        page.set(&["processes", process, "position"], "[7, 9]");
        save(&mut page, false).unwrap();
        let moved = sandbox.read("t.toml");
        let without = moved.replace("position = [7, 9]\n", "").replace(", position = [7, 9]", "");
        assert!(moved != text && without == text, "{file:?}\n{moved}");

        page.change(json!("undo")).unwrap();
        save(&mut page, false).unwrap();
        assert_eq!(sandbox.read("t.toml"), text);
    }
}

#[test]
fn encodings_marks_and_line_ends_survive_an_edit() {
    let sandbox = Sandbox::default();
    let mut page = serve(&sandbox, "t.toml");
    let text = fs::read_to_string(config("mm1")).unwrap().replace("80%", "é");
    let forms: [fn(&str) -> Vec<u8>; 6] = [
        |text| text.replace('\n', "\r\n").into(),
        |text| text.replace('\n', "\r").into(),
        |text| text.replace("\"\n", "\"\r\n").trim_end().into(),
        |text| format!("\u{feff}{text}").into(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
    ];
    for (index, form) in forms.into_iter().enumerate() {
        open(&mut page, &sandbox, &form(&text));
        page.set(&["vars", "service"], "\"1s\"");
        save(&mut page, false).unwrap();
        let saved = fs::read(sandbox.path("t.toml")).unwrap();
        assert!(saved == form(&text.replace("800ms", "1s")), "form {index}");
    }
}

#[test]
fn a_change_on_disk_is_never_overwritten_unasked_and_unsaved_text_outlives_the_server() {
    let sandbox = Sandbox::default();
    sandbox.write("t.toml", "vars.n = 1\n");
    let mut page = serve(&sandbox, "t.toml");
    sandbox.write("t.toml", "vars.n = 2\n");
    page.wait_until(|it| it.board["document"]["text"] == "vars.n = 2\n");

    page.set(&["vars", "n"], "3");
    sandbox.write("t.toml", "vars.n = 4\n");
    assert_mentions(&save(&mut page, false).unwrap_err(), &["has changed on disk"]);
    assert_eq!(sandbox.read("t.toml"), "vars.n = 4\n");
    save(&mut page, true).unwrap();

    page.set(&["vars", "n"], "5");
    sandbox.write("t.toml.unsaved", "earlier");
    drop(page);
    let kept = ["t.toml", "t.toml.unsaved", "t.toml.unsaved-2"].map(|name| sandbox.read(name));
    assert_eq!(kept, ["vars.n = 3\n", "earlier", "vars.n = 5\n"]);
}
