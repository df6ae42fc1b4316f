//! Messages and states as bytes (postcard), and as JSON for traces.

use std::any::type_name;

use serde::Serialize;

use crate::declare::short_name;
use crate::{Data, Error, Result};

pub(crate) fn encode<T: Serialize>(value: &T) -> Result<Vec<u8>> {
    postcard::to_stdvec(value).map_err(|error| unwritable(type_name::<T>(), error))
}

#[inline(always)]
pub fn decode<T: Data>(bytes: &[u8]) -> Result<T> {
    let mut deserializer = postcard::Deserializer::from_bytes(bytes);
    match (T::deserialize(&mut deserializer), deserializer.finalize()) {
        (Ok(value), Ok([])) => Ok(value),
        (outcome, _) => Err(unreadable(type_name::<T>(), outcome.err())),
    }
}

/// It fails for what JSON cannot hold, such as a map with compound keys.
pub fn render<T: Data>(bytes: &[u8]) -> Result<String> {
    Ok(serde_json::to_string(&decode::<T>(bytes)?)?)
}

#[cold]
pub(crate) fn unwritable(name: &str, error: postcard::Error) -> Error {
    format!("a `{}` cannot be serialised: {error}", short_name(name)).into()
}

#[cold]
fn unreadable(name: &str, error: Option<postcard::Error>) -> Error {
    let why = error.map_or("bytes are left over".into(), |error| error.to_string());
    format!("a `{}` cannot be read back from its bytes: {why}", short_name(name)).into()
}
