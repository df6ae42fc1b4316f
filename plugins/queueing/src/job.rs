//! The message that all queueing models exchange.

use std::fmt;

use parsimony_api::ProcessId;
use parsimony_api::prelude::*;
use parsimony_api::serde::de::value::MapAccessDeserializer;
use parsimony_api::serde::de::{self, MapAccess, SeqAccess, Visitor};
use parsimony_api::serde::ser::SerializeStruct;
use parsimony_api::serde::{Deserialize, Deserializer, Serialize, Serializer};

#[data]
#[serde(remote = "Self")]
pub struct Job {
    /// When it left its source.
    pub created: Time,
    /// A plain job has none, so it stays small and needs no allocation.
    pub tags: Option<Box<Tags>>,
    #[serde(default)]
    pub id: JobId,
}

/// Tells a job from all others of its run. The parts of a forked job share it.
///
/// Its last ten digits count the jobs of its source, from 1. It is 0 if the job was given none.
#[derive(Clone, Copy, Default)]
pub struct JobId(pub u64);

impl JobId {
    /// That of the next job from a source that has sent `earlier` jobs.
    #[inline(always)]
    pub fn new(source: ProcessId, earlier: u64) -> Self {
        Self(source.index() as u64 * 10_000_000_000 + earlier + 1)
    }
}

// It travels as the bits of a float, which are moved in one go. As integers of varying length, ids
// made a plain queue 7% slower.
impl Serialize for JobId {
    #[inline(always)]
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match serializer.is_human_readable() {
            true => serializer.serialize_u64(self.0),
            false => serializer.serialize_f64(f64::from_bits(self.0)),
        }
    }
}

impl<'de> Deserialize<'de> for JobId {
    #[inline(always)]
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match deserializer.is_human_readable() {
            true => u64::deserialize(deserializer).map(Self),
            false => f64::deserialize(deserializer).map(|bits| Self(bits.to_bits())),
        }
    }
}

#[data]
#[derive(Default, PartialEq)]
pub struct Tags {
    /// Empty if it has none.
    pub class: String,
    /// Lower goes first.
    pub priority: i32,
    /// The service time that was recorded for it.
    pub service: Option<Duration>,
    /// The forks that it is a part of, innermost last: the fork, its count of earlier jobs, and the
    /// number of parts.
    pub forks: Vec<(ProcessId, u64, u32)>,
    /// By name.
    #[serde(default)]
    pub attributes: Vec<(String, Attribute)>,
    /// The pools of which it has kept a member.
    #[serde(default)]
    pub staff: Vec<ProcessId>,
    /// Given while the station that it comes from holds a server for it.
    #[serde(default)]
    pub ticket: Option<Ticket>,
}

#[data]
#[derive(PartialEq)]
pub enum Attribute {
    Number(f64),
    Word(String),
}

/// Leads an answer back to the station that a job has not yet been let go from.
#[data]
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct Ticket {
    pub holder: ProcessId,
    /// The holder's count of earlier tickets.
    pub number: u64,
    /// The channel by which the job entered each process that passed it on, the latest last.
    pub way: Vec<usize>,
}

// The rest does for `Job` what `#[data]` alone would, but inline and with the tags set apart. A
// plain job then takes a quarter of the instructions. `Job::deserialize` is the derived function.

impl Serialize for Job {
    #[inline(always)]
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if self.tags.is_some() {
            return with_tags(self, serializer);
        }
        let mut fields = serializer.serialize_struct("Job", 3)?;
        fields.serialize_field("created", &self.created)?;
        fields.serialize_field("tags", &None::<()>)?;
        fields.serialize_field("id", &self.id)?;
        fields.end()
    }
}

#[inline(never)]
fn with_tags<S: Serializer>(job: &Job, serializer: S) -> Result<S::Ok, S::Error> {
    Job::serialize(job, serializer)
}

impl<'de> Deserialize<'de> for Job {
    #[inline(always)]
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_struct("Job", &["created", "tags", "id"], JobVisitor)
    }
}

struct JobVisitor;

impl<'de> Visitor<'de> for JobVisitor {
    type Value = Job;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a job")
    }

    #[inline(always)]
    fn visit_seq<A: SeqAccess<'de>>(self, mut fields: A) -> Result<Job, A::Error> {
        let created = fields.next_element()?.ok_or_else(|| de::Error::invalid_length(0, &self))?;
        let tags = fields.next_element()?.ok_or_else(|| de::Error::invalid_length(1, &self))?;
        let id = fields.next_element()?.unwrap_or_default();
        Ok(Job { created, tags: Option::map(tags, |BoxedTags(tags)| tags), id })
    }

    fn visit_map<A: MapAccess<'de>>(self, fields: A) -> Result<Job, A::Error> {
        Job::deserialize(MapAccessDeserializer::new(fields))
    }
}

struct BoxedTags(Box<Tags>);

impl<'de> Deserialize<'de> for BoxedTags {
    #[inline(never)]
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Box::deserialize(deserializer).map(Self)
    }
}
