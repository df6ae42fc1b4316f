//! A choice among several ways on.

use parsimony_api::prelude::*;

use crate::job::Job;

#[derive(Params)]
enum Policy {
    Random,
    RoundRobin,
    Class,
}

#[derive(Params)]
pub struct Settings {
    /// How to choose a channel.
    #[param(default = "random")]
    policy: Policy,
    /// Each channel's share of the jobs, in the order of the channels; without it, equal shares.
    #[param(min = 0)]
    weights: Option<Vec<f64>>,
    /// For the policy "class", the number of each class's channel, from 0.
    #[param(default = {})]
    classes: BTreeMap<String, usize>,
    /// The running sums of the weights.
    #[param(skip)]
    sums: Vec<f64>,
}

impl Settings {
    fn check_classes(&self, channels: usize) -> Result<(), ParamError> {
        let by_class = matches!(self.policy, Policy::Class);
        if by_class == self.classes.is_empty() || (by_class && self.weights.is_some()) {
            return Err(ParamError::new(
                "`classes` and the policy \"class\" go together, without `weights`",
            )
            .at(if by_class { "policy" } else { "classes" })
            .help("write `policy = \"class\", classes = { gold = 0, basic = 1 }`"));
        }
        match self.classes.iter().find(|(_, channel)| **channel >= channels) {
            Some((class, channel)) => {
                let message = format!("`out` has no channel {channel}: it has {channels}, from 0");
                Err(ParamError::new(message).at(class).at("classes"))
            }
            None => Ok(()),
        }
    }
}

/// Sends each job on at once, on one of its channels.
#[data]
#[derive(Default)]
pub struct Router {
    /// The channel whose turn it is, under round-robin with equal shares.
    turn: usize,
    /// How far each channel is behind its share, under round-robin with weights.
    credit: Vec<f64>,
}

#[model(params = Settings)]
impl Router {
    /// The ways on.
    #[output(at_least_one)]
    const OUT: Output<Job>;
    /// Jobs sent on.
    #[stat]
    const ROUTED: Counter;

    #[setup]
    fn setup(params: &mut Settings, setup: &Setup<Self>) -> Result<(), ParamError> {
        params.check_classes(setup.channels(Self::OUT))?;
        let Some(weights) = &params.weights else { return Ok(()) };
        let (given, channels) = (weights.len(), setup.channels(Self::OUT));
        if given != channels {
            let message = format!("there are {given} weights for {channels} channels out of `out`");
            return Err(ParamError::new(message).at("weights").help("give one for each channel"));
        }
        let mut total = 0.0;
        for weight in weights {
            total += weight;
            params.sums.push(total);
        }
        if !f64::is_normal(total) {
            return Err(ParamError::new("the weights need a finite sum above 0").at("weights"));
        }
        Ok(())
    }

    #[start]
    fn start(&mut self, cx: &mut Context<Self>) {
        cx.show("ready");
    }

    /// Jobs to send on.
    #[input("in")]
    fn arrive(&mut self, job: Job, cx: &mut Context<Self>) -> Result {
        let Settings { policy, weights, classes, sums } = cx.params();
        let (channels, total) = (cx.channels(Self::OUT), sums.last().copied().unwrap_or(0.0));
        let channel = match (policy, weights) {
            (Policy::Random, None) => cx.rng().random_range(0..channels),
            (Policy::Random, Some(_)) => {
                let point = cx.rng().random::<f64>() * total;
                sums.partition_point(|sum| *sum <= point)
            }
            (Policy::RoundRobin, None) => self.next_turn(channels),
            (Policy::RoundRobin, Some(weights)) => self.furthest_behind(weights, total),
            (Policy::Class, _) => *(job.class().and_then(|class| classes.get(class)))
                .ok_or_else(|| format!("`classes` has no channel for {}", job.description()))?,
        };
        job.count(Self::ROUTED, cx);
        cx.send(Self::OUT.channel(channel), job);
        Ok(())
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
