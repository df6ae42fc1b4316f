//! Safe handles on a model's configuration and state. Every call into a model is made here.

#![allow(unsafe_code)]

use std::ptr;
use std::sync::Arc;

use abi_stable::std_types::RVec;
use parsimony_abi::call::{Call, Emit, Note, ignores};
use parsimony_abi::setup::{Refusal, Remark, Setup};
use parsimony_abi::table::{ConfigPtr, ModelTable, ParamFile, Seed, StatePtr};
use parsimony_abi::units::Clock;

use super::Model;
use super::crash::{self, Chore};
use super::replay::SetupHash;
use super::surroundings::{Directory, Surroundings};

/// A model with its parameters parsed, shared by all processes that have the same setup.
pub struct Config {
    pointer: ConfigPtr,
    table: ModelTable,
    pub(super) clock: Clock,
    pub model: Arc<Model>,
    /// Its processes may stop the run.
    pub may_stop: bool,
    /// Only for a model that [replays](Model::replays).
    pub hash: Option<SetupHash>,
}

// SAFETY: the ABI requires a configuration to be immutable and usable from any thread.
unsafe impl Send for Config {}
// SAFETY: as for `Send`.
unsafe impl Sync for Config {}

impl Config {
    /// `files` holds the name and the contents of each parameter that is a file.
    pub fn new(model: Arc<Model>, setup: &Setup, files: &[(&str, &[u8])]) -> Result<Self, Refusal> {
        let refusal = |message: String| Refusal { message, ..Refusal::default() };
        let (clock, may_stop) = (setup.clock, model.info.stops.allows(&setup.params));
        let hash = model.replays().then(|| SetupHash::new(setup, files));
        let setup = serde_json::to_string(setup).map_err(|error| refusal(error.to_string()))?;
        let files: Vec<_> = files
            .iter()
            .map(|&(param, bytes)| ParamFile { param: param.into(), bytes: bytes.into() })
            .collect();
        let configure = || (model.table.configure)(setup.as_str().into(), files[..].into());
        match crash::during(Chore::Model(&model, "reading its parameters"), configure).into_result()
        {
            Ok(pointer) => Ok(Self { pointer, table: model.table, clock, model, may_stop, hash }),
            Err(text) => Err(serde_json::from_str(&text).unwrap_or_else(|_| refusal(text.into()))),
        }
    }

    /// What the model said of its setup.
    pub fn remarks(&self) -> Vec<Remark> {
        let Some(remarks) = self.model.extensions.remarks else { return Vec::new() };
        // SAFETY: the pointer is of the model at this index.
        let remarks = || unsafe { remarks(self.model.index, self.pointer) };
        serde_json::from_str(&self.chore("giving its remarks", remarks)).unwrap_or_default()
    }

    /// Says that a process had another configuration before a time, if the model
    /// [can be told](Model::keeps_earlier_setups). Earlier times must come first.
    pub fn precede(&mut self, process: u32, until: u64, earlier: &Self) {
        let model = &self.model;
        assert!(Arc::ptr_eq(model, &earlier.model), "configurations of two models");
        let Some(precede) = model.extensions.precede else { return };
        // SAFETY: both are of the model at this index. Every state borrows its configuration, so
        // this one has none.
        let tell =
            || unsafe { precede(model.index, self.pointer, process, until, earlier.pointer) };
        self.chore("taking its earlier parameters", tell);
    }

    /// A state as it is before the start hook.
    pub fn create(&self, seed: u128) -> Result<Instance<'_>, String> {
        let seed = Seed { low: seed as u64, high: (seed >> 64) as u64 };
        // SAFETY: the pointer came from this table.
        let create = || unsafe { (self.table.create)(self.pointer, seed) };
        let state = self.chore("creating its state", create).into_result()?;
        Ok(Instance { state, config: self })
    }

    /// A state from what [`Instance::encode`] gave.
    pub fn decode(&self, bytes: &[u8]) -> Result<Instance<'_>, String> {
        // SAFETY: the pointer came from this table.
        let decode = || unsafe { (self.table.decode)(self.pointer, bytes.into()) };
        let state = self.chore("reading its saved state", decode).into_result()?;
        Ok(Instance { state, config: self })
    }

    /// The payload of a message or a timer for this model, as JSON.
    pub fn render(&self, entry: u16, payload: &[u8]) -> String {
        // SAFETY: the pointer came from this table.
        let render = || unsafe { (self.table.render)(self.pointer, entry, payload.into()) };
        self.chore("rendering a message", render).into()
    }

    /// Makes a call into the model, saying what it is `doing` in case it crashes.
    #[inline(always)]
    fn chore<T>(&self, doing: &'static str, call: impl FnOnce() -> T) -> T {
        crash::during(Chore::Model(&self.model, doing), call)
    }
}

impl Drop for Config {
    fn drop(&mut self) {
        // SAFETY: every state borrows its configuration, so none is left.
        self.chore("dropping its parameters", || unsafe { (self.table.release)(self.pointer) });
    }
}

/// One process's state. It stays on the thread that made it.
pub struct Instance<'g> {
    state: StatePtr,
    config: &'g Config,
}

impl<'g> Instance<'g> {
    #[inline]
    pub fn config(&self) -> &'g Config {
        self.config
    }

    /// Where the state lies, for prefetching.
    #[inline]
    pub fn address(&self) -> *const u8 {
        self.state.0.cast()
    }

    /// A copy, or `None` if the model's `Clone` panicked.
    pub fn try_clone(&self) -> Option<Self> {
        let state = self.copy(StatePtr(ptr::null_mut()))?;
        Some(Self { state, config: self.config })
    }

    /// Overwrites a copy of the same process, reusing its memory; `None` as for `try_clone`.
    #[inline]
    pub fn copy_over(&self, other: &mut Self) -> Option<()> {
        assert!(ptr::eq(self.config, other.config), "states of two configurations");
        self.copy(other.state).map(|_| ())
    }

    #[inline]
    fn copy(&self, into: StatePtr) -> Option<StatePtr> {
        // SAFETY: `into` is null, or another state of this configuration that is borrowed mutably.
        let copy = || unsafe { (self.config.table.copy)(self.config.pointer, self.state, into) };
        let copy = self.config.chore("copying its state", copy);
        (!copy.0.is_null()).then_some(copy)
    }

    pub fn encode(&self) -> Result<Vec<u8>, String> {
        // SAFETY: the state is live and belongs to this configuration.
        let encode = || unsafe { (self.config.table.encode)(self.config.pointer, self.state) };
        Ok(self.config.chore("saving its state", encode).into_result()?.to_vec())
    }
}

impl Drop for Instance<'_> {
    fn drop(&mut self) {
        // SAFETY: the state came from this table, and this is its only owner.
        let destroy = || unsafe { (self.config.table.destroy)(self.state) };
        self.config.chore("dropping its state", destroy);
    }
}

/// The names of a run's processes.
pub trait Names: Sync {
    fn name(&self, process: u32) -> &str;
}

/// What a handler or a hook is called with; see [`Call`] for the fields.
#[derive(Clone, Copy)]
pub struct Invocation<'a> {
    pub process: u32,
    pub now: u64,
    pub serial: u64,
    pub entry: u16,
    pub channel: u32,
    pub payload: &'a [u8],
}

/// What a handler or a hook did.
#[derive(Clone, Copy, PartialEq)]
pub struct Effects<'a> {
    pub emits: &'a [Emit],
    pub notes: &'a [Note],
    pub bytes: &'a [u8],
}

/// A thread's buffers for calling models.
pub struct Caller<'g> {
    call: Call,
    /// `call.host.data` points at this.
    _directory: Box<Directory<'g>>,
}

impl<'g> Caller<'g> {
    /// `wants` has the bits of [`Call::wants`].
    pub fn new(surroundings: &'g dyn Surroundings, wants: u32) -> Self {
        crash::prepare_thread();
        let directory = Box::new(Directory(surroundings));
        let call = Call {
            now: 0,
            serial: 0,
            payload: ptr::null(),
            payload_len: 0,
            channel: 0,
            process: 0,
            wants,
            entry: 0,
            emits: RVec::with_capacity(16),
            notes: RVec::with_capacity(16),
            bytes: RVec::with_capacity(256),
            host: directory.functions(),
        };
        Self { call, _directory: directory }
    }

    #[inline(always)]
    pub fn call(&mut self, instance: &mut Instance<'g>, with: Invocation<'_>) -> Effects<'_> {
        self.call_ignoring(instance, with, 0)
    }

    /// The model may leave out the statistics whose bits of [`Call::wants`] are `ignored`.
    #[inline(always)]
    pub fn call_ignoring(
        &mut self,
        instance: &mut Instance<'g>,
        with: Invocation<'_>,
        ignored: u32,
    ) -> Effects<'_> {
        let call = &mut self.call;
        call.wants = call.wants & (ignores(0) - 1) | ignored;
        call.process = with.process;
        call.now = with.now;
        call.serial = with.serial;
        call.entry = with.entry;
        call.channel = with.channel;
        call.payload = with.payload.as_ptr();
        call.payload_len = with.payload.len();
        // SAFETY: the elements are plain data, so shortening the lists drops nothing. The state is
        // borrowed mutably and belongs to the configuration, and the payload outlives the call.
        crash::handling(instance.config, call, |call| unsafe {
            call.emits.set_len(0);
            call.notes.set_len(0);
            call.bytes.set_len(0);
            (instance.config.table.handle)(instance.config.pointer, instance.state, call);
        });
        self.effects()
    }

    /// Sets or clears bits of [`Call::wants`], for all later calls.
    pub fn set_wants(&mut self, bits: u32, wanted: bool) {
        self.call.wants = if wanted { self.call.wants | bits } else { self.call.wants & !bits };
    }

    /// The effects of the last call.
    #[inline(always)]
    pub fn effects(&self) -> Effects<'_> {
        Effects { emits: &self.call.emits, notes: &self.call.notes, bytes: &self.call.bytes }
    }
}
