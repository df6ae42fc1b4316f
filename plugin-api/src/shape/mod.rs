//! The layout of a type's serialised form, as canonical text and as a schema for converting it.
//!
//! The text is part of the ABI, since plugins built apart and stored checkpoints compare it. It has
//! the names of fields and variants but not of types: `{id:u64,tags:[str],next:?^1}`, where `^n` is
//! the struct or enum that lies `n` levels up.

mod access;
mod defaults;
#[cfg(test)]
mod tests;
mod walk;

use std::any::TypeId;
use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

use defaults::Site;
use parsimony_abi::manifest::Shape;
use parsimony_abi::schema::{Described, Member, Members, Part, PartId, Schema};
use serde::{Deserialize, Serialize};
use walk::{Goal, Memory, Node, SAMPLES, Stop, Walk};

use crate::{Data, wire};

/// The deepest nesting of types, and the most parts, that a shape may have.
const MOST_LEVELS: usize = 64;
const MOST_PARTS: usize = 100_000;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Role {
    State,
    /// Its bytes go into the digest, so equal values must give equal bytes.
    Payload,
}

/// Both descriptions of a type. It can be serialised as JSON only.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Traced {
    pub shape: Shape,
    pub schema: Schema,
}

impl Traced {
    pub fn described(&self) -> Described<'_> {
        Described { shape: &self.shape, schema: Some(&self.schema) }
    }
}

pub(crate) fn trace<T: Data>(role: Role) -> Result<Traced, String> {
    let subject = Subject(|walk| T::deserialize(walk).map(|value| read_back(&value)));
    trace_once(TypeId::of::<T>(), role, subject)
}

/// Every start of the program traces all of a plugin's types, and most ports share one message.
fn trace_once(id: TypeId, role: Role, subject: Subject) -> Result<Traced, String> {
    static KNOWN: Mutex<BTreeMap<(TypeId, Role), Traced>> = Mutex::new(BTreeMap::new());
    let known = || KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(traced) = known().get(&(id, role)) {
        return Ok(traced.clone());
    }
    let traced = Tracer::trace(role, subject)?;
    known().insert((id, role), traced.clone());
    Ok(traced)
}

/// A value's bytes, if it can be read back from them.
fn read_back<T: Data>(value: &T) -> Option<Vec<u8>> {
    wire::encode(value).ok().filter(|bytes| wire::decode::<T>(bytes).is_ok())
}

/// The type that is traced: it makes a value from a walk, and gives what [`read_back`] does.
#[derive(Clone, Copy)]
struct Subject(fn(Walk<'_>) -> Result<Option<Vec<u8>>, Stop>);

impl Subject {
    fn run(self, path: &[usize], goal: Goal<'_>, memory: &Memory) -> Result<Option<Vec<u8>>, Stop> {
        loop {
            match self.0(Walk::new(path, goal, memory)) {
                Err(Stop::Retry) => {}
                outcome => return outcome,
            }
        }
    }
}

/// The way from a whole type to one of its parts. Serde lists each alias as a name of its own, so
/// the three differ only in a type that has aliases.
#[derive(Clone, Default)]
struct Path {
    /// For [`Goal::Probe`], which picks fields and variants by name.
    probe: Vec<usize>,
    /// For the other goals, which pick fields by position.
    build: Vec<usize>,
    /// For [`Schema::locate`], which picks both by position.
    locate: Vec<usize>,
}

/// Visits each part of a type by deserialising the whole again, steered along the path to that part.
struct Tracer {
    role: Role,
    subject: Subject,
    path: Path,
    /// The fields and variants along the path, for errors.
    names: Vec<&'static str>,
    /// The structs and enums along the path.
    enclosing: Vec<(&'static str, PartId)>,
    memory: Memory,
    visited: usize,
    parts: Vec<Part>,
    /// The structs and tuples, whose fields may have defaults.
    sites: Vec<Site>,
}

impl Tracer {
    fn trace(role: Role, subject: Subject) -> Result<Traced, String> {
        let mut tracer = Self {
            role,
            subject,
            path: Path::default(),
            names: Vec::new(),
            enclosing: Vec::new(),
            memory: Memory::new(SAMPLES[0]),
            visited: 0,
            parts: Vec::new(),
            sites: Vec::new(),
        };
        let (text, _) = tracer.here().map_err(|problem| match tracer.names.as_slice() {
            [] => problem,
            names => format!("at `{}`, {problem}", names.join(".")),
        })?;
        let mut schema = Schema { parts: tracer.parts, unlearnt: None };
        defaults::learn(subject, &tracer.sites, &mut schema);
        Ok(Traced { shape: Shape(text), schema })
    }

    fn here(&mut self) -> Result<(String, PartId), String> {
        self.visited += 1;
        if self.path.probe.len() > MOST_LEVELS || self.visited > MOST_PARTS {
            self.names.truncate(4);
            return Err(format!("the type has over {MOST_LEVELS} levels or {MOST_PARTS} parts"));
        }
        let (node, identity) = match self.subject.run(&self.path.probe, Goal::Probe, &self.memory) {
            Err(Stop::Found(node, identity)) => (node, identity),
            Err(Stop::Failed(why)) => return Err(format!("the layout cannot be learnt: {why}")),
            Ok(_) | Err(Stop::Retry) => (Node::Absent, None),
        };
        let mut outwards = (1..).zip(self.enclosing.iter().rev());
        if let Some((up, &(_, id))) = outwards.find(|(_, outer)| Some(outer.0) == identity) {
            return Ok((format!("^{up}"), id));
        }
        let (id, outer) = (self.parts.len(), self.enclosing.len());
        self.parts.push(Part::Ambiguous);
        self.enclosing.extend(identity.map(|identity| (identity, id)));
        let (text, part) = self.describe(node, identity.is_some())?;
        self.enclosing.truncate(outer);
        self.parts[id] = part;
        if matches!(node, Node::Struct(_) | Node::Tuple(2..)) {
            self.sites.push(Site { part: id, path: self.path.clone() });
        }
        // A part may refuse the sample values; then nothing is learnt, and nothing is lost.
        let build = || self.subject.run(&self.path.build, Goal::Build, &self.memory);
        if self.names_fields(node) && matches!(build(), Ok(None)) {
            return Err(
                "a value cannot be read back from its bytes; remove serde attributes that \
                        leave parts out, such as `skip_serializing_if`"
                    .into(),
            );
        }
        Ok((text, id))
    }

    /// Whether to blame a failed round trip on this part and not on one around it.
    fn names_fields(&self, node: Node) -> bool {
        self.path.probe.is_empty() || matches!(node, Node::Struct(_) | Node::Enum(_))
    }

    fn describe(&mut self, node: Node, nominal: bool) -> Result<(String, Part), String> {
        Ok(match node {
            Node::Plain("()") => ("()".into(), Part::Tuple(Members::default())),
            Node::Plain("[u8]") => {
                self.parts.push(Part::Plain("u8".into()));
                ("[u8]".into(), Part::List(self.parts.len() - 1))
            }
            Node::Plain(name) => (name.into(), Part::Plain(name.into())),
            Node::Absent => ("!".into(), Part::Plain("!".into())),
            Node::Option => {
                let (text, item) = self.part([0; 3])?;
                (format!("?{text}"), Part::Option(item))
            }
            Node::Seq { hashed: true } | Node::Map { hashed: true }
                if self.role == Role::Payload =>
            {
                return Err(
                    "the order of a `HashMap` or `HashSet` differs from run to run; use a \
                            `BTreeMap` or `BTreeSet`"
                        .into(),
                );
            }
            Node::Seq { .. } => {
                let (text, item) = self.part([0; 3])?;
                (format!("[{text}]"), Part::List(item))
            }
            Node::Map { .. } => {
                let (key, value) = (self.part([0; 3])?, self.part([1; 3])?);
                (format!("[{}=>{}]", key.0, value.0), Part::Map(key.1, value.1))
            }
            Node::Tuple(len) => {
                let (texts, members) = self.numbered(len)?;
                (format!("({})", texts.join(",")), Part::Tuple(Members { members, nominal }))
            }
            Node::Struct(fields) => {
                let (texts, members) = self.named(fields, node)?;
                (format!("{{{}}}", texts.join(",")), Part::Struct(Members { members, nominal }))
            }
            Node::Enum(variants) => {
                let (texts, members) = self.named(variants, node)?;
                (format!("<{}>", texts.join("|")), Part::Enum(Members { members, nominal }))
            }
            Node::SelfDescribing => {
                return Err("the type needs a format that describes itself; remove serde's \
                            `untagged`, `tag` or `flatten`, and types such as JSON values"
                    .into());
            }
        })
    }

    /// Describes the part that lies one step further on each of the [`Path`]s.
    fn part(&mut self, [probe, build, locate]: [usize; 3]) -> Result<(String, PartId), String> {
        self.path.probe.push(probe);
        self.path.build.push(build);
        self.path.locate.push(locate);
        let described = self.here()?;
        self.path.probe.pop();
        self.path.build.pop();
        self.path.locate.pop();
        Ok(described)
    }

    fn numbered(&mut self, len: usize) -> Result<(Vec<String>, Vec<Member>), String> {
        let member = |index: usize| {
            let (text, part) = self.part([index; 3])?;
            Ok((text, Member { names: vec![index.to_string()], part, default: None }))
        };
        (0..len).map(member).collect()
    }

    fn named(
        &mut self,
        names: &[&'static str],
        node: Node,
    ) -> Result<(Vec<String>, Vec<Member>), String> {
        let (mut texts, mut members) = (Vec::new(), Vec::<Member>::new());
        let mut previous = None;
        for (index, &name) in names.iter().enumerate() {
            let member = self.identify(index);
            let is_alias = member.is_some() && member == previous;
            previous = member;
            let position = members.len() - usize::from(is_alias);
            let build = if matches!(node, Node::Enum(_)) { index } else { position };
            self.names.push(name);
            let (text, part) = self.part([index, build, position])?;
            self.names.pop();
            texts.push(format!("{name}:{text}"));
            match members.get_mut(position) {
                Some(member) => member.names.push(name.into()),
                None => members.push(Member { names: vec![name.into()], part, default: None }),
            }
        }
        Ok((texts, members))
    }

    /// A number that is equal for the names of one field or variant, which serde lists together.
    fn identify(&self, index: usize) -> Option<u64> {
        let path = [&self.path.probe[..], &[index]].concat();
        let reached = self.subject.run(&path, Goal::Probe, &self.memory);
        self.memory.member.take().filter(|_| matches!(reached, Err(Stop::Found(..))))
    }
}
