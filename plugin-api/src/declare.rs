//! Gathers a model's declarations into its part of the manifest.

use std::any::type_name;

use parsimony_abi::call::FIRST_TIMER;
use parsimony_abi::manifest::{Arity, ModelInfo, PortInfo, RecordInfo, StatInfo, Stops, TimerInfo};

use crate::model::Runner;
use crate::resource::Store;
use crate::shape::{Role, Traced, trace};
use crate::task::{Alarm, TaskKind};
use crate::{Data, Input, Model, Output, Param, Record, Result, Stat, Timer};

/// Gives a state without `#[data]` the constant in which that macro leaves its doc comment.
pub trait Undocumented {
    const PARSIMONY_DOC: &str = "";
}

impl<T> Undocumented for T {}

pub struct Declaration {
    info: ModelInfo,
    problems: Vec<String>,
}

impl Declaration {
    pub fn new(name: &str, doc: &str) -> Self {
        let info = ModelInfo { name: name.into(), doc: doc.into(), ..ModelInfo::default() };
        Self { info, problems: Vec::new() }
    }

    pub fn input<T: Data, M>(&mut self, _: Input<T, M>, name: &str, doc: &str, channels: Arity) {
        let port = self.port::<T>(name, doc, channels);
        self.info.inputs.push(port);
    }

    pub fn output<T: Data, M>(&mut self, _: Output<T, M>, name: &str, doc: &str, channels: Arity) {
        let port = self.port::<T>(name, doc, channels);
        self.info.outputs.push(port);
    }

    /// Makes an input take the answers that come back up an output's channels.
    pub fn input_answers<T, U, M>(&mut self, input: Input<T, M>, output: Output<U, M>) {
        self.info.inputs[usize::from(input.index)].answers = Some(output.index);
    }

    /// Makes an output answer the channels into an input.
    pub fn output_answers<T, U, M>(&mut self, output: Output<T, M>, input: Input<U, M>) {
        self.info.outputs[usize::from(output.index)].answers = Some(input.index);
    }

    pub fn timer<T: Data, M>(&mut self, _: Timer<T, M>, name: &str) {
        let Traced { shape, schema } =
            self.trace::<T>(Role::Payload, &format!("the value of timer `{name}`"));
        self.info.timers.push(TimerInfo { name: name.into(), shape, schema: Some(schema) });
    }

    /// Declares the timer that ends a cycle's holds and timeouts.
    pub fn cycle(&mut self) {
        self.timer(Timer::<(), ()>::declared(FIRST_TIMER), "resume");
    }

    /// Declares a kind of task, and the timer that ends its holds.
    pub fn task<T: Data, M>(&mut self, _: TaskKind<T, M>, name: &str) {
        self.trace::<T>(Role::State, &format!("the value of task `{name}`"));
        self.timer(Timer::<Alarm, ()>::declared(FIRST_TIMER), name);
    }

    pub fn store<T: Data, M>(&mut self, _: Store<T, M>, name: &str) {
        self.trace::<T>(Role::State, &format!("an item of store `{name}`"));
    }

    pub fn stat<M, S: Stat<M>>(&mut self, _: S, name: &str, doc: &str, unit: Option<&str>) {
        let (name, doc, unit) = (name.into(), doc.into(), unit.map(Into::into));
        self.info.stats.push(StatInfo { name, doc, kind: S::KIND, unit });
    }

    pub fn record<T: Data, M>(&mut self, _: Record<T, M>, name: &str, doc: &str) {
        let row = self.trace::<T>(Role::Payload, &format!("the row of record `{name}`"));
        match crate::record::columns(&row.schema) {
            Ok(columns) => {
                self.info.records.push(RecordInfo { name: name.into(), doc: doc.into(), columns });
            }
            Err(problem) => self.problems.push(format!("for record `{name}`, {problem}")),
        }
    }

    /// Lets its processes stop the run: all, or those that are given a parameter.
    pub fn stops(&mut self, param: Option<&str>) {
        self.info.stops = param.map_or(Stops::Always, |name| Stops::WithParam(name.into()));
    }

    /// Gives the model its icon, or one for a state that it shows.
    pub fn icon(&mut self, state: Option<&str>, path: &str) {
        if !crate::icons::is_path(path) {
            self.problems.push(format!(
                "the icon `{path:.40}` is neither one of `parsimony_api::icons` nor the data of an \
                 SVG path, such as \"M4 4h16v16H4z\", of at most 4,096 characters"
            ));
        }
        match state {
            Some(state) => drop(self.info.state_icons.insert(state.into(), path.into())),
            None => self.info.icon = Some(path.into()),
        }
    }

    fn port<T: Data>(&mut self, name: &str, doc: &str, channels: Arity) -> PortInfo {
        let Traced { shape, schema } =
            self.trace::<T>(Role::Payload, &format!("the message of port `{name}`"));
        let (name, doc, message) = (name.into(), doc.into(), short_name(type_name::<T>()));
        PortInfo { name, doc, message, shape, schema: Some(schema), channels, answers: None }
    }

    fn trace<T: Data>(&mut self, role: Role, what: &str) -> Traced {
        trace::<T>(role).unwrap_or_else(|problem| {
            self.problems.push(format!("{what} cannot be stored: {problem}"));
            Traced::default()
        })
    }

    fn check_answers(&mut self) {
        let ModelInfo { inputs, outputs, .. } = &self.info;
        for (ports, opposite) in [(inputs, outputs), (outputs, inputs)] {
            for (index, port) in ports.iter().enumerate() {
                let Some(answered) = port.answers.map(|it| &opposite[usize::from(it)]) else {
                    continue;
                };
                let (name, of) = (&port.name, &answered.name);
                let is_rival =
                    |it: &&PortInfo| it.answers == port.answers && it.message == port.message;
                if answered.answers.is_some() {
                    self.problems
                        .push(format!("`{name}` answers `{of}`, which is itself for answers"));
                } else if let Some(PortInfo { name: rival, .. }) =
                    ports[..index].iter().find(is_rival)
                {
                    self.problems.push(format!(
                        "`{rival}` and `{name}` both answer `{of}` with a `{}`; give each a type of its own",
                        port.message
                    ));
                }
            }
        }
    }
}

pub(crate) fn describe<M: Model>() -> Result<ModelInfo> {
    let mut model = M::declare();
    let mut state = model.trace::<<M::Runner as Runner<M>>::Saved>(Role::State, "the state");
    if M::Runner::HOLDS_MESSAGES {
        state.shape.0 += &model.info.held_messages();
    }
    (model.info.state, model.info.state_schema) = (state.shape, Some(state.schema));
    model.check_answers();
    model.info.replays = M::Runner::REPLAYS;
    model.info.params = M::Params::fields();
    for param in &model.info.params {
        let name = &param.name;
        if let Some(port) = param.channels.as_deref().filter(|port| !M::OUTPUTS.contains(port)) {
            model.problems.push(format!("parameter `{name}` names `{port}`, which is no output"));
        }
    }
    if let Stops::WithParam(name) = &model.info.stops
        && !model.info.params.iter().any(|param| param.name == *name)
    {
        model.problems.push(format!("`stops` names `{name}`, which is no parameter"));
    }
    match model.problems.first() {
        Some(problem) => Err(format!("in model `{}`, {problem}", model.info.name).into()),
        None => Ok(model.info),
    }
}

/// A type's name without module paths: `Vec<Job>` for `alloc::vec::Vec<shop::Job>`.
pub(crate) fn short_name(full: &str) -> String {
    let mut short = String::new();
    for part in full.split("::") {
        short.truncate(short.trim_end_matches(|c: char| c.is_alphanumeric() || c == '_').len());
        short.push_str(part);
    }
    short
}
