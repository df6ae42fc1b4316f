//! What code that all models at packet level share needs of each.

use parsimony_api::Model;
use parsimony_api::prelude::*;

use crate::frame::Frame;
use crate::link::Link;
use crate::routes::Routes;

/// A model with links. `device!` implements it.
pub trait Device: Model {
    const PORT: Output<Frame, Self>;
    const TRANSMITTED_TIMER: Timer<Transmission, Self>;
    const CUT_TIMER: Timer<usize, Self>;
    const LINK_STATS: LinkStats<Self>;

    fn links(params: &Self::Params) -> &[Link];
    fn routes(params: &Self::Params) -> &Routes;
}

pub struct LinkStats<M> {
    pub arrived: Counter<M>,
    pub transmitted: Counter<M>,
    pub dropped: Counter<M>,
    pub marked: Counter<M>,
    pub wait: DurationTally<M>,
    pub queue: Level<M>,
    pub utilization: Level<M>,
}

/// A packet that is leaving by a link.
#[data]
pub struct Transmission {
    pub link: usize,
    pub lost: bool,
}
