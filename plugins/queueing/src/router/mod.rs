//! A choice among several ways on.

mod settings;

use parsimony_api::icons;
use parsimony_api::prelude::*;
use settings::{Policy, Settings};

use crate::class::SeenClasses;
use crate::handover::{Length, Relay, Room};
use crate::job::Job;
use crate::weights::pick_by_sums;

/// What a router knows of a station's queue.
#[data]
#[derive(Default)]
struct Queue {
    /// As the station last told.
    jobs: u64,
    /// Jobs sent to it that it has not yet answered.
    on_the_way: u64,
}

/// Sends each job on at once, on one of its channels.
#[data]
#[derive(Default)]
pub struct Router {
    /// The channel whose turn it is, under round-robin with equal shares.
    turn: usize,
    /// How far each channel is behind its share, under round-robin with weights.
    credit: Vec<f64>,
    /// By channel, under shortest-queue.
    #[serde(default)]
    queues: Vec<Queue>,
    #[serde(default)]
    classes: SeenClasses,
}

#[model(params = Settings, icon = icons::CHOICE)]
impl Router {
    /// The ways on.
    #[output(at_least_one)]
    const OUT: Output<Job>;
    #[output(answers = Self::ARRIVE)]
    const ROOM: Output<Room>;
    /// Jobs sent on.
    #[stat]
    const ROUTED: Counter;

    #[setup]
    fn setup(params: &mut Settings, setup: &Setup<Self>) -> Result<(), ParamError> {
        RELAY.set_up(setup);
        if params.policy == Policy::ShortestQueue {
            setup.ask(Self::LENGTH);
        }
        params.complete(setup)
    }

    #[start]
    fn start(&mut self, cx: &mut Context<Self>) {
        cx.show("ready");
    }

    /// Jobs to send on.
    #[input("in")]
    fn arrive(&mut self, job: Job, cx: &mut Context<Self>) -> Result {
        let (params, channels) = (cx.params(), cx.channels(Self::OUT));
        let channel = match (params.policy, &params.weights) {
            (Policy::Random, None) => cx.rng().random_range(0..channels),
            (Policy::Random, Some(_)) => pick_by_sums(&params.sums, cx.rng()),
            (Policy::RoundRobin, None) => self.next_turn(channels),
            (Policy::RoundRobin, Some(weights)) => {
                self.furthest_behind(weights, params.sums[channels - 1])
            }
            (Policy::Class, _) => {
                self.classes.add(job.class());
                params.channel_by_class(&job)?
            }
            (Policy::ShortestQueue, _) => self.shortest_queue(cx),
            (Policy::Attribute, _) => params.channel_by_attribute(&job)?,
        };
        job.count(Self::ROUTED, cx);
        RELAY.pass(job, channel, cx);
        Ok(())
    }

    #[input(answers = Self::OUT)]
    fn answer(&mut self, room: Room, cx: &mut Context<Self>) -> Result {
        RELAY.pass_back(room, cx)
    }

    #[input(answers = Self::OUT)]
    fn length(&mut self, length: Length, cx: &mut Context<Self>) {
        let queue = &mut self.queues(cx)[cx.channel()];
        queue.jobs = length.jobs;
        queue.on_the_way = queue.on_the_way.saturating_sub(length.arrival.into());
    }

    #[end]
    fn end(&mut self, cx: &mut Context<Self>) {
        self.classes.warn_of_unmatched("classes", cx.params().classes.keys(), cx);
    }

    fn queues(&mut self, cx: &Context<Self>) -> &mut [Queue] {
        self.queues.resize_with(cx.channels(Self::OUT), Queue::default);
        &mut self.queues
    }

    #[inline(never)]
    fn shortest_queue(&mut self, cx: &mut Context<Self>) -> usize {
        let queues = self.queues(cx);
        let length = |channel: &usize| queues[*channel].jobs + queues[*channel].on_the_way;
        let least = (0..queues.len()).map(|channel| length(&channel)).min();
        let mut shortest = (0..queues.len()).filter(|channel| Some(length(channel)) == least);
        let drawn = cx.rng().random_range(0..shortest.clone().count());
        let channel = shortest.nth(drawn).unwrap_or(0);
        queues[channel].on_the_way += 1;
        channel
    }

    fn next_turn(&mut self, channels: usize) -> usize {
        let channel = self.turn;
        self.turn = (channel + 1) % channels;
        channel
    }

    fn furthest_behind(&mut self, weights: &[f64], total: f64) -> usize {
        self.credit.resize(weights.len(), 0.0);
        let mut best = 0;
        for (channel, weight) in weights.iter().enumerate() {
            self.credit[channel] += weight;
            if self.credit[channel] > self.credit[best] {
                best = channel;
            }
        }
        self.credit[best] -= total;
        best
    }
}

const RELAY: Relay<Router> = Relay { out: Router::OUT, below: Router::ANSWER, above: Router::ROOM };
