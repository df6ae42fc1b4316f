//! An exported plugin as a host sees it. It is a test of its own because loading a plugin silences
//! panics, and because it counts allocations.

#![allow(unsafe_code, clippy::undocumented_unsafe_blocks)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::{panic, ptr};

use abi_stable::library::{LibHeader, ROOT_MODULE_LOADER_NAME};
use abi_stable::std_types::{RStr, RVec};
use parsimony_abi::call::{Call, FIRST_TIMER, Host, Note, START};
use parsimony_abi::manifest::Manifest;
use parsimony_abi::table::{ConfigPtr, ModelTable, RootRef, Seed, StatePtr};
use parsimony_api::prelude::*;
use serde_json::json;

#[data]
struct Job {
    created: Time,
    hops: u8,
}

#[derive(Params)]
struct Settings {
    /// Time to serve a job.
    #[param(default = "exponential(1s)")]
    service: RandomDelay,
}

/// Serves jobs.
#[data]
#[derive(Default)]
struct Handled {
    recent: VecDeque<u8>,
}

#[model(params = Settings, name = "Server", icon = "M2 2h20", icon("busy") = "M2 2v20")]
impl Handled {
    /// Served jobs.
    #[output(optional)]
    const OUT: Output<Job>;
    #[stat(unit = "hops")]
    const HOPS: Tally;

    #[input("in")]
    fn arrive(&mut self, job: Job, cx: &mut Context<Self>) {
        self.recent.truncate(3);
        self.recent.push_front(job.hops);
        cx.record(Self::HOPS.label("all"), 1.0 / f64::from(job.hops));
        cx.trace(format_args!("{}", Unwanted));
        cx.schedule(&cx.params().service, Self::DEPART, ());
        cx.send(Self::OUT, job);
    }

    #[timer]
    fn depart(&mut self) {}
}

struct Unwanted;

impl std::fmt::Display for Unwanted {
    fn fmt(&self, _: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        panic!("formatted though no trace is taken")
    }
}

#[data]
#[derive(Default)]
struct Cycled;

#[model(params = Settings)]
impl Cycled {
    #[input]
    const IN: Input<Job>;
    #[output]
    const OUT: Output<Job>;

    #[cycle]
    async fn cycle(&mut self, cx: &mut Context<Self>) {
        let job = cx.receive(Self::IN).await;
        cx.hold(&cx.params().service).await;
        cx.send(Self::OUT, job);
    }
}

export_plugin!(Handled, Cycled);

fn root() -> RootRef {
    unsafe extern "Rust" {
        #[link_name = "_1as_0lib_1header_0root_bmodule_bloader"]
        safe static HEADER: LibHeader;
    }
    assert_eq!(ROOT_MODULE_LOADER_NAME, "_1as_0lib_1header_0root_bmodule_bloader");
    HEADER.init_root_module().unwrap()
}

struct Process {
    table: ModelTable,
    config: ConfigPtr,
    state: StatePtr,
    call: Call,
}

/// A job created at 1.5 s, with one hop.
const JOB: [u8; 9] = [0x00, 0x2f, 0x68, 0x59, 0, 0, 0, 0, 1];

impl Process {
    fn start(model: u32) -> Self {
        extern "C" fn name(_: *const (), _: u32) -> RStr<'static> {
            RStr::EMPTY
        }
        extern "C" fn extension(_: *const (), _: RStr<'_>) -> *const () {
            ptr::null()
        }
        let table = root().model()(model).unwrap();
        let setup = r#"{"inputs": [1], "outputs": [{"channels": 1}]}"#;
        let config = (table.configure)(setup.into(), Default::default()).unwrap();
        let state = unsafe { (table.create)(config, Seed { low: 1, high: 2 }) }.unwrap();
        let call = Call {
            now: 0,
            serial: 0,
            payload: ptr::null(),
            payload_len: 0,
            channel: 0,
            process: 0,
            wants: 0,
            entry: 0,
            emits: RVec::new(),
            notes: RVec::new(),
            bytes: RVec::new(),
            host: Host { data: ptr::null(), name, extension },
        };
        let mut process = Self { table, config, state, call };
        process.handle(START, &[]);
        process
    }

    /// Gives the message of its failure, if any.
    fn handle(&mut self, entry: u16, payload: &[u8]) -> Option<&str> {
        let call = &mut self.call;
        (call.entry, call.payload, call.payload_len) = (entry, payload.as_ptr(), payload.len());
        call.emits.clear();
        call.notes.clear();
        call.bytes.clear();
        unsafe { (self.table.handle)(self.config, self.state, call) };
        let failure = call.notes.last().filter(|note| note.kind == Note::FAIL)?;
        str::from_utf8(&call.bytes[failure.text.range()]).ok()
    }
}

thread_local!(static ALLOCATIONS: Cell<u64> = const { Cell::new(0) });

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        unsafe { System.dealloc(pointer, layout) }
    }
}

/// One test, since the plugin's panic hook is the whole program's here.
#[test]
fn a_host_can_run_the_plugin() {
    let usual_hook = panic::take_hook();
    let mut process = Process::start(0);
    let misuse = process.handle(0, &[0; 9]).map(String::from);
    panic::set_hook(usual_hook);
    let place =
        "statistic `hops` was given inf, which is not a finite number (at plugin-api/tests/abi.rs:";
    assert!(misuse.as_ref().is_some_and(|message| message.starts_with(place)), "{misuse:?}");

    the_manifest_holds_the_declarations();
    bytes_are_as_they_will_always_be();
    neither_style_allocates_for_an_event_or_a_save();
}

/// The manifest may gain fields, but keeps those that it had.
fn assert_keeps(now: &serde_json::Value, then: &serde_json::Value) {
    use serde_json::Value::{Array, Object};
    match (now, then) {
        (Object(now), Object(then)) => {
            then.iter().for_each(|(key, it)| assert_keeps(&now[key], it))
        }
        (Array(now), Array(then)) if now.len() == then.len() => {
            now.iter().zip(then).for_each(|(now, then)| assert_keeps(now, then));
        }
        _ => assert_eq!(now, then),
    }
}

fn the_manifest_holds_the_declarations() {
    let manifest: Manifest = serde_json::from_str(&root().manifest()().unwrap()).unwrap();
    assert_eq!((&*manifest.name, &*manifest.version), ("abi", env!("CARGO_PKG_VERSION")));
    let job = "{created:Time,hops:u8}";
    assert_keeps(
        &serde_json::to_value(&manifest.models[0]).unwrap(),
        &json!({
            "name": "Server",
            "doc": "Serves jobs.",
            "params": [{
                "name": "service", "doc": "Time to serve a job.", "kind": "random duration",
                "required": false, "default": "\"exponential(1s)\"", "file": false,
                "processes": false, "channels": null, "fields": [],
            }],
            "inputs": [{ "name": "in", "doc": "", "message": "Job", "shape": job, "channels": "any" }],
            "outputs": [{
                "name": "out", "doc": "Served jobs.", "message": "Job", "shape": job,
                "channels": "at-most-one",
            }],
            "timers": [{ "name": "depart", "shape": "()" }],
            "icon": "M2 2h20",
            "state_icons": { "busy": "M2 2v20" },
            "stats": [{ "name": "hops", "doc": "", "kind": "tally", "unit": "hops" }],
            "state": "{rng:({state:u128}),state:{recent:[u8]}}",
        }),
    );
    // Stored checkpoints are read only while this stays as it is.
    let short = ["u8"; 24].join(",");
    let letter = format!(
        "{{number:u64,arrived:Time,port:u16,channel:u32,short:({short}),len:u64,long:?[u8]}}"
    );
    let question = "<Hold:()|Receive:()|ReceiveWithin:()|TryReceive:()|Count:()|Stop:()>";
    let journal = format!(
        "{{body:{{rng:({{state:u128}}),state:()}},began:Time,\
         answers:[{{question:{question},at:Time,value:u64}}],taken:[{letter}],\
         waiting:?{question},timer:?{{due:Time,serial:u64}},\
         mailbox:{{queues:[{{letters:[{letter}],reported:?u64}}],arrivals:u64}}}}+in:{job}"
    );
    assert_eq!(manifest.models[1].state.0, journal);
    assert!(root().model()(2).is_none());
}

fn bytes_are_as_they_will_always_be() {
    let mut process = Process::start(0);
    assert_eq!(process.handle(0, &JOB), None);
    let Process { table, config, state, call } = &process;
    let [timer, message] = call.emits[..] else { panic!("expected two events") };
    assert_eq!((timer.port, timer.delay, timer.len), (FIRST_TIMER, 359_947_205, 0));
    assert_eq!((message.port, message.len, &message.inline[..9]), (0, 9, &JOB[..]));
    unsafe {
        assert_eq!((table.render)(*config, 0, JOB[..].into()), r#"{"created":1.5,"hops":1}"#);
        let bytes = (table.encode)(*config, *state).unwrap();
        let decoded = (table.decode)(*config, bytes[..].into()).unwrap();
        assert_eq!((table.encode)(*config, decoded).unwrap(), bytes);
        assert!((table.decode)(*config, bytes[..bytes.len() - 1].into()).is_err());
        (table.destroy)(decoded);
    }
    assert!(process.handle(0, &JOB[..3]).unwrap().starts_with("a `Job` cannot be read back"));
}

fn neither_style_allocates_for_an_event_or_a_save() {
    for model in [0, 1] {
        let (mut process, mut saved) = (Process::start(model), StatePtr(ptr::null_mut()));
        let mut allocations_in_100_jobs = || {
            let before = ALLOCATIONS.get();
            for _ in 0..100 {
                assert_eq!(process.handle(0, &JOB), None);
                saved = unsafe { (process.table.copy)(process.config, process.state, saved) };
                assert_eq!(process.handle(FIRST_TIMER, &[]), None);
            }
            ALLOCATIONS.get() - before
        };
        assert_ne!(allocations_in_100_jobs(), 0, "buffers grow at first");
        assert_eq!(allocations_in_100_jobs(), 0, "model {model}");
    }
}
