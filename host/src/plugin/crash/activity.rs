//! What each thread has asked a plugin to do, kept where a signal handler can read it.

use std::cell::Cell;
use std::fmt::{self, Write};
use std::ptr;

use parsimony_abi::call::{Call, END, FIRST_TIMER, START};

use crate::plugin::{Config, Model};

/// A call into a plugin other than a handler or a hook.
pub enum Chore<'a> {
    /// Opening the library that came from this origin.
    Load(&'a str),
    /// What a model is doing: "copying a state".
    Model(&'a Model, &'static str),
}

/// Each pointer is set only while what it points at is borrowed.
struct Activity {
    handler: Cell<*const Config>,
    /// Meaningful only while `handler` is set.
    call: Cell<*const Call>,
    chore: Cell<*const Chore<'static>>,
    process: Cell<*const &'static str>,
    /// Whether the thread runs events that may have to be undone.
    speculative: Cell<bool>,
}

/// Tells one call of a handler or a hook from the next: its process, time, serial and entry.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct CallId(u32, u64, u64, u16);

const SPECULATIVE: &str = ". The event was speculative: Time Warp may have run it on a state that \
    the true order of events never makes. The `sequential` engine and the conservative ones \
    (`-cmb`, `-win`) never do that";

thread_local! {
    static ACTIVITY: Activity = const {
        Activity {
            handler: Cell::new(ptr::null()),
            call: Cell::new(ptr::null()),
            chore: Cell::new(ptr::null()),
            process: Cell::new(ptr::null()),
            speculative: Cell::new(false),
        }
    };
}

/// Runs a handler or a hook. It costs three stores.
#[inline(always)]
pub fn handling(config: &Config, call: &mut Call, run: impl FnOnce(&mut Call)) {
    ACTIVITY.with(|activity| {
        activity.call.set(call);
        activity.handler.set(config);
    });
    run(call);
    ACTIVITY.with(|activity| activity.handler.set(ptr::null()));
}

#[inline(always)]
pub fn during<T>(chore: Chore<'_>, run: impl FnOnce() -> T) -> T {
    ACTIVITY.with(|activity| lend(&activity.chore, ptr::from_ref(&chore).cast(), run))
}

/// Names the process whose state is created, saved or read by `run`, in case that crashes.
pub fn on_behalf_of<T>(process: &str, run: impl FnOnce() -> T) -> T {
    ACTIVITY.with(|activity| lend(&activity.process, ptr::from_ref(&process).cast(), run))
}

#[inline(always)]
fn lend<P, T>(cell: &Cell<*const P>, pointer: *const P, run: impl FnOnce() -> T) -> T {
    struct Clear<'a, P>(&'a Cell<*const P>);

    impl<P> Drop for Clear<'_, P> {
        #[inline(always)]
        fn drop(&mut self) {
            self.0.set(ptr::null());
        }
    }

    cell.set(pointer);
    let _clear = Clear(cell);
    run()
}

pub(super) fn in_plugin() -> bool {
    ACTIVITY.with(|activity| !activity.handler.get().is_null() || !activity.chore.get().is_null())
}

pub(super) fn set_speculative(speculative: bool) {
    ACTIVITY.with(|activity| activity.speculative.set(speculative));
}

/// The handler or hook that this thread is running, if any.
pub(super) fn current_call() -> Option<CallId> {
    ACTIVITY.with(|activity| {
        // SAFETY: while `handler` is set, `call` is borrowed by a frame below this one.
        let call = (!activity.handler.get().is_null()).then(|| unsafe { &*activity.call.get() })?;
        Some(CallId(call.process, call.now, call.serial, call.entry))
    })
}

/// Says whom a `mishap` such as "crashed with an abort" befell on this thread, without allocating.
pub(super) fn describe(mishap: fmt::Arguments<'_>, out: &mut impl Write) -> fmt::Result {
    // SAFETY: a pointer that is set is borrowed by a frame below this one on the same thread.
    let (handler, chore, process) = ACTIVITY.with(|it| unsafe {
        let handler = it.handler.get().as_ref().map(|config| (config, &*it.call.get()));
        (handler, it.chore.get().as_ref(), it.process.get().as_ref())
    });
    match (handler, chore) {
        (Some((config, call)), _) => {
            // SAFETY: the function and its data are the host's own, and the call is under way.
            let process = unsafe { (call.host.name)(call.host.data, call.process) };
            culprit(&config.model, Some(process.as_str()), out)?;
            write!(out, " {mishap} at {} s, in ", config.clock.seconds(call.now))?;
            entry(&config.model, call.entry, out)?;
            let is_event = ![START, END].contains(&call.entry);
            let speculative = is_event && ACTIVITY.with(|activity| activity.speculative.get());
            out.write_str(if speculative { SPECULATIVE } else { "" })
        }
        (None, Some(Chore::Model(model, doing))) => {
            culprit(model, process.copied(), out)?;
            write!(out, " {mishap} while {doing}")
        }
        (None, Some(Chore::Load(origin))) => {
            write!(out, "the plugin `{origin}` {mishap} while it was loaded")
        }
        (None, None) => write!(
            out,
            "parsimony {mishap} outside any call of a model; a model that starts \
             threads or has unsafe code may still be the cause"
        ),
    }
}

fn culprit(model: &Model, process: Option<&str>, out: &mut impl Write) -> fmt::Result {
    let Model { plugin, build, info, .. } = model;
    match process {
        Some(process) => write!(out, "process `{process}`")?,
        None => out.write_str("a process")?,
    }
    write!(out, " (model `{plugin}.{}` of plugin `{plugin}` {build})", info.name)
}

fn entry(model: &Model, entry: u16, out: &mut impl Write) -> fmt::Result {
    let (kind, name) = match entry {
        START => return out.write_str("its start hook"),
        END => return out.write_str("its end hook"),
        FIRST_TIMER.. => {
            ("timer", model.info.timers.get(usize::from(entry - FIRST_TIMER)).map(|it| &it.name))
        }
        _ => ("input", model.info.inputs.get(usize::from(entry)).map(|it| &it.name)),
    };
    write!(out, "{kind} `{}`", name.map_or("?", String::as_str))
}
