//! Process style.

use std::cell::Cell;
use std::pin::pin;
use std::task::{self, Waker};

use parsimony_api::Bench;
use parsimony_api::prelude::*;
use parsimony_api::rand::SeedableRng;
use rand_pcg::Pcg64Mcg;

use crate::failure;

#[derive(Params)]
struct Settings {
    #[param(default = "2s")]
    time: RandomDelay,
}

#[data]
#[derive(Default)]
struct Server {
    begun: u32,
}

#[model(params = Settings)]
impl Server {
    #[input(level = Self::QUEUE)]
    const IN: Input<u32>;
    #[output]
    const OUT: Output<u32>;
    #[stat]
    const WAIT: DurationTally;
    #[stat]
    const QUEUE: Level;

    #[cycle]
    async fn cycle(&mut self, cx: &mut Context<Self>) {
        let job = cx.receive(Self::IN).await;
        self.begun += 1;
        cx.record(Self::WAIT, cx.now() - cx.arrived());
        cx.hold(&cx.params().time).await;
        cx.send(Self::OUT, job);
    }

    #[end]
    fn end(&mut self, cx: &mut Context<Self>) {
        let left = cx.waiting(Self::IN);
        cx.log(format_args!("{} begun, {left} left at {}", self.begun, cx.now()));
    }
}

#[test]
fn messages_wait_while_the_cycle_holds() -> Result {
    let mut bench = Bench::<Server>::builder().start()?;
    (1..=4).try_for_each(|job| bench.deliver(Server::IN, job))?;
    bench.advance("5s")?;
    let sent = bench.sent(Server::OUT);
    assert_eq!(
        sent.iter().map(|it| (it.seconds, it.message)).collect::<Vec<_>>(),
        [(2., 1), (4., 2)]
    );
    assert_eq!(bench.recorded(Server::WAIT), [0.0, 2.0, 4.0]);
    assert_eq!(bench.recorded(Server::QUEUE), [0.0, 1.0, 2.0, 3.0, 2.0, 1.0]);
    assert_eq!(bench.state()?.begun, 3);
    bench.reload()?;
    bench.end()?;
    assert_eq!(bench.logged(), ["3 begun, 1 left at 5s"]);
    Ok(())
}

/// Takes even numbers and words, gives up after a while, and stops at the word "stop".
#[data]
#[derive(Default)]
struct Picker;

#[model(params = Settings)]
impl Picker {
    #[input]
    const NUMBERS: Input<u32>;
    #[input]
    const WORDS: Input<String>;
    #[output]
    const OUT: Output<String>;

    #[cycle]
    async fn cycle(&mut self, cx: &mut Context<Self>) {
        let even = Self::NUMBERS.matching(|number| number % 2 == 0).map(|it| it.to_string());
        match cx.receive_within(&cx.params().time, even.or(Self::WORDS.channel(0))).await {
            Some(word) if word == "stop" => cx.stop().await,
            Some(word) => cx.send(Self::OUT, word),
            None => {
                let odd = cx.try_receive(Self::NUMBERS);
                cx.send(Self::OUT, format!("timeout {odd:?}"));
                cx.hold(&cx.params().time).await;
            }
        }
    }
}

#[test]
fn the_earliest_selected_message_is_taken_and_a_timeout_is_cancelled() -> Result {
    let mut bench = Bench::<Picker>::builder().channels(Picker::WORDS, 2).start()?;
    [1, 3, 4].into_iter().try_for_each(|number| bench.deliver(Picker::NUMBERS, number))?;
    bench.deliver_by(Picker::WORDS, 1, "ignored".into())?;
    assert_eq!(bench.pending(), 1);
    bench.advance("3s")?;
    bench.deliver(Picker::WORDS, "first".into())?;
    bench.deliver(Picker::NUMBERS, 6)?;
    bench.deliver(Picker::WORDS, "stop".into())?;
    bench.deliver(Picker::NUMBERS, 8)?;
    bench.advance("1h")?;
    bench.deliver(Picker::NUMBERS, 10)?;
    assert_eq!(bench.messages(Picker::OUT), ["4", "timeout Some(1)", "first", "6"]);
    assert_eq!(bench.pending(), 0);
    bench.roll_back()?;
    bench.end()
}

/// Does at random all that a cycle can do, and logs all that it can see.
#[data]
#[derive(Default)]
struct Wanderer {
    seen: Vec<u64>,
}

#[model(params = Settings)]
impl Wanderer {
    #[input(level = Self::QUEUE)]
    const SHORT: Input<u64>;
    #[input]
    const LONG: Input<Vec<u64>>;
    #[output]
    const OUT: Output<Vec<u64>>;
    #[stat]
    const QUEUE: Level;

    #[start]
    fn start(&mut self, cx: &mut Context<Self>) {
        self.seen.push(cx.rng().random());
    }

    #[cycle(priority = -1)]
    async fn cycle(&mut self, cx: &mut Context<Self>) -> Result {
        let mut local = cx.name().len() as u64 + cx.now().ticks();
        for _ in 0..cx.rng().random_range(0..6) {
            local ^= self.step(cx).await.unwrap_or(7);
            self.seen.push(local);
            cx.log(format_args!("{local} {} {} {}", cx.now(), cx.arrived(), cx.channel()));
        }
        cx.send(Self::OUT, self.seen.split_off(self.seen.len() / 2));
        Ok(())
    }

    async fn step(&mut self, cx: &mut Context<Self>) -> Option<u64> {
        let (time, parity) = (&cx.params().time, self.seen.len() as u64 % 2);
        let any = Self::SHORT.or(Self::LONG.map(|numbers| numbers[0]));
        match cx.rng().random_range(0..6) {
            0 => {
                cx.hold(time).await;
                None
            }
            1 => Some(cx.receive(any).await),
            2 => cx.receive_within(time, any.matching(|it| it % 2 == parity)).await,
            3 => cx.receive_within(Duration::ZERO, Self::SHORT.channel(1)).await,
            4 => cx.try_receive(any),
            _ => Some(cx.waiting(any.matching(|it| it % 2 == parity)) as u64),
        }
    }

    #[end]
    fn end(&mut self, cx: &mut Context<Self>) {
        cx.log(format_args!("{:?}", self.seen));
    }
}

fn wander(seed: u64, restores: f64) -> Result<Bench<Wanderer>> {
    let builder = Bench::builder().param("time", "exponential(1s)").channels(Wanderer::SHORT, 2);
    let mut bench = builder.seed(seed).start()?;
    let [mut script, mut chance] = [seed, !seed].map(Pcg64Mcg::seed_from_u64);
    for _ in 0..100 {
        match script.random_range(0..4) {
            0 => bench.deliver_by(Wanderer::SHORT, script.random_range(0..2), script.random())?,
            1 => bench.deliver(Wanderer::LONG, vec![script.random(); 5])?,
            _ => bench.advance(["0s", "300ms", "2s"][script.random_range(0..3)])?,
        }
        if chance.random_bool(restores) {
            if chance.random() { bench.roll_back()? } else { bench.reload()? }
        }
    }
    bench.end()?;
    Ok(bench)
}

#[test]
fn a_restore_at_any_point_changes_nothing() -> Result {
    for seed in 0..100 {
        let unbroken = wander(seed, 0.0)?;
        assert!(unbroken.logged().len() > 20, "seed {seed}");
        for restores in [0.2, 1.0] {
            let broken = wander(seed, restores)?;
            assert_eq!(broken.logged(), unbroken.logged(), "seed {seed}");
            assert_eq!(broken.sent(Wanderer::OUT), unbroken.sent(Wanderer::OUT), "seed {seed}");
            assert_eq!(broken.recorded(Wanderer::QUEUE), unbroken.recorded(Wanderer::QUEUE));
            assert_eq!(broken.pending(), unbroken.pending(), "seed {seed}");
        }
    }
    Ok(())
}

#[derive(Params)]
enum Vice {
    NeverWaits,
    Spins,
    ForeignFuture,
    DropsAWait,
    Impure,
    SendsOnDrop,
}

#[derive(Params)]
struct Vices {
    vice: Vice,
}

#[data]
#[derive(Default)]
struct Rogue;

struct SendsOnDrop<'a, 'b>(&'a mut Context<'b, Rogue>);

impl Drop for SendsOnDrop<'_, '_> {
    fn drop(&mut self) {
        self.0.send(Rogue::OUT, ());
    }
}

#[model(params = Vices)]
impl Rogue {
    #[input]
    const IN: Input<()>;
    #[output]
    const OUT: Output<()>;

    #[cycle]
    async fn cycle(&mut self, cx: &mut Context<Self>) {
        thread_local!(static FIRST: Cell<bool> = const { Cell::new(true) });
        match cx.params().vice {
            Vice::NeverWaits => {}
            Vice::Spins => while cx.waiting(Self::IN) == 0 {},
            Vice::ForeignFuture => std::future::pending().await,
            Vice::DropsAWait => {
                let _ =
                    pin!(cx.receive(Self::IN)).poll(&mut task::Context::from_waker(Waker::noop()));
                cx.receive(Self::IN).await;
            }
            Vice::Impure if FIRST.replace(false) => cx.receive(Self::IN).await,
            Vice::Impure => cx.hold(Duration::ZERO).await,
            Vice::SendsOnDrop => SendsOnDrop(cx).0.receive(Self::IN).await,
        }
    }
}

fn rogue(vice: &str) -> Result<Bench<Rogue>> {
    Bench::builder().param("vice", vice).start()
}

#[test]
fn a_cycle_that_cannot_go_on_fails_and_does_not_hang() {
    for (vice, cause) in [
        ("never-waits", "ran 100000 times in a row without waiting"),
        ("spins", "looked for messages 1000000 times"),
        ("foreign-future", "awaits a future that is not its context's"),
        ("drops-a-wait", "dropped a wait"),
    ] {
        let message = failure(rogue(vice));
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn a_replay_that_takes_another_course_fails() -> Result {
    let mut bench = rogue("impure")?;
    bench.roll_back()?;
    assert!(failure(bench.deliver(Rogue::IN, ())).contains("took another course"));
    Ok(())
}

#[test]
fn a_future_that_is_thrown_away_has_no_effects() -> Result {
    let mut bench = rogue("sends-on-drop")?;
    bench.roll_back()?;
    bench.deliver(Rogue::IN, ())?;
    bench.reload()?;
    assert_eq!(bench.sent(Rogue::OUT).len(), 1);
    Ok(())
}
