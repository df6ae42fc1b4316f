//! The keys of a topology: its tree read as declarations, with nothing evaluated yet.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::topology::expr::formula::Formula;
use crate::topology::expr::repeat::{Condition, Loops};
use crate::topology::expr::vars::Declarations;
use crate::topology::read::error::{At, Fault, Result};
use crate::topology::read::texts::Span;
use crate::topology::read::tree::{Kind, Node, Table, entries};

pub struct Document<'d> {
    pub simulation: Option<&'d Node>,
    pub plugins: Option<&'d Node>,
    pub main: Body<'d>,
    pub modules: BTreeMap<&'d str, Body<'d>>,
}

/// What a topology and a module both hold.
pub struct Body<'d> {
    pub vars: Declarations<'d>,
    /// In name order.
    pub processes: Vec<ProcessDecl<'d>>,
    /// Their places by name. Among 100,000 a binary search misses the cache at every step.
    places: FxHashMap<&'d str, usize>,
    /// The channels, then the links.
    pub connections: Vec<Connection<'d>>,
    /// A module's ports, in name order.
    pub ports: Vec<(&'d str, Vec<InnerPorts<'d>>)>,
}

/// An item of a module's port: the address of inner ports, for each turn of some loops.
pub struct InnerPorts<'d> {
    pub address: Formula<'d>,
    pub loops: Loops<'d>,
}

pub struct ProcessDecl<'d> {
    pub name: &'d str,
    pub span: Span,
    pub behaviour: Behaviour<'d>,
    pub condition: Option<Condition>,
    pub params: Option<Formula<'d>>,
    pub count: Option<Formula<'d>>,
    pub partition: Option<Formula<'d>>,
    pub position: Option<Formula<'d>>,
}

pub enum Behaviour<'d> {
    Model(Formula<'d>),
    Module(&'d str, Span),
}

/// An entry of `channels` or of `links`.
pub struct Connection<'d> {
    pub span: Span,
    pub ways: Ways,
    pub ends: [Formula<'d>; 2],
    pub loops: Loops<'d>,
    pub delay: Option<Formula<'d>>,
    pub params: Option<Formula<'d>>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Ways {
    One,
    Two,
}

impl<'d> Document<'d> {
    pub fn new(root: &'d Node) -> Result<Self> {
        const KEYS: [&str; 9] = [
            "simulation",
            "plugins",
            "vars",
            "graphs",
            "processes",
            "channels",
            "links",
            "modules",
            "include",
        ];
        let table = root.record("the topology", &KEYS)?;
        let mut document = Self {
            simulation: table.get("simulation"),
            plugins: table.get("plugins"),
            main: Body::new(table)?,
            modules: BTreeMap::new(),
        };
        entries(table.get("modules"))?
            .try_for_each(|(name, node)| document.add_module(name, node))?;
        Ok(document)
    }

    /// Adds a module, unless there is one of its name.
    pub fn add_module(&mut self, name: &'d str, node: &'d Node) -> Result<()> {
        self.modules.entry(name).or_insert(Body::module(name, node)?);
        Ok(())
    }
}

impl<'d> Body<'d> {
    pub fn module(name: &str, node: &'d Node) -> Result<Self> {
        const KEYS: [&str; 5] = ["vars", "ports", "processes", "channels", "links"];
        Self::new(node.record(&format!("module `{name}`"), &KEYS)?)
    }

    fn new(table: &'d Table) -> Result<Self> {
        let processes = entries(table.get("processes"))?.map(ProcessDecl::new);
        let channels = listed(table, "channels")?.iter().map(Connection::channel);
        let links = listed(table, "links")?.iter().map(Connection::link);
        let ports = entries(table.get("ports"))?.map(|(name, node)| {
            if name.is_empty() || name.contains('.') {
                let message = format!("`{name}` cannot name a port: it is empty or holds a `.`");
                return Err(Fault::new(message).at(node.key));
            }
            Ok((name, node.one_or_more().iter().map(InnerPorts::new).collect::<Result<_>>()?))
        });
        let vars = Declarations::new(table.get("vars"), table.get("graphs"))?;
        let processes: Vec<_> = processes.collect::<Result<_>>()?;
        let body = Self {
            vars,
            places: processes.iter().enumerate().map(|(place, decl)| (decl.name, place)).collect(),
            processes,
            connections: channels.chain(links).collect::<Result<_>>()?,
            ports: ports.collect::<Result<_>>()?,
        };
        body.processes.iter().try_for_each(|decl| body.check_name(decl.name).at(decl.span))?;
        Ok(body)
    }

    /// The modules that its processes are instances of, and where each is named.
    pub fn modules_used(&self) -> impl Iterator<Item = (&'d str, Span)> {
        self.processes.iter().filter_map(|decl| match decl.behaviour {
            Behaviour::Module(name, span) => Some((name, span)),
            Behaviour::Model(_) => None,
        })
    }

    /// The place of a process among [`Body::processes`].
    pub fn find(&self, name: &str) -> Option<usize> {
        self.places.get(name).copied()
    }

    /// Any printable name will do, but for one that reads as a part of an array or of a module.
    fn check_name(&self, name: &str) -> Result<()> {
        if name.trim().is_empty() || name.contains(char::is_control) {
            return Err(Fault::new("a process's name cannot be blank or hold control characters"));
        }
        for (at, mark) in name.match_indices(['[', '/']) {
            let Some(other) = self.find(&name[..at]).map(|at| &self.processes[at]) else {
                continue;
            };
            let is_module = matches!(other.behaviour, Behaviour::Module(..));
            let is_array = other.count.is_some();
            if (mark == "[" && is_array) || (mark == "/" && is_module) {
                let message = format!("the name `{name}` reads as a part of `{}`", other.name);
                return Err(Fault::new(message).help("rename one of the two"));
            }
        }
        Ok(())
    }
}

fn listed<'d>(table: &'d Table, key: &str) -> Result<&'d [Node]> {
    match table.get(key) {
        None => Ok(&[]),
        Some(Node { kind: Kind::List(items), .. }) => Ok(items),
        Some(other) => Err(other
            .expected("a list of tables")
            .help(format!("start each with double brackets, as in [[{key}]]"))),
    }
}

impl<'d> InnerPorts<'d> {
    fn new(node: &'d Node) -> Result<Self> {
        if !matches!(node.kind, Kind::Table(_)) {
            return Ok(Self { address: Formula::new(node)?, loops: Loops::default() });
        }
        let table = node.record("an item of a port", &["port", "for", "if"])?;
        let missing = || Fault::new("the item has no `port`").at(node.span);
        let address = Formula::new(table.get("port").ok_or_else(missing)?)?;
        Ok(Self { address, loops: Loops::of(table)? })
    }
}

impl<'d> ProcessDecl<'d> {
    fn new((name, node): (&'d str, &'d Node)) -> Result<Self> {
        const KEYS: [&str; 7] =
            ["model", "module", "params", "count", "if", "partition", "position"];
        let table = node.record(&format!("process `{name}`"), &KEYS)?;
        let behaviour = match (table.get("model"), table.get("module")) {
            (Some(model), None) => Behaviour::Model(Formula::new(model)?),
            (None, Some(module)) => Behaviour::Module(module.text()?, module.span),
            (Some(_), Some(module)) => {
                let message = format!("process `{name}` has both a `model` and a `module`");
                return Err(Fault::new(message).at(module.key));
            }
            (None, None) => {
                return Err(Fault::new(format!("process `{name}` has no `model`"))
                    .at(node.key)
                    .help("add `model = \"plugin.Model\"`, or `module = \"name\"`"));
            }
        };
        Ok(Self {
            name,
            span: node.key,
            behaviour,
            condition: Condition::of(table)?,
            params: Formula::optional(table.get("params"))?,
            count: Formula::optional(table.get("count"))?,
            partition: Formula::optional(table.get("partition"))?,
            position: Formula::optional(table.get("position"))?,
        })
    }

    /// Where the parameter at `path` is written, or the nearest thing to it.
    pub fn param_span(&self, path: &[&str]) -> Span {
        span_in(self.params.as_ref(), path).unwrap_or(self.span)
    }
}

impl<'d> Connection<'d> {
    fn channel(node: &'d Node) -> Result<Self> {
        let table = node.record("a channel", &["from", "to", "delay", "for", "if", "params"])?;
        let end = |key: &str| {
            let missing = || Fault::new(format!("the channel has no `{key}`")).at(node.span);
            table.get(key).ok_or_else(missing)
        };
        Self::new(node, Ways::One, [end("from")?, end("to")?])
    }

    fn link(node: &'d Node) -> Result<Self> {
        let table = node.record("a link", &["between", "delay", "for", "if", "params"])?;
        match table.get("between").map(Node::one_or_more) {
            Some([a, b]) => Self::new(node, Ways::Two, [a, b]),
            _ => Err(Fault::new("a link needs two ends")
                .at(node.descend(&["between"]).span)
                .help("write `between = [\"a.port\", \"b.port\"]`")),
        }
    }

    fn new(node: &'d Node, ways: Ways, [a, b]: [&'d Node; 2]) -> Result<Self> {
        let table = node.table()?;
        Ok(Self {
            span: node.span,
            ways,
            ends: [Formula::new(a)?, Formula::new(b)?],
            loops: Loops::of(table)?,
            delay: Formula::optional(table.get("delay"))?,
            params: Formula::optional(table.get("params"))?,
        })
    }

    /// As [`ProcessDecl::param_span`].
    pub fn param_span(&self, path: &[&str]) -> Span {
        span_in(self.params.as_ref(), path).unwrap_or(self.span)
    }
}

fn span_in(params: Option<&Formula<'_>>, path: &[&str]) -> Option<Span> {
    Some(params?.node.descend(path).entry())
}
