//! A link's parameters, as each of its ends sees them.

use parsimony_api::Clock;
use parsimony_api::prelude::*;

use crate::outages::Outages;
use crate::units::Bandwidth;

/// A link's parameters.
pub struct Link {
    pub bandwidth: Bandwidth,
    pub queue: u32,
    pub loss: f64,
    pub ecn_threshold: Option<u32>,
    pub down: Outages,
    pub label: String,
}

impl Link {
    /// The time to transmit so many bytes, rounded up to a tick.
    #[inline]
    pub fn time_for(&self, bytes: u64, clock: Clock) -> Duration {
        const BITS_BY_PICOSECONDS: u64 = 8 * 1_000_000_000_000;
        let dividend = u128::from(bytes) * u128::from(BITS_BY_PICOSECONDS);
        let divisor = u128::from(self.bandwidth.0) * u128::from(clock.tick_picoseconds());
        Duration::from_ticks(match (u64::try_from(dividend), u64::try_from(divisor)) {
            // This takes one instruction, and the other a call.
            (Ok(dividend), Ok(divisor)) => dividend.div_ceil(divisor),
            _ => dividend.div_ceil(divisor).try_into().unwrap_or(u64::MAX),
        })
    }
}

/// A different label for each link: its name, its number, or both if the name is shared.
pub fn labels(names: &PerChannel<Option<String>>) -> Vec<String> {
    let mut uses = BTreeMap::<_, usize>::new();
    let plain = |(link, name): (usize, &Option<String>)| name.clone().unwrap_or(link.to_string());
    let labels: Vec<_> = names.iter().enumerate().map(plain).collect();
    labels.iter().for_each(|label| *uses.entry(label).or_default() += 1);
    let distinct = |(link, label): (usize, &String)| match uses[label] {
        1 => label.clone(),
        _ => format!("{label}:{link}"),
    };
    labels.iter().enumerate().map(distinct).collect()
}
