//! Models as they were written for `parsimony-api` 1.0.0, which every later 1.x must compile to
//! the same behaviour. Never edit this file.

use parsimony_api::prelude::*;

export_plugin!(Maker, Labourer);

#[data]
#[derive(Copy, PartialEq)]
enum Grade {
    Plain,
    Urgent { within: Duration },
}

#[data]
struct Order {
    number: u64,
    placed: Time,
    grade: Grade,
    note: Option<String>,
}

#[derive(Params)]
enum Policy {
    InTurn,
    ByLot,
}

#[derive(Params)]
struct MakerSettings {
    /// Time between orders.
    gap: RandomDelay,
    #[param(default = "in-turn")]
    policy: Policy,
    #[param(default = 0.25, min = 0, max = 1)]
    urgent: f64,
    #[param(default = "4s", name = "patience")]
    timeout: Duration,
    #[param(default = [])]
    skipped: Vec<u64>,
    limit: Option<u64>,
    notes: Option<DataFile>,
    #[param(skip)]
    workers: usize,
}

/// Places orders, and gives up on those that take too long.
#[data]
struct Maker {
    next: u64,
    open: BTreeMap<u64, TimerHandle>,
    recent: VecDeque<f64>,
}

#[model(params = MakerSettings)]
impl Maker {
    #[output(at_least_one)]
    const OUT: Output<Order>;
    #[stat]
    const PLACED: Counter;
    #[stat]
    const LATE: Counter;
    #[stat]
    const OPEN: Level;
    #[stat(unit = "pieces")]
    const SIZE: Tally;
    #[stat]
    const TRIP: DurationTally;

    #[setup]
    fn setup(params: &mut MakerSettings, setup: &Setup<Self>) -> Result<(), ParamError> {
        params.workers = setup.channels(Self::OUT);
        Ok(())
    }

    #[new]
    fn new(params: &MakerSettings, _: &Setup<Self>) -> Self {
        let next = params.notes.as_ref().map_or(0, |file| file.bytes().len() as u64);
        Self { next, open: BTreeMap::new(), recent: VecDeque::new() }
    }

    #[start]
    fn start(&mut self, cx: &mut Context<Self>) {
        cx.show("open");
        cx.schedule(Duration::ZERO, Self::PLACE, ());
    }

    #[timer]
    fn place(&mut self, cx: &mut Context<Self>) {
        let (params, number) = (cx.params(), self.next);
        self.next += 1 + u64::from(params.skipped.contains(&number));
        let worker = match params.policy {
            Policy::InTurn => number as usize % params.workers,
            Policy::ByLot => cx.rng().random_range(0..params.workers),
        };
        let is_urgent = cx.rng().random_bool(params.urgent);
        let grade = if is_urgent { Grade::Urgent { within: params.timeout } } else { Grade::Plain };
        let order = Order { number, placed: cx.now(), grade, note: is_urgent.then(|| cx.name()) };
        let packing = cx.least_delay(Self::OUT).mul_f64(0.5);
        cx.send(Self::OUT.channel(worker).after(packing).priority(-1), order);
        self.open.insert(number, cx.schedule(params.timeout, Self::EXPIRE, number));
        cx.count(Self::PLACED.label(if is_urgent { "urgent" } else { "plain" }));
        cx.set(Self::OPEN, self.open.len());
        if params.limit.is_none_or(|limit| self.next < limit) {
            cx.schedule(&params.gap, Self::PLACE, ());
        }
    }

    #[timer(priority = 1)]
    fn expire(&mut self, number: u64, cx: &mut Context<Self>) -> Result {
        self.open.remove(&number).ok_or("a cancelled timer fired")?;
        cx.add(Self::LATE, 1);
        cx.trace(format_args!("order {number} is late"));
        Ok(())
    }

    #[input("done", many)]
    fn finish(&mut self, order: Order, cx: &mut Context<Self>) {
        if let Some(timer) = self.open.remove(&order.number) {
            cx.cancel(timer);
        }
        let trip = cx.now() - order.placed;
        self.recent.push_front(cx.seconds(trip));
        self.recent.truncate(3);
        cx.record(Self::TRIP, trip);
        cx.record(Self::SIZE, self.recent.iter().sum::<f64>() + cx.channel() as f64);
    }

    #[end]
    fn end(&mut self, cx: &mut Context<Self>) {
        cx.log(format_args!("{} open at {}", self.open.len(), cx.now()));
    }
}

#[derive(Params)]
struct WorkerSettings {
    work: RandomDelay,
}

/// Takes urgent orders first, and rests when there are none at all.
#[data]
#[derive(Default)]
struct Labourer {
    rests: u32,
}

#[model(params = WorkerSettings, name = "Worker")]
impl Labourer {
    #[input(level = Self::QUEUE)]
    const IN: Input<Order>;
    #[output]
    const DONE: Output<Order>;
    #[stat]
    const QUEUE: Level;
    #[stat]
    const RESTS: Level;
    #[stat]
    const WAIT: DurationTally;

    #[cycle]
    async fn cycle(&mut self, cx: &mut Context<Self>) {
        let order = match cx.try_receive(Self::IN.matching(|order| order.grade != Grade::Plain)) {
            Some(order) => Some(order),
            None => cx.receive_within(cx.duration(3.0), Self::IN).await,
        };
        let Some(order) = order else {
            self.rests += 1;
            return cx.set(Self::RESTS, self.rests);
        };
        cx.record(Self::WAIT, cx.now() - cx.arrived());
        cx.hold(&cx.params().work).await;
        cx.send(Self::DONE, order);
    }
}
