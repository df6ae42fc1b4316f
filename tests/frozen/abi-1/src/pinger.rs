//! A model written straight against the ABI, which uses every function and every harmless note.
//!
//! All pointers are those that the functions here returned, as the ABI requires of a host.

use abi_stable::std_types::{RResult, RSlice, RStr, RString, RVec};
use serde_json::{Value, json};

use crate::call::{Call, END, Emit, FIRST_TIMER, INLINE, Note, SPILLED, START, Span};
use crate::table::{ConfigPtr, ModelTable, ParamFile, Seed, StatePtr};

pub const TABLE: ModelTable =
    ModelTable { configure, release, create, handle, copy, encode, decode, render, destroy };

/// Too long to travel inline.
const BALL: [u8; 40] = [7; 40];

struct Config {
    hold: u64,
    /// The delay of the channel out.
    flight: u64,
}

#[derive(Clone, Copy)]
struct State {
    random: u64,
    balls: u64,
}

extern "C" fn configure(
    setup: RStr<'_>,
    _: RSlice<'_, ParamFile<'_>>,
) -> RResult<ConfigPtr, RString> {
    let setup: Value = serde_json::from_str(&setup).unwrap_or_default();
    let (hold, output) = (setup["params"]["hold"].as_u64(), &setup["outputs"][0]);
    let known =
        setup["clock"]["tick"] == 1000 && setup["inputs"][0] == 1 && output["channels"] == 1;
    match (hold, output["least_delay"].as_u64()) {
        (Some(hold), Some(flight)) if known => {
            RResult::ROk(ConfigPtr(Box::into_raw(Box::new(Config { hold, flight })).cast()))
        }
        _ => {
            let refusal =
                json!({"path": ["hold"], "channel": null, "message": "no ticks", "help": "count"});
            RResult::RErr(refusal.to_string().into())
        }
    }
}

unsafe extern "C" fn release(config: ConfigPtr) {
    // SAFETY: `configure` boxed it.
    drop(unsafe { Box::from_raw(config.0.cast::<Config>().cast_mut()) });
}

fn boxed(state: State) -> StatePtr {
    StatePtr(Box::into_raw(Box::new(state)).cast())
}

unsafe fn state<'a>(state: StatePtr) -> &'a mut State {
    // SAFETY: `boxed` made it, and the host lends it to one call at a time.
    unsafe { &mut *state.0.cast() }
}

unsafe extern "C" fn create(_: ConfigPtr, seed: Seed) -> RResult<StatePtr, RString> {
    RResult::ROk(boxed(State { random: seed.low ^ seed.high, balls: 0 }))
}

unsafe extern "C" fn handle(config: ConfigPtr, pointer: StatePtr, call: &mut Call) {
    // SAFETY: both came from this table, and the payload and the name are readable in a call.
    let (config, state, payload, name) = unsafe {
        let payload = std::slice::from_raw_parts(call.payload, call.payload_len);
        let name = (call.host.name)(call.host.data, call.process);
        (&*config.0.cast::<Config>(), state(pointer), payload, name)
    };
    match call.entry {
        START => hold(config, call),
        END => note(call, Note::LOG, 0, 0, &format!("{name} caught {}", state.balls)),
        FIRST_TIMER if payload == [1] => {
            let spill = spill(call, &BALL);
            call.emits.push(Emit { len: SPILLED, spill, ..emit(0, 0) });
            note(call, Note::SET, 3, 0f64.to_bits(), "");
        }
        0 if payload == BALL => {
            state.balls += 1;
            state.random = state.random.wrapping_mul(6364136223846793005).wrapping_add(1);
            note(call, Note::COUNT, 0, 1, "");
            note(call, Note::COUNT, 0, 2, "twice");
            note(call, Note::RECORD, 1, ((state.random >> 61) as f64).to_bits(), "");
            note(call, Note::RECORD, 2, ((config.hold + config.flight) as f64).to_bits(), "");
            hold(config, call);
        }
        _ => note(call, Note::FAIL, 0, 0, "an event that nobody sent"),
    }
}

/// Sets the timer that passes the ball, and a second one that is cancelled.
fn hold(config: &Config, call: &mut Call) {
    for value in [1, 2] {
        let mut timer = Emit { len: 1, ..emit(FIRST_TIMER, config.hold) };
        timer.inline[0] = value;
        call.emits.push(timer);
    }
    let (value, due) = (call.serial + 1, call.now + config.hold);
    call.notes.push(Note { value, due, text: Span::default(), kind: Note::CANCEL, stat: 0 });
    note(call, Note::SET, 3, 1f64.to_bits(), "");
    note(call, Note::SHOW, 0, 0, "holding");
    note(call, Note::TRACE, 0, 0, "took the ball");
}

fn emit(port: u16, delay: u64) -> Emit {
    Emit {
        delay,
        channel: 0,
        priority: 0,
        inline: [0; INLINE],
        port,
        len: 0,
        spill: Span::default(),
    }
}

fn note(call: &mut Call, kind: u16, stat: u16, value: u64, text: &str) {
    let text = spill(call, text.as_bytes());
    call.notes.push(Note { value, due: 0, text, kind, stat });
}

fn spill(call: &mut Call, bytes: &[u8]) -> Span {
    let start = call.bytes.len() as u32;
    call.bytes.extend_from_copy_slice(bytes);
    Span { start, len: bytes.len() as u32 }
}

unsafe extern "C" fn copy(_: ConfigPtr, from: StatePtr, into: StatePtr) -> StatePtr {
    // SAFETY: both are states of this table, or `into` is null and left alone.
    unsafe {
        if into.0.is_null() {
            return boxed(*state(from));
        }
        *state(into) = *state(from);
    }
    into
}

unsafe extern "C" fn encode(_: ConfigPtr, pointer: StatePtr) -> RResult<RVec<u8>, RString> {
    // SAFETY: it is a state of this table.
    let State { random, balls } = *unsafe { state(pointer) };
    RResult::ROk([random.to_le_bytes(), balls.to_le_bytes()].concat().into())
}

unsafe extern "C" fn decode(_: ConfigPtr, bytes: RSlice<'_, u8>) -> RResult<StatePtr, RString> {
    let (&[random, balls], []) = bytes.as_slice().as_chunks() else {
        return RResult::RErr("a state has 16 bytes".into());
    };
    RResult::ROk(boxed(State {
        random: u64::from_le_bytes(random),
        balls: u64::from_le_bytes(balls),
    }))
}

unsafe extern "C" fn render(_: ConfigPtr, _: u16, payload: RSlice<'_, u8>) -> RString {
    json!({ "bytes": payload.len() }).to_string().into()
}

unsafe extern "C" fn destroy(state: StatePtr) {
    // SAFETY: `boxed` made it.
    drop(unsafe { Box::from_raw(state.0.cast::<State>()) });
}
