//! The queue of configs/mm1.toml in NeXosim.
//!
//!     cargo run --release -- END_SECONDS

use std::collections::VecDeque;
use std::env;
use std::error::Error;
use std::time::{Duration, Instant};

use nexosim::model::{Context, Model, schedulable};
use nexosim::ports::{Output, QuerySource};
use nexosim::simulation::{Mailbox, SimInit};
use nexosim::time::MonotonicTime;
use rand_distr::{Distribution, Exp1};
use rand_pcg::Pcg64Mcg;
use serde::{Deserialize, Serialize};

const INTERARRIVAL: f64 = 1.0;
const SERVICE: f64 = 0.8;

/// NeXosim refuses a delay of zero.
fn exponential(mean: f64, rng: &mut Pcg64Mcg) -> Duration {
    let drawn: f64 = Exp1.sample(rng);
    Duration::from_nanos(((drawn * mean * 1e9) as u64).max(1))
}

#[derive(Serialize, Deserialize)]
struct Source {
    out: Output<MonotonicTime>,
    rng: Pcg64Mcg,
}

#[Model]
impl Source {
    #[nexosim(init)]
    async fn init(&mut self, cx: &Context<Self>) {
        self.emit((), cx).await;
    }

    #[nexosim(schedulable)]
    async fn emit(&mut self, _: (), cx: &Context<Self>) {
        self.out.send(cx.time()).await;
        let delay = exponential(INTERARRIVAL, &mut self.rng);
        cx.schedule_event(delay, schedulable!(Self::emit), ()).unwrap();
    }
}

#[derive(Serialize, Deserialize)]
struct Server {
    out: Output<MonotonicTime>,
    jobs: VecDeque<MonotonicTime>,
    rng: Pcg64Mcg,
}

#[Model]
impl Server {
    fn arrive(&mut self, born: MonotonicTime, cx: &Context<Self>) {
        self.jobs.push_back(born);
        if self.jobs.len() == 1 {
            self.serve(cx);
        }
    }

    fn serve(&mut self, cx: &Context<Self>) {
        let delay = exponential(SERVICE, &mut self.rng);
        cx.schedule_event(delay, schedulable!(Self::depart), ()).unwrap();
    }

    #[nexosim(schedulable)]
    async fn depart(&mut self, _: (), cx: &Context<Self>) {
        self.out.send(self.jobs.pop_front().unwrap()).await;
        if !self.jobs.is_empty() {
            self.serve(cx);
        }
    }
}

#[derive(Default, Serialize, Deserialize)]
struct Sink {
    jobs: u64,
    sojourn: f64,
}

#[Model]
impl Sink {
    fn receive(&mut self, born: MonotonicTime, cx: &Context<Self>) {
        self.jobs += 1;
        self.sojourn += cx.time().duration_since(born).as_secs_f64();
    }

    async fn report(&mut self) -> (u64, f64) {
        (self.jobs, self.sojourn / self.jobs as f64)
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let end = env::args().nth(1).ok_or("usage: nexosim-mm1 END_SECONDS")?.parse()?;
    let mut source = Source { out: Output::new(), rng: Pcg64Mcg::new(0x9e37_79b9_7f4a_7c15) };
    let rng = Pcg64Mcg::new(0xbf58_476d_1ce4_e5b9);
    let mut server = Server { out: Output::new(), jobs: VecDeque::new(), rng };
    let (server_box, sink_box) = (Mailbox::new(), Mailbox::new());
    source.out.connect(Server::arrive, &server_box);
    server.out.connect(Sink::receive, &sink_box);

    // One event is due at a time, so more threads would only slow it down.
    let mut bench = SimInit::with_num_threads(1);
    let report = QuerySource::new().connect(Sink::report, &sink_box).register(&mut bench);
    let mut simulation = bench
        .add_model(source, Mailbox::new(), "source")
        .add_model(server, server_box, "server")
        .add_model(Sink::default(), sink_box, "sink")
        .init(MonotonicTime::EPOCH)?;

    let started = Instant::now();
    simulation.step_until(Duration::from_secs_f64(end))?;
    let seconds = started.elapsed().as_secs_f64();
    let (jobs, sojourn) = simulation.process_query(&report, ())?;
    println!(r#"{{"jobs": {jobs}, "run_seconds": {seconds}, "sojourn": {sojourn}}}"#);
    Ok(())
}
