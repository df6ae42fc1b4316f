//! Declared parameters.

use parsimony_api::prelude::*;
use parsimony_api::{Bench, BenchBuilder, Peers};
use serde_json::json;

use crate::failure;

#[derive(Params, Debug)]
enum Policy {
    RoundRobin,
    FIFOQueue,
    #[param(name = "any")]
    Whatever,
}

#[derive(Params, Debug)]
#[allow(dead_code)]
struct Class {
    #[param(default = 1, above = 0)]
    share: f64,
    patience: Option<Duration>,
}

#[derive(Params, Debug)]
#[allow(dead_code)]
struct Settings {
    /// How many there are.
    #[param(min = 1, max = 100)]
    servers: u8,
    #[param(default = "round-robin")]
    policy: Policy,
    #[param(default = -1)]
    r#type: i32,
    #[param(default = false, name = "loud")]
    verbose: bool,
    #[param(default = [], min = 0)]
    weights: Vec<f64>,
    #[param(default = {})]
    classes: BTreeMap<String, Class>,
    table: Option<DataFile>,
    to: Option<Peers>,
    #[param(channels = "out", default = 8, min = 1)]
    width: PerChannel<u32>,
    #[param(skip)]
    widths: Vec<u32>,
}

#[data]
#[derive(Default)]
struct Reader;

#[model(params = Settings)]
impl Reader {
    #[output(at_least_one)]
    const OUT: Output<()>;

    #[setup]
    fn setup(params: &mut Settings, setup: &Setup<Self>) -> Result<(), ParamError> {
        params.widths = params.width.iter().copied().collect();
        if params.weights.len() > setup.channels(Self::OUT) {
            return Err(ParamError::new("too many").at("weights").help("drop one"));
        }
        Ok(())
    }

    #[start]
    fn start(&mut self, cx: &mut Context<Self>) {
        cx.log(format_args!("{:?}", cx.params()));
    }
}

fn reader() -> BenchBuilder<Reader> {
    Bench::builder().param("servers", 2)
}

#[track_caller]
fn assert_reads(builder: BenchBuilder<Reader>, parts: &[&str]) {
    let read = builder.start().unwrap().logged().concat();
    parts.iter().for_each(|part| assert!(read.contains(part), "{part} is not in {read}"));
}

#[test]
fn defaults_fill_what_is_left_out() {
    let defaults =
        "policy: RoundRobin, type: -1, verbose: false, weights: [], classes: {}, table: None";
    assert_reads(reader(), &["servers: 2", defaults, "widths: [8]"]);
}

#[test]
fn given_values_are_read() {
    let classes = json!({ "gold": { "share": 3, "patience": "2 min" }, "tin": {} });
    let builder = reader().param("servers", 1e2).param("policy", "fifo-queue").param("loud", true);
    assert_reads(
        builder
            .param("classes", classes)
            .file("table", "ab")
            .peers("to", &[("pc", "network.Host")]),
        &[
            "servers: 100, policy: FIFOQueue",
            "verbose: true",
            r#""gold": Class { share: 3.0, patience: Some(2min) }"#,
            r#""tin": Class { share: 1.0, patience: None }"#,
            "bytes: [97, 98]",
            r#"Peer { id: ProcessId(1), name: "pc", model: "network.Host" }"#,
        ],
    );
}

#[test]
fn each_channel_has_its_own_parameters() {
    let three = || reader().channels(Reader::OUT, 3);
    assert_reads(three().channel_param(Reader::OUT.channel(1), "width", 2), &["widths: [8, 2, 8]"]);
    assert_eq!(
        failure(three().channel_param(Reader::OUT, "widht", 2).start()),
        "widht: unknown parameter `widht` on a channel out of `out`; did you mean `width`?"
    );
}

#[test]
fn bad_values_are_refused_with_their_place() {
    for (key, value, message) in [
        ("server", json!(1), "server: unknown parameter `server`; did you mean `servers`?"),
        (
            "servers",
            json!(0),
            "servers: expected a number that is at least 1 and at most 100, found 0",
        ),
        ("servers", json!(1.5), "servers: expected a whole number, found 1.5"),
        ("servers", json!("2"), "servers: expected a whole number, found \"2\""),
        ("type", json!(1e30), "type: expected a whole number of at most 2147483647, found 1e+30"),
        ("loud", json!([1]), "loud: expected true or false, found a list"),
        ("weights", json!([1, -1]), "weights.1: expected a number that is at least 0, found -1"),
        ("weights", json!([1, 1]), "weights: too many; drop one"),
        (
            "policy",
            json!("RoundRobin"),
            "policy: expected \"round-robin\", \"fifo-queue\" or \"any\", found \"RoundRobin\"; did \
             you mean `round-robin`?",
        ),
        (
            "classes",
            json!({ "gold": { "colour": 1 } }),
            "classes.gold.colour: unknown parameter `colour`; use one of `share`, `patience`",
        ),
        (
            "width",
            json!(1),
            "width: unknown parameter `width`; set it in the `params` of the channels out of `out`",
        ),
    ] {
        assert_eq!(failure(reader().param(key, value).start()), message);
    }
}

#[test]
fn what_is_required_must_be_there() {
    assert_eq!(
        failure(Bench::<Reader>::builder().start()),
        "missing parameter `servers`; `servers` (whole number): How many there are."
    );
    assert_eq!(
        failure(reader().channels(Reader::OUT, 0).start()),
        "port `out` takes at least one channel, not 0"
    );
}
