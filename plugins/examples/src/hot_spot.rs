//! PHOLD with a hot spot that moves, a benchmark that no fixed partitions can balance.

use parsimony_api::prelude::*;

/// Steps of this part of a circle spread most evenly over it.
const GOLDEN: f64 = 0.618_033_988_749_895;

#[derive(Params)]
pub struct Settings {
    /// Events that the node sends to itself at the start.
    #[param(max = 10_000_000)]
    events: u32,
    /// The chance that an event goes to a channel, and not to the node itself.
    #[param(min = 0, max = 1)]
    remote: f64,
    /// Time added to the channel's delay. An event to itself takes the least of those delays.
    hold: RandomDelay,
    /// The chance that a remote event goes to the hot spot, and not to a uniformly random channel.
    #[param(min = 0, max = 1)]
    hot: f64,
    /// How long one channel is the hot spot. It then moves on by 0.618 of the channels.
    stay: Duration,
}

/// A node of PHOLD that favours one channel at a time. Nodes that are wired alike favour the same.
#[data]
#[derive(Default)]
pub struct HotSpotNode;

#[model(params = Settings)]
impl HotSpotNode {
    /// The nodes that a remote event may go to.
    #[output(at_least_one)]
    const OUT: Output<()>;
    /// Events handled.
    #[stat]
    const RECEIVED: Counter;

    #[setup]
    fn setup(params: &mut Settings, _: &Setup<Self>) -> Result<(), ParamError> {
        if params.stay == Duration::ZERO {
            return Err(ParamError::new("must be more than 0").at("stay"));
        }
        Ok(())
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
    fn arrive(&mut self, cx: &mut Context<Self>) {
        self.local(cx);
    }

    #[timer]
    fn local(&mut self, cx: &mut Context<Self>) {
        let params = cx.params();
        cx.count(Self::RECEIVED);
        let hold = cx.draw(&params.hold);
        let chance: f64 = cx.rng().random();
        if chance >= params.remote {
            cx.schedule(cx.least_delay(Self::OUT) + hold, Self::LOCAL, ());
            return;
        }
        let nodes = cx.channels(Self::OUT);
        let node = if chance < params.remote * params.hot {
            let moves = (cx.now() - Time::ZERO).ticks() / params.stay.ticks();
            let step = (nodes as f64 * GOLDEN) as u64 | 1;
            (moves.wrapping_mul(step) % nodes as u64) as usize
        } else {
            cx.rng().random_range(0..nodes)
        };
        cx.send(Self::OUT.channel(node).after(hold), ());
    }
}
