//! The stop-and-wait protocol, over a link that loses frames.

use parsimony_api::Select;
use parsimony_api::icons;
use parsimony_api::prelude::*;

#[data]
#[derive(PartialEq)]
pub enum Segment {
    Data(u64),
    Ack(u64),
}

#[derive(Params)]
pub struct SenderSettings {
    /// How long to wait for an acknowledgement before sending again.
    timeout: Duration,
    /// How many messages to deliver; without it, there is no end to them.
    limit: Option<u64>,
}

/// Sends a message again and again until it is acknowledged, and then the next.
#[data]
#[derive(Default)]
pub struct Sender {
    number: u64,
    first_sent: Time,
}

#[model(
    params = SenderSettings,
    icon = icons::SOURCE,
    icon("waiting") = icons::WAITING,
    icon("retrying") = icons::WARNING,
    icon("done") = icons::DONE
)]
impl Sender {
    /// Acknowledgements.
    #[input("link", one)]
    const FROM_LINK: Input<Segment>;
    /// Messages.
    #[output("link")]
    const TO_LINK: Output<Segment>;

    /// Messages sent, repeats included.
    #[stat]
    const SENT: Counter;
    /// Waits that ended without the acknowledgement.
    #[stat]
    const TIMEOUTS: Counter;
    /// Messages acknowledged.
    #[stat]
    const ACKNOWLEDGED: Counter;
    /// Time from a message's first sending to its acknowledgement.
    #[stat]
    const DELIVERY: DurationTally;

    #[setup]
    fn setup(params: &mut SenderSettings, _: &Setup<Self>) -> Result<(), ParamError> {
        match params.timeout.is_zero() {
            true => Err(ParamError::new("the timeout must be above 0").at("timeout")),
            false => Ok(()),
        }
    }

    // One try is a cycle, which keeps short what a rollback has to replay.
    #[cycle]
    async fn cycle(&mut self, cx: &mut Context<Self>) {
        if cx.params().limit.is_some_and(|limit| self.number >= limit) {
            cx.show("done");
            cx.stop().await;
        }
        // What is left over acknowledges the repeats of earlier messages.
        while cx.try_receive(Self::FROM_LINK).is_some() {}
        cx.show(if cx.now() == self.first_sent { "waiting" } else { "retrying" });
        cx.send(Self::TO_LINK, Segment::Data(self.number));
        cx.count(Self::SENT);

        let expected = Segment::Ack(self.number);
        let ack = Self::FROM_LINK.matching(|segment| *segment == expected);
        if cx.receive_within(cx.params().timeout, ack).await.is_none() {
            return cx.count(Self::TIMEOUTS);
        }
        cx.count(Self::ACKNOWLEDGED);
        cx.record(Self::DELIVERY, cx.now() - self.first_sent);
        *self = Self { number: self.number + 1, first_sent: cx.now() };
    }
}

#[derive(Params)]
pub struct LinkSettings {
    /// The chance that a message or an acknowledgement is lost.
    #[param(min = 0, max = 1)]
    loss: f64,
}

/// Passes on what comes in at either end, or loses it.
#[data]
#[derive(Default)]
pub struct LossyLink;

#[model(params = LinkSettings, icon = icons::SWITCH)]
impl LossyLink {
    /// One end.
    #[input("a", one)]
    const FROM_A: Input<Segment>;
    /// One end.
    #[output("a")]
    const TO_A: Output<Segment>;
    /// The other end.
    #[input("b", one)]
    const FROM_B: Input<Segment>;
    /// The other end.
    #[output("b")]
    const TO_B: Output<Segment>;

    /// Messages and acknowledgements passed on.
    #[stat]
    const PASSED: Counter;
    /// Messages and acknowledgements lost.
    #[stat]
    const LOST: Counter;

    #[cycle]
    async fn cycle(&mut self, cx: &mut Context<Self>) {
        cx.show("listening");
        let forth = Self::FROM_A.map(|segment| (Self::TO_B, segment));
        let back = Self::FROM_B.map(|segment| (Self::TO_A, segment));
        let (onward, segment) = cx.receive(forth.or(back)).await;
        let loss = cx.params().loss;
        if cx.rng().random_bool(loss) {
            cx.count(Self::LOST);
        } else {
            cx.count(Self::PASSED);
            cx.send(onward, segment);
        }
    }
}

/// Acknowledges every message, and takes each only once.
#[data]
#[derive(Default)]
pub struct Receiver {
    expected: u64,
}

#[model(icon = icons::SINK)]
impl Receiver {
    /// Messages.
    #[input("link", one)]
    const FROM_LINK: Input<Segment>;
    /// Acknowledgements.
    #[output("link")]
    const TO_LINK: Output<Segment>;

    /// Messages taken.
    #[stat]
    const RECEIVED: Counter;
    /// Repeats of messages that it had taken.
    #[stat]
    const DUPLICATES: Counter;

    #[cycle]
    async fn cycle(&mut self, cx: &mut Context<Self>) {
        cx.show("listening");
        let Segment::Data(number) = cx.receive(Self::FROM_LINK).await else { return };
        if number == self.expected {
            self.expected += 1;
            cx.count(Self::RECEIVED);
        } else {
            cx.count(Self::DUPLICATES);
        }
        cx.send(Self::TO_LINK, Segment::Ack(number));
    }
}
