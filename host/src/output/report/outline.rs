//! The topology as the report draws it: a tree of modules, arrays and processes of bounded size.

use std::collections::{HashMap, HashSet};

use parsimony_abi::manifest::{ModelInfo, StatKind};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::budget::Budget;
use crate::kernel::Detail;
use crate::output::names::{channel_label, groups_around, own_name};
use crate::topology::{self, Endpoint, Graph, GroupKind, ProcessId};

/// The most processes that are shown one by one.
pub const MOST_PROCESSES: usize = 2000;

/// An index into [`Outline::nodes`].
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
pub struct NodeId(usize);

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
enum Kind {
    Process,
    Array,
    Module,
    /// Those processes of a group that are not shown.
    Rest,
}

/// `NodeData` in `page/types.js`.
#[derive(Serialize)]
pub struct Node<'a> {
    kind: Kind,
    parent: Option<NodeId>,
    name: &'a str,
    label: &'a str,
    model: String,
    count: usize,
    gauge: Option<&'a str>,
    position: Option<[f64; 2]>,
}

/// `Bundle` in `page/types.js`.
#[derive(Clone, PartialEq, Eq, Hash, Serialize)]
pub struct Bundle {
    from: Vec<NodeId>,
    to: Vec<NodeId>,
    label: String,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    answers: bool,
}

pub struct Outline<'a> {
    graph: &'a Graph,
    pub nodes: Vec<Node<'a>>,
    /// The processes with a node of their own, the lowest indices first.
    pub shown: Vec<ProcessId>,
    /// By process.
    homes: Vec<NodeId>,
    /// The groups that have a node, by name.
    groups: HashMap<&'a str, NodeId>,
}

impl<'a> Outline<'a> {
    pub fn new(graph: &'a Graph) -> Self {
        let homes = vec![NodeId::default(); graph.processes.len()];
        let mut outline =
            Self { graph, nodes: vec![], shown: vec![], homes, groups: HashMap::new() };
        // Low indices first, so that a cut keeps all single processes and the start of each array.
        let mut ranked: Vec<_> =
            graph.ids().map(|id| (highest_index(graph.name(id)), id)).collect();
        ranked.sort_unstable();
        let mut budget = Budget::NODES;
        let mut rests = HashMap::new();
        for (_, process) in ranked {
            let home = match outline.shown.len() < MOST_PROCESSES && !budget.is_spent() {
                true => outline.show(process, &mut budget),
                false => outline.rest_for(process, &mut rests),
            };
            outline.enrol(process, home);
        }
        outline
    }

    /// The node that stands for a process.
    pub fn home(&self, process: ProcessId) -> NodeId {
        self.homes[process.index()]
    }

    pub fn shows(&self, process: ProcessId) -> bool {
        self.nodes[self.home(process).0].kind == Kind::Process
    }

    /// The records of the processes that are shown.
    pub fn detail(&self) -> Detail {
        let processes = self.graph.ids().map(|process| self.shows(process)).collect();
        Detail { processes: Some(processes), ..Detail::ALL }
    }

    /// The icons of the models that are shown, by their full names.
    pub fn icons(&self) -> Value {
        let mut all = serde_json::Map::new();
        for model in self.shown.iter().map(|&process| self.graph.model(process)) {
            all.entry(model.full_name()).or_insert_with(|| icons(&model.info));
        }
        all.into()
    }

    /// All that a diagram is drawn from.
    pub fn to_json(&self) -> Value {
        json!({ "nodes": self.nodes, "bundles": self.bundles().0, "icons": self.icons() })
    }

    /// Adds a process's node, and those of the groups around it.
    fn show(&mut self, process: ProcessId, budget: &mut Budget) -> NodeId {
        let graph = self.graph;
        let around = groups_around(graph, process);
        let mut parent = None;
        for (depth, group) in around.iter().enumerate() {
            if !self.groups.contains_key(&*group.name) {
                let kind = match group.kind {
                    GroupKind::Array => Kind::Array,
                    GroupKind::Instance => Kind::Module,
                };
                let label = own_name(&group.name, &around[..depth]);
                let node = Node { label, ..self.node(kind, parent, &group.name, process) };
                budget.admits(&node);
                let id = self.add(node);
                self.groups.insert(&group.name, id);
            }
            parent = Some(self.groups[&*group.name]);
        }
        let (name, model) = (graph.name(process), &graph.model(process).info);
        let gauge = gauge(model).map(|stat| &*model.stats[stat].name);
        let label = own_name(name, &around);
        let node = Node { label, gauge, ..self.node(Kind::Process, parent, name, process) };
        budget.admits(&node);
        self.shown.push(process);
        self.add(node)
    }

    /// The node for a process that is not shown. It stands for all such processes in the innermost
    /// group that is shown.
    fn rest_for(
        &mut self,
        process: ProcessId,
        rests: &mut HashMap<Option<NodeId>, NodeId>,
    ) -> NodeId {
        let around = groups_around(self.graph, process);
        let parent = around.iter().rev().find_map(|group| self.groups.get(&*group.name).copied());
        *rests.entry(parent).or_insert_with(|| self.add(self.node(Kind::Rest, parent, "", process)))
    }

    fn node(
        &self,
        kind: Kind,
        parent: Option<NodeId>,
        name: &'a str,
        first: ProcessId,
    ) -> Node<'a> {
        let model = self.graph.model(first).full_name();
        let position = self.graph.positions.get(name).copied();
        Node { kind, parent, name, label: name, model, count: 0, gauge: None, position }
    }

    fn add(&mut self, node: Node<'a>) -> NodeId {
        self.nodes.push(node);
        NodeId(self.nodes.len() - 1)
    }

    /// Counts a process in its node and in the groups around that.
    fn enrol(&mut self, process: ProcessId, home: NodeId) {
        self.homes[process.index()] = home;
        let model = self.graph.model(process).full_name();
        let mut next = Some(home);
        while let Some(NodeId(index)) = next {
            let node = &mut self.nodes[index];
            node.count += 1;
            if node.model != model {
                node.model.clear();
            }
            next = node.parent;
        }
    }

    /// The distinct bundles between nodes, and whether all of them fit.
    pub fn bundles(&self) -> (Vec<Bundle>, bool) {
        let (mut budget, mut seen, mut bundles) = (Budget::BUNDLES, HashSet::new(), Vec::new());
        for bundle in self.graph.wiring.bundles().iter().map(|bundle| self.bundle(bundle)) {
            if seen.insert(bundle.clone()) {
                if !budget.admits(&bundle) {
                    return (bundles, false);
                }
                bundles.push(bundle);
            }
        }
        (bundles, true)
    }

    fn bundle(&self, bundle: &topology::Bundle) -> Bundle {
        let graph = self.graph;
        let from = self.homes_of(graph.wiring.senders(bundle));
        let to = self.homes_of(graph.wiring.receivers(bundle));
        // The delays among left-out processes may all differ, and would crowd out other bundles.
        let hidden = from.iter().chain(&to).all(|node| self.nodes[node.0].kind == Kind::Rest);
        let label = if hidden { String::new() } else { channel_label(graph, bundle) };
        Bundle { from, to, label, answers: bundle.is_answer }
    }

    fn homes_of(&self, ends: impl Iterator<Item = Endpoint>) -> Vec<NodeId> {
        let mut homes: Vec<_> = ends.map(|end| self.home(end.process)).collect();
        homes.sort_unstable();
        homes.dedup();
        homes
    }
}

/// The level that the diagram shows as a process's queue: `queue`, else the first whose name
/// holds that word, else the first.
pub fn gauge(model: &ModelInfo) -> Option<usize> {
    let levels = model.stats.iter().enumerate().filter(|(_, stat)| stat.kind == StatKind::Level);
    let best = levels.min_by_key(|(_, stat)| (stat.name != "queue", !stat.name.contains("queue")));
    best.map(|(index, _)| index)
}

/// `Icons` in `page/types.js`, or null. The page puts each into a path's `d`, where no text can act.
pub fn icons(model: &ModelInfo) -> Value {
    let states = Budget::ICONS.take(model.state_icons.iter());
    let plain = Budget::ICONS.take(model.icon.iter()).pop();
    if plain.is_none() && states.is_empty() {
        return Value::Null;
    }
    json!({ "plain": plain, "states": states })
}

fn highest_index(name: &str) -> u32 {
    let indices = name.split('[').skip(1).filter_map(|rest| rest.split_once(']')?.0.parse().ok());
    indices.max().unwrap_or(0)
}
