use parsimony_api::prelude::*;

#[derive(Clone)]
struct Plain;

#[derive(Params)]
struct Settings {
    odd: Plain, // error: `Plain` cannot be a parameter
    #[param(min = 1)]
    delay: Duration, // error: apply to numbers
}

#[data]
#[derive(Default)]
struct Other;

#[model]
impl Other {
    #[output]
    const OUT: Output<u32>;
}

#[data]
struct Server;

#[model(params = Settings)]
impl Server { // error: Default
    #[output]
    const OUT: Output<u32>;
    #[output]
    const ODD: Output<Plain>; // error: `Plain` cannot be saved or sent
    #[stat]
    const WAIT: DurationTally;

    #[input]
    fn strange(&mut self, message: Plain) {} // error: `Plain` cannot be saved or sent

    #[timer]
    fn depart(&mut self, job: u32) -> u32 { // error: a handler returns nothing or `Result`
        job
    }

    #[setup]
    fn setup(params: &mut u32, _: &Setup<Self>) -> Result<(), ParamError> { // error: mismatched
        Ok(())
    }

    #[start]
    fn start(&mut self, cx: &mut Context<Self>) {
        cx.send(Self::OUT, "text"); // error: mismatched types
        cx.send(Other::OUT, 1); // error: mismatched types
        cx.schedule(1.5, Self::DEPART, 1); // error: is not a delay
        cx.schedule(Duration::ZERO, Self::DEPART, ()); // error: mismatched types
        cx.record(Self::WAIT, 1.5f64); // error: DurationTally
        cx.count(Self::WAIT); // error: Counter
        cx.hold(Duration::ZERO); // error: hold
    }
}

export_plugin!(Other, Plain); // error: `Plain` is not a model
