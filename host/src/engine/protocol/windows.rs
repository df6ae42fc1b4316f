//! Conservative windows: each round's verdict opens the next window, up to the least of all
//! partitions' next event plus lookahead.

use super::grant::Grant;
use super::{Rules, Stride, Turn};
use crate::engine::sync::{Outlook, Post};
use crate::kernel::{Instant, Partition};

/// No event is needed before the next window. Sending a long window's in parts spreads the work of
/// receiving them, and bounds the size of a batch.
pub const FULL_OUTBOX: usize = 1024;

pub struct Windows(pub Grant);

impl<'g> Rules<'g> for Windows {
    fn learn(&mut self, _: &mut Partition<'g>, outlook: &Outlook, _: Instant) {
        self.0.learn(outlook);
    }

    fn advance(
        &mut self,
        own: &mut Partition<'g>,
        post: &mut Post<'g>,
        turn: Turn,
    ) -> (usize, Stride) {
        let ran = self.0.run(own, post, turn.bound, turn.budget);
        if own.outbox.waiting() >= FULL_OUTBOX {
            post.flush(&mut own.outbox);
        }
        (ran, Stride::after(ran, turn.budget))
    }

    fn join(&mut self, outlook: &mut Outlook) -> Instant {
        self.0.give_up_lead();
        outlook.floor
    }
}
