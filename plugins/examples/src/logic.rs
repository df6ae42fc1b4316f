//! Digital logic: gates, random inputs, and probes that read a word. A channel is a wire. It starts
//! at 0, carries each change of its value, and its delay is that of the gate that drives it.

use parsimony_api::prelude::*;

/// The values of the wires into a port, with that of channel `i` in bit `i`.
#[data]
#[derive(Copy, Default)]
struct Wires(u64);

impl Wires {
    fn check(channels: usize) -> Result<(), ParamError> {
        if channels > u64::BITS as usize {
            return Err(ParamError::new(format!("`in` takes at most 64 channels, not {channels}")));
        }
        Ok(())
    }

    fn set(&mut self, channel: usize, value: bool) {
        self.0 = self.0 & !(1 << channel) | u64::from(value) << channel;
    }
}

#[derive(Params)]
enum Function {
    And,
    Nand,
    Or,
    Nor,
    Xor,
    Xnor,
}

#[derive(Params)]
pub struct GateSettings {
    /// What it computes of all its inputs. With one input, `nor` is an inverter.
    function: Function,
    #[param(skip)]
    inputs: u32,
}

impl GateSettings {
    fn output(&self, inputs: Wires) -> bool {
        let ones = inputs.0.count_ones();
        match self.function {
            Function::And => ones == self.inputs,
            Function::Nand => ones != self.inputs,
            Function::Or => ones != 0,
            Function::Nor => ones == 0,
            Function::Xor => !ones.is_multiple_of(2),
            Function::Xnor => ones.is_multiple_of(2),
        }
    }
}

/// A logic gate. Inputs that change at one instant change its output at most once.
#[data]
#[derive(Default)]
pub struct Gate {
    inputs: Wires,
    output: bool,
    /// Whether `evaluate` is pending.
    stale: bool,
}

#[model(params = GateSettings)]
impl Gate {
    /// Each change of its value, which starts at 0. The channel's delay is the gate's.
    #[output(many)]
    const OUT: Output<bool>;
    /// Changes of its output.
    #[stat]
    const TRANSITIONS: Counter;

    #[setup]
    fn setup(params: &mut GateSettings, setup: &Setup<Self>) -> Result<(), ParamError> {
        let inputs = setup.channels(Self::CHANGE);
        params.inputs = inputs as u32;
        Wires::check(inputs)
    }

    #[start]
    fn start(&mut self, cx: &mut Context<Self>) {
        self.evaluate(cx);
    }

    /// A channel for each of up to 64 inputs.
    #[input("in")]
    fn change(&mut self, value: bool, cx: &mut Context<Self>) {
        self.inputs.set(cx.channel(), value);
        if !self.stale && cx.params().output(self.inputs) != self.output {
            // A timer without delay runs after the other inputs of this instant.
            self.stale = true;
            cx.schedule(Duration::ZERO, Self::EVALUATE, ());
        }
    }

    #[timer]
    fn evaluate(&mut self, cx: &mut Context<Self>) {
        self.stale = false;
        let output = cx.params().output(self.inputs);
        if output != self.output {
            self.output = output;
            cx.count(Self::TRANSITIONS);
            cx.send(Self::OUT, output);
        }
    }
}

#[derive(Params)]
pub struct Clocked {
    /// The clock's period.
    period: Duration,
}

impl Clocked {
    fn check(&self) -> Result<(), ParamError> {
        if self.period == Duration::ZERO {
            return Err(ParamError::new("must be more than 0").at("period"));
        }
        Ok(())
    }
}

/// Drives a wire with a random bit, which it draws at the start of each period.
#[data]
#[derive(Default)]
pub struct RandomBit {
    value: bool,
}

#[model(params = Clocked)]
impl RandomBit {
    /// Each change of its value, which starts at 0.
    #[output(many)]
    const OUT: Output<bool>;

    #[setup]
    fn setup(params: &mut Clocked, _: &Setup<Self>) -> Result<(), ParamError> {
        params.check()
    }

    #[start]
    fn start(&mut self, cx: &mut Context<Self>) {
        self.tick(cx);
    }

    #[timer]
    fn tick(&mut self, cx: &mut Context<Self>) {
        if cx.rng().random() {
            self.value = !self.value;
            cx.send(Self::OUT, self.value);
        }
        cx.schedule(cx.params().period, Self::TICK, ());
    }
}

#[data]
struct Reading {
    value: u64,
}

/// Reads its wires as a binary number at the end of each period.
#[data]
#[derive(Default)]
pub struct Probe {
    inputs: Wires,
}

#[model(params = Clocked)]
impl Probe {
    /// The numbers read.
    #[stat]
    const VALUE: Tally;
    /// One row for each period.
    #[record]
    const READING: Record<Reading>;

    #[setup]
    fn setup(params: &mut Clocked, setup: &Setup<Self>) -> Result<(), ParamError> {
        params.check()?;
        Wires::check(setup.channels(Self::CHANGE))
    }

    #[start]
    fn start(&mut self, cx: &mut Context<Self>) {
        cx.schedule(cx.params().period, Self::READ, ());
    }

    /// A channel for each of up to 64 bits, the least significant first.
    #[input("in")]
    fn change(&mut self, value: bool, cx: &mut Context<Self>) {
        self.inputs.set(cx.channel(), value);
    }

    #[timer(priority = -1)]
    fn read(&mut self, cx: &mut Context<Self>) {
        cx.record(Self::VALUE, self.inputs.0 as f64);
        cx.emit(Self::READING, Reading { value: self.inputs.0 });
        cx.schedule(cx.params().period, Self::READ, ());
    }
}
