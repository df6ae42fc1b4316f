//! The functions that the host calls for one model.
//!
//! A `ConfigPtr` is a raw `Arc<Config<M>>` and a `StatePtr` a raw `Box<M::Runner>`. The host promises
//! that each pointer came from this table, is live, and for a state is not in use elsewhere.

use std::mem::ManuallyDrop;
use std::sync::Arc;
use std::{ptr, slice};

use abi_stable::std_types::{RResult, RSlice, RStr, RString, RVec};
use parsimony_abi::call::Call;
use parsimony_abi::table::{ConfigPtr, ModelTable, ParamFile, Seed, StatePtr};

use super::across;
use crate::error::guard;
use crate::model::{Body, Runner};
use crate::setup::Config;
use crate::{Model, ParamError, ProcessId, Time, effects, wire};

pub(super) const fn of<M: Model>() -> ModelTable {
    ModelTable {
        configure: configure::<M>,
        release: release::<M>,
        create: create::<M>,
        handle: handle::<M>,
        copy: copy::<M>,
        encode: encode::<M>,
        decode: decode::<M>,
        render: render::<M>,
        destroy: destroy::<M>,
    }
}

extern "C" fn configure<'a, M: Model>(
    setup: RStr<'a>,
    files: RSlice<'a, ParamFile<'a>>,
) -> RResult<ConfigPtr, RString> {
    let files: Vec<_> = files.iter().map(|file| (file.param.into(), file.bytes.into())).collect();
    guard(|| Ok(Config::<M>::new(serde_json::from_str(&setup)?, &files)))
        .unwrap_or_else(|error| Err(ParamError::new(error.message())))
        .map(|config| ConfigPtr(Arc::into_raw(Arc::new(config)).cast()))
        .map_err(|error| serde_json::to_string(&error.refusal()).unwrap_or_default().into())
        .into()
}

/// # Safety
/// The pointer must be live and from `configure::<M>`.
#[inline(always)]
unsafe fn borrow<M: Model>(config: ConfigPtr) -> ManuallyDrop<Arc<Config<M>>> {
    // SAFETY: it came from `Arc::into_raw`, and the count is left as it was.
    ManuallyDrop::new(unsafe { Arc::from_raw(config.0.cast()) })
}

/// # Safety
/// The pointer must be live and from `configure::<M>`.
pub(super) unsafe fn remarks<M: Model>(config: ConfigPtr) -> RString {
    // SAFETY: the caller's promise.
    let config = unsafe { borrow::<M>(config) };
    serde_json::to_string(&config.remarks).unwrap_or_default().into()
}

/// # Safety
/// Both pointers must be live and from `configure::<M>`, and nothing may be using `config`.
pub(super) unsafe fn precede<M: Model>(
    config: ConfigPtr,
    process: ProcessId,
    until: Time,
    earlier: ConfigPtr,
) {
    // SAFETY: the caller's promise.
    let (mut config, earlier) = unsafe { (borrow::<M>(config), borrow::<M>(earlier)) };
    if let Some(config) = Arc::get_mut(&mut config) {
        config.precede(process, until, Arc::clone(&earlier));
    }
}

fn boxed<R>(runner: R) -> StatePtr {
    StatePtr(Box::into_raw(Box::new(runner)).cast())
}

unsafe extern "C" fn release<M: Model>(config: ConfigPtr) {
    // SAFETY: the host's promise; it gives up its count here.
    discard(ManuallyDrop::into_inner(unsafe { borrow::<M>(config) }));
}

unsafe extern "C" fn destroy<M: Model>(state: StatePtr) {
    // SAFETY: the host's promise; it gives up the state here.
    discard(unsafe { Box::from_raw(state.0.cast::<M::Runner>()) });
}

/// Drops a value. If that panics, nobody is left to tell.
fn discard<T>(value: T) {
    let _ = guard(|| {
        drop(value);
        Ok(())
    });
}

unsafe extern "C" fn create<M: Model>(config: ConfigPtr, seed: Seed) -> RResult<StatePtr, RString> {
    // SAFETY: the host's promise.
    let config = unsafe { borrow::<M>(config) };
    let seed = u128::from(seed.high) << 64 | u128::from(seed.low);
    across(|| Ok(boxed(M::Runner::new(&config, Body::new(&config, seed)))))
}

unsafe extern "C" fn handle<M: Model>(config: ConfigPtr, state: StatePtr, call: &mut Call) {
    // SAFETY: the host's promise.
    let (config, runner) =
        unsafe { (&*config.0.cast::<Config<M>>(), &mut *state.0.cast::<M::Runner>()) };
    let payload = match call.payload_len {
        0 => &[],
        // SAFETY: the payload is readable until the call returns.
        len => unsafe { slice::from_raw_parts(call.payload, len) },
    };
    let outcome = guard(
        #[inline(always)]
        || runner.handle(config, call, payload),
    );
    if let Err(error) = outcome {
        effects::fail(call, error.message());
    }
}

unsafe extern "C" fn copy<M: Model>(_: ConfigPtr, from: StatePtr, into: StatePtr) -> StatePtr {
    // SAFETY: the host's promise; `into` is null or another state.
    let (from, target) =
        unsafe { (&*from.0.cast::<M::Runner>(), into.0.cast::<M::Runner>().as_mut()) };
    let copy = guard(|| {
        let Some(target) = target else { return Ok(boxed(from.clone())) };
        target.clone_from(from);
        Ok(into)
    });
    copy.unwrap_or(StatePtr(ptr::null_mut()))
}

unsafe extern "C" fn encode<M: Model>(_: ConfigPtr, state: StatePtr) -> RResult<RVec<u8>, RString> {
    // SAFETY: the host's promise.
    let runner = unsafe { &*state.0.cast::<M::Runner>() };
    across(|| runner.encode().map(RVec::from))
}

unsafe extern "C" fn decode<M: Model>(
    config: ConfigPtr,
    bytes: RSlice<'_, u8>,
) -> RResult<StatePtr, RString> {
    // SAFETY: the host's promise.
    let config = unsafe { borrow::<M>(config) };
    across(|| Ok(boxed(M::Runner::restore(&config, wire::decode(&bytes)?))))
}

unsafe extern "C" fn render<M: Model>(
    config: ConfigPtr,
    entry: u16,
    payload: RSlice<'_, u8>,
) -> RString {
    // SAFETY: the host's promise.
    let clock = unsafe { borrow::<M>(config) }.setup.clock();
    guard(|| clock.formatting(|| M::render(entry, &payload)))
        .unwrap_or_else(|error| serde_json::json!({ "unreadable": error.message() }).to_string())
        .into()
}
