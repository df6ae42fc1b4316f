//! Digital logic.

use super::{failure, process};
use crate::support::{Sandbox, assert_mentions, config};

/// What each probe of `names` read, period by period.
fn readings<const N: usize>(sandbox: &Sandbox, run: &[&str], names: [&str; N]) -> [Vec<u64>; N] {
    sandbox.stdout(&[run, &["--records", "out"]].concat());
    let table = sandbox.read("out/examples.Probe.reading.csv");
    names.map(|name| {
        let rows = table.lines().filter(|row| row.split(',').any(|cell| cell == name));
        rows.map(|row| row.rsplit(',').next().unwrap().parse().unwrap()).collect()
    })
}

#[test]
fn the_multiplier_multiplies() {
    let file = config("multiplier");
    for (bits, end, periods) in [("n=16", "401ns", 2), ("n=3", "40001ns", 200)] {
        let run = ["run", &file, "--set", bits, "--end", end];
        let [a, b, product] = readings(&Sandbox::default(), &run, ["a", "b", "product"]);
        assert_eq!(product.len(), periods);
        assert!(product.iter().any(|&it| it >= 49), "{product:?}");
        assert_eq!(product, a.iter().zip(&b).map(|(a, b)| a * b).collect::<Vec<_>>());
    }
}

#[test]
fn gates_follow_their_truth_tables() {
    let sandbox = Sandbox::default();
    let topology = r#"
        vars.functions = ["and", "nand", "or", "nor", "xor", "xnor"]
        channels = [
            { from = "bit[*].out", to = "gate[*].in", delay = "1s" },
            { from = "bit[*].out", to = "inputs.in", delay = "1s" },
            { from = "gate[*].out", to = "outputs.in", delay = "1s" },
        ]
        [processes]
        bit = { model = "examples.RandomBit", count = 3, params.period = "3s" }
        gate = { model = "examples.Gate", count = 6, params.function = "${functions[index]}" }
        inputs = { model = "examples.Probe", params.period = "3s" }
        outputs = { model = "examples.Probe", params.period = "3s" }
    "#;
    sandbox.write("t.toml", topology);
    let run = ["run", "t.toml", "--end", "300s"];
    let [inputs, outputs] = readings(&sandbox, &run, ["inputs", "outputs"]);
    assert!((0..8).all(|word| inputs.contains(&word)));
    let by_ones = [0b101010, 0b010110, 0b100110, 0b010101];
    let expected: Vec<u64> = inputs.iter().map(|it| by_ones[it.count_ones() as usize]).collect();
    assert_eq!(outputs, expected);
}

#[test]
fn too_many_wires_and_a_clock_that_stands_are_refused() {
    let bits = process("bit", "examples.RandomBit", "period = '1s'") + "count = 65\n";
    let gate = process("gate", "examples.Gate", "function = 'or'");
    let wide = format!("{bits}{gate}[[channels]]\nfrom = 'bit[*].out'\nto = 'gate.in'");
    assert_mentions(&failure(2, &wide), &["gate", "at most 64 channels, not 65"]);
    let still = process("bit", "examples.RandomBit", "period = '0s'");
    assert_mentions(&failure(2, &still), &["period", "more than 0"]);
}
