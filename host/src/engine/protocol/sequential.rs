//! One event list, run in order. It is the reference for all other protocols.

use super::{Rules, Stride, Turn};
use crate::engine::sync::{Outlook, Post};
use crate::kernel::{Instant, Partition};

pub struct Sequential;

impl<'g> Rules<'g> for Sequential {
    fn learn(&mut self, _: &mut Partition<'g>, _: &Outlook, _: Instant) {}

    fn advance(
        &mut self,
        own: &mut Partition<'g>,
        _: &mut Post<'g>,
        turn: Turn,
    ) -> (usize, Stride) {
        let ran = own.run(turn.limit, turn.budget);
        (ran, Stride::after(ran, turn.budget))
    }
}
