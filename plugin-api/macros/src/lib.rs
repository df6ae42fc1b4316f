//! The macros of `parsimony-api`. Use them through that crate.

mod data;
mod model;
mod params;
mod text;

use proc_macro::TokenStream;

/// Makes a type fit to be a state, a message or a timer's value.
///
/// It derives `Clone`, `Serialize` and `Deserialize`, and the crate needs no dependency on serde.
/// For a struct, `clone_from` goes field by field, so Time Warp saves a state with lists in it
/// without allocating. Put it above any `#[derive(…)]`.
#[proc_macro_attribute]
pub fn data(arguments: TokenStream, item: TokenStream) -> TokenStream {
    finish(data::expand(arguments.into(), item.into()))
}

/// Makes a type a model, from the declarations in its `impl` block.
///
/// `#[model(params = Settings)]` names its parameters, and `name = "…"` replaces the type's name.
/// `stops` lets it call `cx.stop_run()`, and `stops = "limit"` only where that parameter is given.
/// `icon = icons::QUEUE` is what diagrams draw for it, and `icon("down") = …` while it shows that state.
///
/// | declaration | meaning |
/// |---|---|
/// | `#[output] const OUT: Output<Job>;` | an output, named `out` |
/// | `#[input] fn arrive(&mut self, job: Job, cx: &mut Context<Self>)` | an input and its handler; also declares `Self::ARRIVE` |
/// | `#[timer] fn depart(&mut self, job: Job, cx: &mut Context<Self>)` | a timer and its handler; also declares `Self::DEPART` |
/// | `#[stat] const WAIT: DurationTally;` | a `Counter`, `Tally`, `DurationTally` or `Level` |
/// | `#[record] const VISIT: Record<Visit>;` | a kind of record, named `visit`, for `cx.emit` |
/// | `#[cycle] async fn cycle(&mut self, cx: &mut Context<Self>)` | process style: it is run again and again, in place of handlers |
/// | `#[task] async fn visit(job: Job, cx: &Task<Self>)` | a kind of task; also declares `Self::VISIT` |
/// | `#[resource(capacity = 2)] const DESKS: Resource;` | a `Resource`, `Container` or `Store<T>` for tasks, and its statistics |
/// | `#[input] const IN: Input<Job>;` | an input that the cycle or a task receives from |
/// | `#[start]`, `#[end]` on `fn(&mut self, cx: &mut Context<Self>)` | hooks at the start and the end of a run |
/// | `#[setup] fn(params: &mut Settings, setup: &Setup<Self>) -> Result<(), ParamError>` | checks and completes the parameters |
/// | `#[new] fn(params: &Settings, setup: &Setup<Self>) -> Self` | makes the first state, in place of `Default` |
///
/// A port, timer, statistic or record takes another name as its first option: `#[input("in")]`. A port
/// takes `one` channel (an output's default), `optional` (at most one), `at_least_one` or `many`
/// (an input's default). A timer or a cycle takes `priority = -1`, and a statistic
/// `unit = "bit/s"`. A cycle's input takes `level = Self::QUEUE`, a level that then follows the
/// number of its waiting messages.
///
/// An output with `answers = Self::ARRIVE` sends back up the channels into that input, and an input
/// with `answers = Self::OUT` takes what comes back up that output's; see `Setup::ask`.
///
/// A task takes `priority = -1`, and `start` or `start = params.machines` to have one or so many at
/// the start. A resource takes `capacity`, `initial` and `count`, which may use `params` too, and
/// `preemptive` and `unit`.
///
/// A handler may leave out the value if it is `()`, and the context if it needs none. It returns
/// nothing or a `Result`.
#[proc_macro_attribute]
pub fn model(arguments: TokenStream, item: TokenStream) -> TokenStream {
    finish(model::expand(arguments.into(), item.into()))
}

/// Declares parameters: a struct is a table of them, and an enum a choice among kebab-case names.
///
/// A field's doc comment describes it. It is required unless it is an `Option` or has a default.
///
/// | `#[param(…)]` | meaning |
/// |---|---|
/// | `default = 1`, `default = "2s"`, `default = []`, `default = {}` | the default, as a topology would write it |
/// | `min = 0`, `above = 0`, `max = 1` | limits on a number, or on each of a list |
/// | `name = "in"` | the key or the choice, if it is not the Rust name |
/// | `channels = "port"` | a `PerChannel<T>`, read from each channel out of that output |
/// | `skip` | not a parameter: `Default::default()`, for `#[setup]` to fill in |
#[proc_macro_derive(Params, attributes(param))]
pub fn derive_params(item: TokenStream) -> TokenStream {
    finish(params::expand(item.into()))
}

fn finish(expansion: syn::Result<proc_macro2::TokenStream>) -> TokenStream {
    expansion.unwrap_or_else(syn::Error::into_compile_error).into()
}
