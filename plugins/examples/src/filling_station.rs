//! A filling station: a resource and a container.

use parsimony_api::icons;
use parsimony_api::{prelude::*, tasks::*};

#[derive(Params)]
pub struct Settings {
    /// Time from one car to the next.
    interarrival: RandomDelay,
    /// The number of pumps.
    pumps: u32,
    /// Litres that the tank holds.
    tank: f64,
    /// Litres below which a tanker is called.
    low: f64,
    /// Time until the tanker comes.
    delivery: RandomDelay,
}

/// Cars take a pump and 25 to 45 litres, at two a second. The tank is checked every ten seconds.
#[data]
#[derive(Default)]
pub struct FillingStation;

#[model(params = Settings, icon = icons::QUEUE)]
impl FillingStation {
    #[resource(capacity = params.pumps)]
    const PUMPS: Resource;
    #[resource(capacity = params.tank, initial = params.tank, unit = "l")]
    const TANK: Container;
    /// Time from a car's arrival until it leaves.
    #[stat]
    const STAY: DurationTally;
    /// Tankers that have come.
    #[stat]
    const REFILLS: Counter;

    #[task(start)]
    async fn arrivals(cx: &Task<Self>) {
        loop {
            cx.hold(&cx.params().interarrival).await;
            cx.spawn(Self::CAR, cx.rng().random_range(25..=45));
        }
    }

    #[task]
    async fn car(litres: u32, cx: &Task<Self>) {
        let arrived = cx.now();
        let _pump = cx.take(Self::PUMPS).await;
        cx.take(Self::TANK.amount(litres)).await;
        cx.hold(cx.duration(f64::from(litres) / 2.0)).await;
        cx.record(Self::STAY, cx.now() - arrived);
    }

    #[task(start)]
    async fn attendant(cx: &Task<Self>) {
        loop {
            if cx.level(Self::TANK) < cx.params().low {
                cx.hold(&cx.params().delivery).await;
                cx.put(Self::TANK, cx.spare(Self::TANK)).await;
                cx.count(Self::REFILLS);
            }
            cx.hold(cx.duration(10.0)).await;
        }
    }
}
