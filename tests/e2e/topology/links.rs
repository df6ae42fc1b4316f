//! Two-way links, and parameters on channels.

use super::{assert_refused, result};
use crate::support::Sandbox;

const PEERS: &str = "[processes]
hub.model = 'fixtures.Peer'
peer = { model = 'fixtures.Peer', count = 3 }
";

#[test]
fn links_pair_their_channels_and_give_both_ends_their_params() {
    let links = r#"
        [[links]]
        between = ["peer[2].link", "hub.link"]
        [[links]]
        for = ["i in 0..3", "j in i+1..3"]
        between = ["peer[j].link", "peer[i].link"]
        params.digit = "${2 + i + j}"
        delay = "2s"
        [[links]]
        between = ["hub.link", "peer[*].link"]
        params.digit = 7
        [[links]]
        between = ["hub.link", "peer[0].link"]
    "#;
    let result = result(&Sandbox::with_fixtures(), format!("{PEERS}{links}"), &[]);
    assert_eq!(result["time"], 4.0);
    for (name, digits) in
        [("hub", 17771u32), ("peer[0]", 3471), ("peer[1]", 357), ("peer[2]", 1457)]
    {
        assert_eq!(result["stats"][name]["digits"]["count"], digits, "{name}");
        assert_eq!(result["stats"][name]["paired"]["count"], digits.ilog10() + 1, "{name}");
    }
}

#[test]
fn single_channels_may_join_two_way_ports() {
    let channels = "[[channels]]\nfrom = 'hub.link'\nto = 'peer[1].link'\nparams.digit = 5
                    [[channels]]\nfrom = 'peer[1].link'\nto = 'hub.link'";
    let stats =
        result(&Sandbox::with_fixtures(), format!("{PEERS}{channels}"), &[])["stats"].take();
    assert_eq!(stats["hub"]["digits"]["count"], 5);
    assert_eq!(stats["peer[1]"]["digits"]["count"], 1);
    assert_eq!(stats["hub"]["paired"]["count"], 1);
}

#[test]
fn links_that_cannot_pair_are_refused() {
    let sandbox = Sandbox::with_fixtures();
    let link = "[[links]]\nbetween = ['hub.link', 'peer[0].link']\n";
    let sink = "sink.model = 'queueing.Sink'\n";
    for (rest, parts) in [
        (
            format!("{link}[[channels]]\nfrom = 'peer[1].link'\nto = 'hub.link'"),
            ["t.toml:6:1", "`hub.link` is a two-way port"],
        ),
        (link.replace("hub", "peer[*]"), ["t.toml:5:28", "joins `peer[0].link` to itself"]),
        (format!("{sink}{}", link.replace("hub.link", "sink.in")), ["t.toml:6:12", "input only"]),
        (link.replace("'hub.link', ", ""), ["t.toml:5:11", "needs two ends"]),
        (format!("{link}{link}params.digit = 10"), ["t.toml:8:8", "channel to `peer[0].link`"]),
        (format!("{link}params.digt = 1"), ["t.toml:6:8", "did you mean `digit`?"]),
    ] {
        assert_refused(&sandbox, format!("{PEERS}{rest}"), &[], &parts);
    }
}
