use super::diary;
use crate::support::{Sandbox, assert_mentions, config};

#[test]
fn modules_are_clusters_and_channels_are_edges() {
    let dot = Sandbox::default().stdout(&["check", &config("nested"), "--dot"]);
    assert_mentions(
        &dot,
        &[
            r#"subgraph "cluster hall[1]" { label="hall[1]";"#,
            r#""hall[1]/station[2]" [label="station[2]\nqueueing.Station"];"#,
            r#""hall[0]/station[2]" -> "hall[1]/station[0]" [label="out → in, 10ms"];"#,
        ],
    );
    assert_eq!(dot.matches(" -> ").count(), 7);
    assert_eq!([dot.matches('{').count(), dot.matches('}').count()], [3, 3]);
}

#[test]
fn every_to_every_takes_two_edges_a_process() {
    let dot = Sandbox::default().stdout(&["check", &config("phold"), "--dot"]);
    assert_eq!(dot.matches(" -> ").count(), 2 * 1024);
}

#[test]
fn a_name_stays_text() {
    let name = r#"=1+1,\"</script><img src=x onerror=alert(1)><!--&amp;lt;\\N"#;
    let dot = diary().stdout(&["check", "diary.toml", "--dot"]);
    assert_mentions(&dot, &[&format!(r#"  "{name}" [label="{name}\nfixtures.Diarist"];"#)]);
}
