//! Carries out a plan on the bytes of a value.

use std::collections::BTreeSet;

use super::plan::{Origin, Plan, Step, StepId, Variant, shown};
use super::read::{Reader, unlike_its_shape};
use super::{Described, Schema};

/// Turns the bytes of one version of a type into those of another.
pub struct Converter {
    from: Schema,
    plan: Plan,
}

impl Converter {
    /// The error names the first field that stands in the way.
    pub fn new(from: Described<'_>, to: Described<'_>) -> Result<Self, String> {
        let schema = |this: Described<'_>, other: Described<'_>| match this.schema {
            Some(schema) => Ok(schema.clone()),
            None => Schema::parse(&this.shape.0, other.schema),
        };
        let (from, to) = (schema(from, to)?, schema(to, from)?);
        Ok(Self { plan: Plan::new(&from, &to)?, from })
    }

    /// The paths to the fields that a conversion drops, such as `tags.id`.
    pub fn dropped(&self) -> impl Iterator<Item = &str> {
        self.plan.dropped.iter().map(String::as_str)
    }

    /// The paths to the variants that the target lacks. A value that holds one is refused.
    pub fn lost_variants(&self) -> impl Iterator<Item = &str> {
        let variants = self.plan.steps.iter().flat_map(|step| match step {
            Step::Variants(variants) => &variants[..],
            _ => &[],
        });
        variants.filter_map(|variant| match variant {
            Variant::Lost(path) => Some(path.as_str()),
            Variant::Kept(..) => None,
        })
    }

    pub fn convert(&self, bytes: &[u8]) -> Result<Vec<u8>, String> {
        let out = Vec::with_capacity(2 * bytes.len() + 32);
        let mut run = Run { converter: self, reader: Reader::new(bytes), out, bounds: Vec::new() };
        run.step(0, 0)?;
        if run.reader.rest.is_empty() { Ok(run.out) } else { Err(unlike_its_shape()) }
    }
}

struct Run<'a> {
    converter: &'a Converter,
    reader: Reader<'a>,
    out: Vec<u8>,
    /// For each struct under way, where in `out` it begins and where each of its fields ends.
    bounds: Vec<usize>,
}

impl Run<'_> {
    fn step(&mut self, step: StepId, depth: usize) -> Result<(), String> {
        let (Converter { from, plan }, inner) = (self.converter, self.reader.enter(depth)?);
        match &plan.steps[step] {
            Step::Copy(part) => {
                self.out.extend_from_slice(self.reader.value(from, *part, depth)?);
                Ok(())
            }
            Step::Each(item) => {
                for _ in 0..self.copy_count()? {
                    self.step(*item, inner)?;
                }
                Ok(())
            }
            Step::Entries(key, value, path) => self.entries((*key, *value), path, inner),
            Step::Fields(steps, origins) => self.fields(steps, origins, inner),
            Step::Variants(variants) => self.variant(variants, inner),
        }
    }

    fn entries(&mut self, steps: (StepId, StepId), path: &str, depth: usize) -> Result<(), String> {
        let may_collide = !self.converter.plan.dropped.is_empty();
        let mut keys = BTreeSet::new();
        for _ in 0..self.copy_count()? {
            let start = self.out.len();
            self.step(steps.0, depth)?;
            if may_collide && !keys.insert(self.out[start..].to_vec()) {
                return Err(format!("two keys of {} differ only in dropped fields", shown(path)));
            }
            self.step(steps.1, depth)?;
        }
        Ok(())
    }

    /// Writes the fields in the source's order, and then again in the target's in their place.
    fn fields(&mut self, steps: &[StepId], origins: &[Origin], depth: usize) -> Result<(), String> {
        let (first, start) = (self.bounds.len(), self.out.len());
        self.bounds.push(start);
        for &step in steps {
            self.step(step, depth)?;
            self.bounds.push(self.out.len());
        }
        let (bounds, end) = (&self.bounds[first..], self.out.len());
        for origin in origins {
            match origin {
                Origin::Field(at) => self.out.extend_from_within(bounds[*at]..bounds[at + 1]),
                Origin::Default(bytes) => self.out.extend_from_slice(bytes),
            }
        }
        self.out.drain(start..end);
        self.bounds.truncate(first);
        Ok(())
    }

    fn variant(&mut self, variants: &[Variant], depth: usize) -> Result<(), String> {
        match variants.get(self.reader.count()?).ok_or_else(unlike_its_shape)? {
            Variant::Kept(index, step) => {
                self.write_count(*index);
                self.step(*step, depth)
            }
            Variant::Lost(path) => {
                Err(format!("it holds the variant `{path}`, which the other version lacks"))
            }
        }
    }

    fn copy_count(&mut self) -> Result<usize, String> {
        let count = self.reader.count()?;
        self.write_count(count);
        Ok(count)
    }

    fn write_count(&mut self, mut count: usize) {
        while count >= 0x80 {
            self.out.push(count as u8 | 0x80);
            count >>= 7;
        }
        self.out.push(count as u8);
    }
}
