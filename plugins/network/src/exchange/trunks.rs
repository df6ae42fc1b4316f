//! The capacity in use on an exchange's links.

use parsimony_api::prelude::*;

use super::Exchange;

/// Calls in both directions share a link, so only one end keeps its count: the first in name order.
/// The other end lets every call pass.
#[data]
#[derive(Default)]
pub struct Trunks {
    used: BTreeMap<usize, u64>,
}

impl Trunks {
    pub fn take_charge(&mut self, link: usize, cx: &mut Context<Exchange>) {
        self.set(link, 0, cx);
    }

    pub fn reserve(&mut self, link: usize, demand: u32, cx: &mut Context<Exchange>) -> bool {
        let Some(used) = self.used.get(&link).map(|used| used + u64::from(demand)) else {
            return true;
        };
        let fits = cx.params().capacity[link].is_none_or(|capacity| used <= capacity);
        if fits {
            self.set(link, used, cx);
        }
        fits
    }

    pub fn free(&mut self, link: usize, demand: u32, cx: &mut Context<Exchange>) {
        if let Some(used) = self.used.get(&link) {
            self.set(link, used - u64::from(demand), cx);
        }
    }

    fn set(&mut self, link: usize, used: u64, cx: &mut Context<Exchange>) {
        let params = cx.params();
        self.used.insert(link, used);
        cx.set(Exchange::RESERVED.label(&params.labels[link]), used);
        cx.set(Exchange::RESERVED, self.used.values().sum::<u64>());
        let limited =
            self.used.iter().filter_map(|(link, used)| Some((used, params.capacity[*link]?)));
        let (all_used, all) = limited.fold((0.0, 0.0), |(all_used, all), (used, capacity)| {
            (all_used + *used as f64, all + capacity as f64)
        });
        cx.set(Exchange::UTILIZATION, all_used / f64::max(all, 1.0));
    }
}
