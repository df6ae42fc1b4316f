//! The report in Chromium. Every step also checks that the page logged and requested nothing.

use serde_json::{Value, json};

use super::chromium::Chromium;
use super::{HOSTILE, diary, words};
use crate::support::{Sandbox, assert_mentions, config, root};

const MM1: &str = "run {} --end 2h --engine threaded-tw --threads 2";

/// Runs a command with `--report`, and gives its page and its JSON.
fn open<'a>(sandbox: &'a Sandbox, command: &str, file: &str) -> (Chromium<'a>, Value) {
    let results = sandbox.json(&words(&format!("{command} --report r.html"), file));
    let mut page = Chromium::start(sandbox);
    page.open("r.html");
    (page, results)
}

/// A section's table as objects by heading, with the exact values of its numbers.
fn table(page: &mut Chromium, section: &str) -> Vec<Value> {
    let rows = page.run(&format!(
        "const headings = all('#{section} th').map((cell) => cell.textContent);
         const value = (cell) => {{
           if (!cell.title) return cell.textContent;
           const shown = Number(cell.textContent.replaceAll(',', '').replace('−', '-'));
           if (!(Math.abs(shown - cell.title) <= Math.abs(cell.title) / 1000)) throw cell.outerHTML;
           return Number(cell.title);
         }};
         return all('#{section} tbody tr').map((row) =>
           Object.fromEntries([...row.cells].map((cell, at) => [headings[at], value(cell)])));"
    ));
    serde_json::from_value(rows).unwrap()
}

fn slide(page: &mut Chromium, share: f64) -> Value {
    page.run(&format!(
        "const slider = one('input[type=range]');
         slider.value = slider.max * {share};
         slider.dispatchEvent(new Event('input'));
         return [one('.clock').textContent, ...all('.caption, .queue').map((it) => it.textContent)];"
    ))
}

#[test]
fn the_figures_equal_those_of_the_json() {
    let sandbox = Sandbox::default();
    let (mut page, results) = open(&sandbox, MM1, &config("mm1"));
    let rows = table(&mut page, "statistics");
    let mut statistics = 0;
    for (process, stats) in results["result"]["stats"].as_object().unwrap() {
        for (stat, figures) in stats.as_object().unwrap() {
            let name =
                |row: &Value| row["statistic"].as_str().unwrap().split(' ').next() == Some(stat);
            let row = rows.iter().find(|row| row["process"] == **process && name(row)).unwrap();
            for (name, figure) in figures.as_object().unwrap().iter().filter(|it| it.1.is_number())
            {
                assert_eq!(row[name].as_f64(), figure.as_f64(), "{process} {stat} {name}");
            }
            statistics += 1;
        }
    }
    assert_eq!(rows.len(), statistics);
    let partitions = table(&mut page, "engine");
    assert_eq!(
        Value::from_iter(partitions.iter().map(|it| it["events"].clone())),
        results["run"]["events_by_partition"]
    );
    assert_eq!(partitions[1]["rollbacks"], results["run"]["partitions"][1]["rollbacks"]);
    let charts =
        page.run("return ['levels', 'histograms'].map((id) => all(`#${id} figure`).length)");
    assert_eq!(charts, json!([3, 3]));
    let facts = page.run("return one('.facts').textContent");
    assert_mentions(facts.as_str().unwrap(), &[results["result"]["digest"].as_str().unwrap()]);
}

#[test]
fn play_moves_a_message_and_pause_stops_it() {
    let sandbox = Sandbox::default();
    let (mut page, _) =
        open(&sandbox, "run {} --set n=4 --set events=4 --end 30s", &config("phold"));
    let [before, after, paused] = serde_json::from_value::<[Value; 3]>(page.run(
        "const frame = () => new Promise(requestAnimationFrame);
         const places = () => all('.message').map((it) => [it.cx.baseVal.value, it.cy.baseVal.value]);
         one('[data-action=play]').click();
         while (!places().length) await frame();
         const before = places()[0];
         while (String(places()[0]) === String(before)) await frame();
         one('[data-action=play]').click();
         const after = places()[0];
         for (let count = 0; count < 5; count++) await frame();
         return [before, after, places()[0]];",
    ))
    .unwrap();
    assert!(after.is_array() && after != before, "{before} {after}");
    assert_eq!(paused, after);
}

#[test]
fn the_slider_and_the_steps_change_what_is_shown() {
    let sandbox = Sandbox::default();
    let command = "run {} --end 10s --set processes.source.params.interarrival=1s \
                   --set processes.source.params.limit=3 --set processes.server.params.service=3s";
    let (mut page, _) = open(&sandbox, command, &config("mm1"));
    assert_eq!(slide(&mut page, 0.25), json!(["2.50 s", "busy", "2", "ready", "", "done", ""]));
    page.click("[data-action=step]");
    assert_mentions(
        &page.run("return one('.readout').textContent").to_string(),
        &["server timer leave"],
    );
    assert_eq!(
        page.run("return [one('.clock').textContent, all('.message').length]"),
        json!(["3.00 s", 1])
    );
    assert_eq!(slide(&mut page, 1.0), json!(["10.00 s", "idle", "", "ready", "", "done", ""]));
    let spells = page.run("return all('#timing rect title').map((it) => it.textContent)");
    assert_eq!(spells, json!(["busy", "idle", "ready", "active", "done"]));
}

#[test]
fn modules_and_arrays_open_and_close() {
    let sandbox = Sandbox::default();
    let (mut page, _) = open(&sandbox, "run {}", &config("nested"));
    let mut counts_after = |selector: &str| {
        page.click(selector);
        page.run("return [all('.box').length, all('.link').length]")
    };
    assert_eq!(counts_after("[data-name='hall[1]']"), json!([6, 5]));
    assert_eq!(counts_after("[data-action=close]"), json!([3, 2]));
    assert_eq!(counts_after("[data-name=hall]"), json!([4, 3]));
    assert_eq!(counts_after("[data-action=open]"), json!([8, 7]));
}

#[test]
fn given_positions_are_kept() {
    let sandbox = Sandbox::default();
    let command = "run {} --end 10s --set processes.sink.position=[0,0] \
                   --set processes.server.position=[3,0] --set processes.source.position=[3,1]";
    let (mut page, _) = open(&sandbox, command, &config("mm1"));
    let places = page.run("return all('.box').map((it) => it.getCTM()).map(({e, f}) => [e, f])");
    let [server, sink, source]: [[f64; 2]; 3] = serde_json::from_value(places).unwrap();
    assert_eq!([server[1], server[0]], [sink[1], source[0]]);
    assert!(((server[0] - sink[0]) / (source[1] - server[1]) - 3.0).abs() < 1e-3);
}

#[test]
fn names_and_log_lines_stay_text() {
    let sandbox = diary();
    let (mut page, _) = open(&sandbox, "run diary.toml", "");
    slide(&mut page, 0.5);
    assert_eq!(
        table(&mut page, "log")[0],
        json!({"time (s)": 1, "process": HOSTILE, "line": HOSTILE})
    );
    assert_eq!(
        page.run("return [all('img').length, one('.box').dataset.name]"),
        json!([0, HOSTILE])
    );
}

#[test]
fn a_sweep_shows_its_intervals() {
    let sandbox = Sandbox::default();
    let command = "sweep {} --end 100s --set simulation.warmup=0 --vary service=200ms,0.5s \
                   --vary processes.server.params.servers=1,2";
    let (mut page, sweep) = open(&sandbox, command, &config("mm1"));
    let is_wait = |row: &&Value| row["statistic"] == "wait (s)" || row["stat"] == "wait";
    let shown = table(&mut page, "intervals");
    let shown = shown
        .iter()
        .filter(is_wait)
        .map(|row| ["mean", "95% low", "95% high"].map(|it| row[it].as_f64()));
    let rows = sweep["rows"].as_array().unwrap().iter().filter(is_wait);
    assert!(shown.eq(rows.map(|row| ["mean", "ci_low", "ci_high"].map(|it| row[it].as_f64()))));
    let marks = "return ['dot', 'rule'].map((it) => one(`#curves [aria-label=${it}]`).querySelectorAll(':scope > :not(marker)').length)";
    assert_eq!(page.run(marks), json!([4, 4]));
    page.run("one('select').value = 1; one('select').dispatchEvent(new Event('change'))");
    assert_eq!(page.run("return one('.legend').textContent"), "service = 200msservice = 0.5s");
}

#[test]
fn a_comparison_shows_the_engines_side_by_side() {
    let sandbox = Sandbox::default();
    let command = "compare {} --end 100s --engines sequential,threaded-cmb --threads 2";
    let (mut page, comparison) = open(&sandbox, command, &config("mm1"));
    let (rows, run) = (table(&mut page, "engines"), &comparison["runs"][1]["run"]);
    assert_eq!(
        [&rows[1]["engine"], &rows[1]["time (s)"], &rows[1]["null messages"]],
        [&run["engine"], &run["run_seconds"], &run["null_messages"]]
    );
}

#[test]
fn every_example_draws_open_and_closed() {
    let sandbox = Sandbox::default();
    let mut page = Chromium::start(&sandbox);
    let files = std::fs::read_dir(root().join("configs")).unwrap().map(|it| it.unwrap().path());
    for file in files.filter(|file| file.extension().is_some_and(|it| it == "toml")) {
        // Gates switch in nanoseconds.
        let later = if file.ends_with("multiplier.toml") { "1us" } else { "1.2s" };
        for end in ["1ns", later] {
            sandbox.expect(0, &["run", file.to_str().unwrap(), "--end", end, "--report", "r.html"]);
            page.open("r.html");
            page.run("for (const it of all('[data-action=close], [data-action=open]')) it.click()");
            slide(&mut page, 0.9);
            assert_eq!(
                page.run("return /NaN|undefined/.test(one('main').innerHTML)"),
                false,
                "{file:?}"
            );
        }
    }
}
