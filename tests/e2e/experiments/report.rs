//! What can be known of a report without a browser.

use serde_json::{Value, json};

use super::{HOSTILE, diary, words};
use crate::support::{Sandbox, assert_mentions, config};

/// The data in the page that a command writes.
fn page(sandbox: &Sandbox, command: &str, file: &str) -> Value {
    sandbox.expect(0, &words(&format!("{command} --report r.html"), file));
    let html = sandbox.read("r.html");
    assert!(html.len() < 10_000_000, "{} bytes", html.len());
    let (_, rest) = html.split_once(r#"type="application/json">"#).unwrap();
    serde_json::from_str(rest.split_once('<').unwrap().0).unwrap()
}

#[test]
fn the_animation_has_each_event_message_and_state() {
    let page = page(&Sandbox::default(), "run {}", &config("nested"));
    let (nodes, replay) = (page["data"]["nodes"].as_array().unwrap(), &page["data"]["replay"]);
    assert_eq!(page["omitted"], json!([]));
    assert_eq!(page["data"]["result"]["events"], replay["events"].as_array().unwrap().len());
    assert_eq!(replay["flights"].as_array().unwrap().len(), 700);
    let node = |name| nodes.iter().position(|node| node["name"] == name).unwrap();
    let (from, to) = (node("hall[0]/station[2]"), node("hall[1]/station[0]"));
    let crossing = replay["flights"].as_array().unwrap().iter().find(|it| it[1] == from).unwrap();
    assert_eq!(crossing.as_array().unwrap()[2..], [json!(to), json!(3.0), json!(3.01)]);
    assert_eq!(
        (&nodes[to]["label"], &nodes[to]["parent"]),
        (&json!("station[0]"), &json!(node("hall[1]/station")))
    );
    assert_eq!(nodes[node("hall")]["count"], 6);
}

#[test]
fn a_later_stretch_begins_with_the_states_and_messages_of_its_time() {
    let page = page(&Sandbox::default(), "run {} --report-from 3.005s", &config("nested"));
    let replay = &page["data"]["replay"];
    assert_eq!((&replay["from"], &replay["events"][0][0]), (&json!(3.005), &json!(3.01)));
    assert_eq!((&replay["flights"][0][3], &replay["events"][0][3]), (&json!(3.0), &json!(0)));
    let states = replay["states"].as_array().unwrap().iter();
    assert_eq!(states.filter(|state| state[0] == 0 && state[3] == "busy").count(), 1);
}

#[test]
fn a_long_run_is_cut_alike_on_every_engine_and_its_levels_span_it_all() {
    let (sandbox, file) = (Sandbox::default(), config("mm1"));
    let command = "run {} --end 8000s --set simulation.warmup=0";
    let report = page(&sandbox, command, &file);
    assert_mentions(report["omitted"][0].as_str().unwrap(), &["20,000 of the", "--report-from"]);
    let data = &report["data"];
    let named = |list: &str| {
        data[list].as_array().unwrap().iter().find(|it| it["stat"] == "queue").unwrap()
    };
    let (width, spans) =
        (named("levels")["width"].as_f64().unwrap(), named("levels")["spans"].as_array().unwrap());
    let area = (0..)
        .zip(spans)
        .map(|(at, it)| it[0].as_f64().unwrap() * width.min(8000.0 - f64::from(at) * width));
    let mean = named("statistics")["figures"]["mean"].as_f64().unwrap();
    assert!((area.sum::<f64>() / 8000.0 / mean - 1.0).abs() < 1e-6);

    let other = page(&sandbox, &format!("{command} --engine threaded-tw --threads 2"), &file);
    assert!(
        ["replay", "levels", "statistics"].iter().all(|part| other["data"][part] == data[part])
    );
}

#[test]
fn a_hundred_thousand_processes_fit_and_the_rest_is_counted() {
    let command = "run {} --set n=100000 --set events=1 --end 1.1s";
    let page = page(&Sandbox::default(), command, &config("phold"));
    assert_mentions(
        &page["omitted"].to_string(),
        &["2,000 of the 100,000 processes", "of the 100,000 statistics"],
    );
    let rest = page["data"]["nodes"].as_array().unwrap().last().unwrap();
    assert_eq!((&rest["kind"], &rest["count"]), (&json!("rest"), &json!(98_000)));
}

#[test]
fn long_texts_cannot_pass_the_limit() {
    let sandbox = Sandbox::with_fixtures();
    let long = "<".repeat(250);
    let topology = format!(
        "[processes.'{long}']\nmodel = 'fixtures.Diarist'\ncount = 2000\nparams.text = '{long}'"
    );
    sandbox.write("long.toml", topology);
    let page = page(&sandbox, "run long.toml --end 3s", "");
    assert_mentions(&page["omitted"].to_string(), &["2,000 processes", "4,000 log lines"]);
}

#[test]
fn markup_never_reaches_the_page_as_such() {
    let sandbox = diary();
    let page = page(&sandbox, "run diary.toml", "");
    assert_eq!(page["data"]["log"][0], json!([1.0, HOSTILE, HOSTILE]));
    assert!(!sandbox.read("r.html").contains("<img"));
}
