//! The loader called directly, for what the executable does not show or would be too slow to try.

use std::path::Path;
use std::sync::Arc;

use parsimony::plugin::{Finder, Plugin, Resolver};
use parsimony::topology::{self, Graph, GroupKind, Overrides, Partitioner, Placement, Sources};
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use super::{LINE, example};
use crate::support::{Sandbox, fixtures_library};

fn plugins() -> Vec<Arc<Plugin>> {
    let mut finder = Finder::new(&[], &[]).unwrap();
    let stock = ["phold", "queueing"].map(|name| finder.resolve(name, None).unwrap());
    stock.into_iter().chain([Plugin::read(&fixtures_library()).unwrap()]).collect()
}

fn build(
    text: impl Into<Vec<u8>>,
    plugins: &mut Vec<Arc<Plugin>>,
) -> Result<Graph, topology::Error> {
    let files = [("t.toml".to_owned(), text.into())].into();
    topology::rebuild(&Sources { main: "t.toml".into(), files, ..Sources::default() }, plugins)
}

#[test]
fn a_graph_is_rebuilt_without_its_files() {
    let sandbox = Sandbox::default();
    let main = "include = 'm.toml'\nprocesses.a = { module = 'm', count = 1 }";
    let module = "modules.m.processes.b = { model = 'fixtures.FileSize', params.file = 'd.csv' }";
    let paths = [("d.csv", "1,2"), ("m.toml", module), ("t.toml", main)]
        .map(|it| sandbox.write(it.0, it.1));
    let set = vec![("processes.a.count".into(), "2".into())];
    let load = || {
        topology::load(
            &paths[2],
            Overrides { set: set.clone(), ..Overrides::default() },
            &mut plugins(),
        )
    };
    let sources = load().unwrap().sources;
    assert_eq!(sources.files.keys().map(Path::new).collect::<Vec<_>>(), paths);

    std::fs::remove_file(&paths[0]).unwrap();
    assert_eq!(load().err().unwrap().files(), paths);
    drop(sandbox);
    let graph = topology::rebuild(&sources, &mut plugins()).unwrap();
    assert_eq!(graph.ids().map(|id| graph.name(id)).collect::<Vec<_>>(), ["a[0]/b", "a[1]/b"]);
    assert_eq!(graph.sources, sources);
}

#[test]
fn equal_setups_share_a_configuration() {
    let configs = |text: String| build(text, &mut plugins()).unwrap().configs.len();
    assert_eq!(configs(example("phold")), 1);
    assert_eq!(configs(example("phold").replace("${work}", "${index % 3}")), 3);
    // The source, the sink, the station before the delay, and all the others.
    assert_eq!(configs(example("nested")), 4);
}

#[test]
fn the_graph_keeps_the_hierarchy_and_positions() {
    let text = example("nested")
        .replace("count = 2", "count = 2\nposition = ['${100 * index}', 0.5]")
        .replace("count = \"${n}\"", "count = '${n}'\nposition = [1, 2]");
    let graph = build(text, &mut plugins()).unwrap();
    let groups =
        graph.groups.iter().map(|it| (&*it.name, it.kind, it.parent, it.processes.clone()));
    assert_eq!(
        groups.collect::<Vec<_>>(),
        [
            ("hall", GroupKind::Array, None, 0..6),
            ("hall[0]", GroupKind::Instance, Some(0), 0..3),
            ("hall[0]/station", GroupKind::Array, Some(1), 0..3),
            ("hall[1]", GroupKind::Instance, Some(0), 3..6),
            ("hall[1]/station", GroupKind::Array, Some(3), 3..6),
        ]
    );
    assert_eq!(graph.positions.len(), 4);
    assert_eq!(graph.positions["hall[1]"], [100.0, 0.5]);
    assert_eq!(graph.positions["hall[1]/station"], [1.0, 2.0]);
}

/// What a mutation may put into a file, parted by spaces.
const SCRAPS: &str = "0 -1 2 0.5 1e12 1e-40 1e400 18446744073709551615 \
    -170141183460469231731687303715884105728 ${n} ${index} ${ } [ ] [*] [0] ( / // % * - . .. \" ' = \
    \n \\u0000 \\n µ {} [] true 1979-05-27 count for module params ports links in out line hall";

/// Replaces a word or a mark with a scrap or with another of the file's, or drops or copies a line.
fn mutate(text: &str, (kind, place, choice): (u8, Index, Index)) -> String {
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    let words = text.split_inclusive(|c| !is_word(c)).flat_map(|it| {
        let (word, mark) = it.split_at(it.trim_end_matches(|c| !is_word(c)).len());
        [word, mark]
    });
    let mut parts: Vec<_> = match kind {
        0..2 => text.split_inclusive('\n').collect(),
        _ => words.collect(),
    };
    let scraps: Vec<_> = SCRAPS.split(' ').collect();
    let part = match kind {
        0 => "",
        1 | 2 => *choice.get(&parts),
        _ => *choice.get(&scraps),
    };
    let targets: Vec<_> =
        (0..parts.len()).filter(|&at| kind < 4 || parts[at].starts_with(is_word)).collect();
    parts[*place.get(&targets)] = part;
    parts.concat()
}

#[test]
fn a_mutated_file_loads_or_is_refused_with_its_place() {
    let links = "[vars]\nn = 3\n[processes.p]\nmodel = 'fixtures.Peer'\ncount = '${n}'\npartition = 1
        [[links]]\nfor = 'i in 0..n'\nbetween = ['p[i].link', 'p[(i+1) % n].link']\nparams.digit = 2\n";
    let examples =
        ["nested", "phold", "central-server"].map(|name| example(name).replace("1024", "4"));
    let texts = [&examples[..], &[LINE.into(), links.into()]].concat();
    let mutations = prop::collection::vec((0..8u8, any::<Index>(), any::<Index>()), 1..3);
    let config = Config {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::with_cases(2000)
    };
    let plugins = plugins();
    let outcome = TestRunner::new(config).run(&(any::<Index>(), mutations), |(text, mutations)| {
        let text =
            mutations.into_iter().fold(text.get(&texts).clone(), |text, it| mutate(&text, it));
        match build(text.as_str(), &mut plugins.clone()) {
            Ok(graph) => {
                let cut = Placement::new(&graph, Partitioner::Auto, 3).shortest_cut(&graph);
                prop_assert!(cut.is_none_or(|cut| cut.from != cut.to), "{text}");
            }
            Err(error) => {
                prop_assert!(error.to_string().contains("--> t.toml:"), "{error}\n{text}")
            }
        }
        Ok(())
    });
    outcome.unwrap();
}
