//! PHOLD: a fixed population of events hops between processes.

use std::hint::black_box;

use parsimony_api::icons;
use parsimony_api::prelude::*;
use parsimony_api::rand::Rng;

#[derive(Params)]
struct Settings {
    /// Events that the node sends to itself at the start.
    #[param(max = 10_000_000)]
    events: u32,
    /// The chance that an event goes to a uniformly random channel, and not to the node itself.
    #[param(min = 0, max = 1)]
    remote: f64,
    /// Time added to the channel's delay. An event to itself takes the least of those delays.
    hold: RandomDelay,
    /// Rounds of busy arithmetic for each event.
    #[param(default = 0)]
    work: u64,
    /// The size of the node's state, of which each event changes one byte.
    #[param(default = 0, max = 1 << 30)]
    state_bytes: usize,
    /// `remote` on a scale of 2^53, so that the choice takes one comparison of integers.
    #[param(skip)]
    remote_below: u64,
}

/// Passes each event on, to itself or to a random node.
#[data]
struct Node {
    memory: Box<[u8]>,
    /// The byte that the next event changes.
    cursor: usize,
}

#[model(params = Settings, icon = icons::HUB)]
impl Node {
    /// The nodes that a remote event may go to.
    #[output(at_least_one)]
    const OUT: Output<()>;
    /// Events handled.
    #[stat]
    const RECEIVED: Counter;

    #[setup]
    fn setup(params: &mut Settings, _: &Setup<Self>) -> Result<(), ParamError> {
        params.remote_below = (params.remote * (1u64 << 53) as f64) as u64;
        Ok(())
    }

    #[new]
    fn new(params: &Settings, _: &Setup<Self>) -> Self {
        Self { memory: vec![0; params.state_bytes].into(), cursor: 0 }
    }

    #[start]
    fn start(&mut self, cx: &mut Context<Self>) {
        for _ in 0..cx.params().events {
            let hold = cx.draw(&cx.params().hold);
            cx.schedule(cx.least_delay(Self::OUT) + hold, Self::LOCAL, ());
        }
    }

    /// Events from other nodes.
    #[input("in")]
    #[inline(always)]
    fn arrive(&mut self, cx: &mut Context<Self>) {
        self.hop(cx);
    }

    #[timer]
    #[inline(always)]
    fn local(&mut self, cx: &mut Context<Self>) {
        self.hop(cx);
    }

    #[inline(always)]
    fn hop(&mut self, cx: &mut Context<Self>) {
        let params = cx.params();
        cx.count(Self::RECEIVED);
        work(params.work);
        if let Some(byte) = self.memory.get_mut(self.cursor) {
            *byte = byte.wrapping_add(1);
            self.cursor = (self.cursor + 1) % self.memory.len();
        }
        let hold = cx.draw(&params.hold);
        if cx.rng().next_u64() >> 11 < params.remote_below {
            let nodes = cx.channels(Self::OUT);
            let node = cx.rng().random_range(0..nodes);
            cx.send(Self::OUT.channel(node).after(hold), ());
        } else {
            cx.schedule(cx.least_delay(Self::OUT) + hold, Self::LOCAL, ());
        }
    }
}

/// Each round needs the one before, so the compiler can neither skip nor overlap them.
#[inline]
fn work(rounds: u64) {
    if rounds > 0 {
        let mix = |x: u64, _| (x ^ (x >> 29)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        black_box((0..rounds).fold(black_box(1), mix));
    }
}

export_plugin!(Node);
