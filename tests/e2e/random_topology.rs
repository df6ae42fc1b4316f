//! Random topologies of `fixtures.Chaos`, with cycles, ties, zero delays, pins, failures and
//! stops.

use std::fmt::Write;

use fastrand::Rng;

/// The same text for the same seed. Its run takes at most a few thousand events, and its tick is 1 ns.
pub fn random_topology(seed: u64) -> String {
    let mut rng = Rng::with_seed(seed);
    let spread = *rng.choice(&[1, 3, 20, 1000_u64]).unwrap();
    let mut text = format!("[simulation]\ntime_unit = \"ns\"\nseed = {}\n", rng.u32(..));
    let has_end = rng.u8(..3) > 0;
    let overshoots = has_end && seed.is_multiple_of(3);
    if has_end {
        writeln!(text, "end = {}", rng.u64(..spread * 60)).unwrap();
    }
    if rng.bool() {
        writeln!(text, "warmup = {}", rng.u64(..spread * 20)).unwrap();
    }
    if rng.u8(..12) == 0 {
        writeln!(text, "max_depth = {}", rng.u8(2..7)).unwrap();
    }
    let stops = (rng.u8(..3) == 0).then(|| rng.u64(10..300));
    if rng.bool() {
        writeln!(text, "stop_delay = {}", rng.u64(..spread * 10)).unwrap();
    }
    let fails = if rng.u8(..5) == 0 { rng.u64(20..600) } else { 0 };
    let counts: Vec<_> = (0..rng.usize(1..6)).map(|_| rng.usize(1..5)).collect();
    for (group, count) in counts.iter().enumerate() {
        let (tokens, fuel) = (rng.u8(u8::from(group == 0)..5), rng.u32(5..70));
        let ballast = if rng.u8(..4) == 0 { 600 } else { 0 };
        let stops = stops.filter(|_| rng.u8(..3) > 0).map(|stops| format!(", stops = {stops}"));
        let stops = stops.unwrap_or_default();
        writeln!(
            text,
            "[processes.g{group}]\nmodel = \"fixtures.Chaos\"\ncount = {count}\nparams = {{ tokens = \
             {tokens}, fuel = {fuel}, spread = {spread}, fails = {fails}, ballast = {ballast}{stops}, \
             overshoots = {overshoots} }}"
        )
        .unwrap();
        if rng.u8(..6) == 0 {
            writeln!(text, "partition = {}", rng.u8(..9)).unwrap();
        }
    }
    // Some topologies have lookahead everywhere, some nowhere, and most here and there.
    let zero_share = *rng.choice(&[0, 1, 2, 4_u8]).unwrap();
    for _ in 0..rng.usize(1..=3 * counts.len() + 1) {
        let [from, to] = [(); 2].map(|()| {
            let group = rng.usize(..counts.len());
            let member =
                if rng.bool() { "*".into() } else { rng.usize(..counts[group]).to_string() };
            format!("g{group}[{member}]")
        });
        let delay = if rng.u8(..4) < zero_share { 0 } else { rng.u64(1..=2 * spread) };
        writeln!(text, "[[channels]]\nfrom = \"{from}.out\"\nto = \"{to}.in\"\ndelay = {delay}")
            .unwrap();
    }
    text
}

/// Every other one also has processes of `elders`, a plugin of release 1.0.
pub fn with_elders(seed: u64) -> String {
    let (mut text, mut rng) = (random_topology(seed), Rng::with_seed(!seed));
    if rng.bool() {
        return text;
    }
    for (name, model) in [("juggler", "Juggler"), ("sleeper", "Sleeper")] {
        let fuel = rng.u8(3..20);
        writeln!(text, "[processes.{name}]\nmodel = 'elders.{model}'\nparams.fuel = {fuel}")
            .unwrap();
    }
    let ring = ["g0[0]", "juggler", "sleeper", "g0[0]"];
    for (from, to) in ring.iter().zip(&ring[1..]) {
        let delay = rng.u64(..20) * u64::from(rng.u8(..4) > 0);
        writeln!(text, "[[channels]]\nfrom = '{from}.out'\nto = '{to}.in'\ndelay = {delay}")
            .unwrap();
    }
    text
}
