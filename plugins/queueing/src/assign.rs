//! Where a job changes its class, priority or attributes.

use parsimony_api::Value;
use parsimony_api::icons;
use parsimony_api::prelude::*;

use crate::class::{ByClass, Class, Entry, SeenClasses};
use crate::handover::{Relay, Room};
use crate::job::{Attribute, Job, Tags};
use crate::tags::Attributes;
use crate::weights::Weights;

impl Entry for Weights<Class> {
    fn is_one(table: Value<'_>) -> bool {
        table.entries().into_iter().flatten().any(|(_, weight)| weight.as_f64().is_some())
    }
}

#[derive(Params)]
pub struct Settings {
    /// The new class. A table by the old class changes only the classes that it names.
    class: Option<ByClass<Weights<Class>>>,
    /// The new priority. A table is by the new class.
    priority: Option<ByClass<i32>>,
    /// Attributes to set.
    #[param(default = {})]
    attributes: Attributes,
    /// Numbers to add to attributes, which start at 0.
    #[param(default = {})]
    add: BTreeMap<String, f64>,
}

/// Changes each job's class, priority or attributes, and sends it on at once.
#[data]
#[derive(Default)]
pub struct Assign {
    old_classes: SeenClasses,
    new_classes: SeenClasses,
}

#[model(params = Settings, icon = icons::TAG)]
impl Assign {
    /// The changed jobs.
    #[output]
    const OUT: Output<Job>;
    #[output(answers = Self::ARRIVE)]
    const ROOM: Output<Room>;
    /// Jobs sent on, by their new class.
    #[stat]
    const ASSIGNED: Counter;

    #[setup]
    fn setup(params: &mut Settings, setup: &Setup<Self>) -> Result<(), ParamError> {
        if params.priority.is_some() {
            setup.supplies("priority");
        }
        RELAY.set_up(setup);
        Ok(())
    }

    #[start]
    fn start(&mut self, cx: &mut Context<Self>) {
        cx.show("ready");
    }

    /// Jobs to change.
    #[input("in")]
    fn arrive(&mut self, mut job: Job, cx: &mut Context<Self>) -> Result {
        self.old_classes.add(job.class());
        job.retag(|tags| Self::change(tags, cx))?;
        self.new_classes.add(job.class());
        job.count(Self::ASSIGNED, cx);
        RELAY.pass(job, 0, cx);
        Ok(())
    }

    #[input(answers = Self::OUT)]
    fn answer(&mut self, room: Room, cx: &mut Context<Self>) -> Result {
        RELAY.pass_back(room, cx)
    }

    #[end]
    fn end(&mut self, cx: &mut Context<Self>) {
        let Settings { class, priority, .. } = cx.params();
        self.old_classes.warn_of_unmatched("class", class.iter().flat_map(ByClass::classes), cx);
        let prioritised = priority.iter().flat_map(ByClass::classes);
        self.new_classes.warn_of_unmatched("priority", prioritised, cx);
    }

    fn change(tags: &mut Tags, cx: &mut Context<Self>) -> Result {
        let params = cx.params();
        if let Some(classes) = params.class.as_ref().and_then(|class| class.of(&tags.class)) {
            tags.class.clone_from(&classes.pick(cx.rng()).0);
        }
        tags.mark(&params.attributes, params.priority.as_ref(), cx);
        for (name, step) in &params.add {
            let sum = match tags.attribute(name) {
                None => *step,
                Some(Attribute::Number(number)) => number + step,
                Some(Attribute::Word(word)) => {
                    return Err(format!("`add` needs a number, but `{name}` is `{word}`").into());
                }
            };
            tags.set_attribute(name, Attribute::Number(sum));
        }
        Ok(())
    }
}

const RELAY: Relay<Assign> = Relay { out: Assign::OUT, below: Assign::ANSWER, above: Assign::ROOM };
