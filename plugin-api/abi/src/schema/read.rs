//! Finds the parts of a value in its bytes, by postcard's wire format.

use super::{Part, PartId, Schema};

/// The deepest nesting of a value. Reading recurses, and this fits a thread's stack.
pub(super) const MOST_DEPTH: usize = 2000;

/// A part may take no bytes, so a damaged shape could keep a reader busy for ever. A value may have
/// so many parts, and more for each of its bytes.
const MOST_PARTS: usize = 1 << 22;
const PARTS_OF_A_BYTE: usize = 256;

pub(super) struct Reader<'a> {
    /// The bytes that are still to be read.
    pub rest: &'a [u8],
    parts_left: usize,
}

impl<'a> Reader<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        let parts_left = MOST_PARTS.saturating_add(bytes.len().saturating_mul(PARTS_OF_A_BYTE));
        Self { rest: bytes, parts_left }
    }

    /// Counts a part that lies `depth` levels down, and gives the depth of those inside it.
    pub fn enter(&mut self, depth: usize) -> Result<usize, String> {
        self.parts_left = self.parts_left.checked_sub(1).ok_or_else(unlike_its_shape)?;
        deeper(depth)
    }

    fn take(&mut self, len: usize) -> Result<&'a [u8], String> {
        self.rest.split_off(..len).ok_or_else(unlike_its_shape)
    }

    fn varint_bytes(&mut self) -> Result<&'a [u8], String> {
        let last = self.rest.iter().position(|byte| byte & 0x80 == 0);
        self.take(last.ok_or_else(unlike_its_shape)? + 1)
    }

    /// A length, the index of a variant, or whether an option has a value.
    pub fn count(&mut self) -> Result<usize, String> {
        let mut digits = self.varint_bytes()?.iter().rev().map(|byte| usize::from(byte & 0x7f));
        let count = digits.try_fold(0_usize, |count, digit| Some(count.checked_mul(0x80)? + digit));
        count.ok_or_else(unlike_its_shape)
    }

    /// The bytes of the next value, which lies `depth` levels down.
    pub fn value(&mut self, schema: &Schema, id: PartId, depth: usize) -> Result<&'a [u8], String> {
        let (start, depth) = (self.rest, self.enter(depth)?);
        match schema.part(id)? {
            Part::Plain(name) => self.plain(name)?,
            Part::Option(item) | Part::List(item) => {
                for _ in 0..self.count()? {
                    self.value(schema, *item, depth)?;
                }
            }
            Part::Map(key, value) => {
                for _ in 0..self.count()? {
                    self.value(schema, *key, depth)?;
                    self.value(schema, *value, depth)?;
                }
            }
            Part::Tuple(fields) | Part::Struct(fields) => {
                for field in &fields.members {
                    self.value(schema, field.part, depth)?;
                }
            }
            Part::Enum(variants) => {
                let variant = variants.members.get(self.count()?).ok_or_else(unlike_its_shape)?;
                self.value(schema, variant.part, depth)?;
            }
            Part::Ambiguous => return Err(AMBIGUOUS.into()),
        }
        Ok(&start[..start.len() - self.rest.len()])
    }

    fn plain(&mut self, name: &str) -> Result<(), String> {
        let len = match name {
            "!" => 0,
            "bool" | "u8" | "i8" => 1,
            "f32" => 4,
            "f64" | "Time" | "Duration" => 8,
            "str" | "char" => self.count()?,
            "u16" | "u32" | "u64" | "u128" | "i16" | "i32" | "i64" | "i128" => {
                return self.varint_bytes().map(drop);
            }
            _ => return Err(format!("this release cannot read a `{name}`")),
        };
        self.take(len).map(drop)
    }
}

impl Schema {
    /// The bytes of the part of a value that a path leads to. Each step is a member's position, 0
    /// for the content of an option or the first item of a list, or 0 and 1 for a map's first entry.
    pub fn locate<'a>(&self, bytes: &'a [u8], path: &[usize]) -> Option<&'a [u8]> {
        let (mut reader, mut id) = (Reader::new(bytes), 0);
        for &step in path {
            id = match self.parts.get(id)? {
                Part::Option(item) | Part::List(item) if reader.count().ok()? > 0 => *item,
                Part::Map(key, value) if reader.count().ok()? > 0 => match step {
                    0 => *key,
                    _ => reader.value(self, *key, 0).ok().map(|_| *value)?,
                },
                Part::Tuple(fields) | Part::Struct(fields) => {
                    for earlier in fields.members.get(..step)? {
                        reader.value(self, earlier.part, 0).ok()?;
                    }
                    fields.members.get(step)?.part
                }
                Part::Enum(it) if reader.count().ok()? == step => it.members.get(step)?.part,
                _ => return None,
            };
        }
        reader.value(self, id, 0).ok()
    }
}

pub(super) const AMBIGUOUS: &str =
    "release 1.0 described this recursive type in a way that has several readings";

pub(super) fn deeper(depth: usize) -> Result<usize, String> {
    if depth == MOST_DEPTH {
        return Err(format!("the value is nested over {MOST_DEPTH} levels deep"));
    }
    Ok(depth + 1)
}

pub(super) fn unlike_its_shape() -> String {
    "the bytes do not have the shape that their type declares".into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_endless_list_of_nothing_is_refused() {
        let schema = Schema {
            parts: vec![Part::List(1), Part::Plain("!".into())],
            unlearnt: Default::default(),
        };
        let endless = [[0xff; 8].as_slice(), &[0x7f]].concat();
        assert_eq!(Reader::new(&endless).value(&schema, 0, 0), Err(unlike_its_shape()));
        assert_eq!(Reader::new(&[100]).value(&schema, 0, 0), Ok(&[100][..]));
    }
}
