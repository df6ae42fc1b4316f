//! Births and deaths: tasks that come and go.

use parsimony_api::icons;
use parsimony_api::{prelude::*, tasks::*};

#[derive(Params)]
pub struct Settings {
    /// How many there are at first.
    founders: u32,
    /// Time from one birth to the next, for each individual.
    birth: RandomDelay,
    /// Time that an individual lives.
    life: RandomDelay,
}

/// Each individual gives birth again and again until it dies.
#[data]
#[derive(Default)]
pub struct Population {
    alive: i64,
}

#[model(params = Settings, icon = icons::PEOPLE)]
impl Population {
    /// Individuals alive.
    #[stat]
    const ALIVE: Level;

    #[task(start = params.founders)]
    async fn individual(cx: &Task<Self>) {
        cx.with(|population| population.grow(1, cx));
        let births = async {
            loop {
                cx.hold(&cx.params().birth).await;
                cx.spawn(Self::INDIVIDUAL, ());
            }
        };
        cx.within(&cx.params().life, births).await;
        cx.with(|population| population.grow(-1, cx));
    }

    fn grow(&mut self, change: i64, cx: &Task<Self>) {
        self.alive += change;
        cx.set(Self::ALIVE, self.alive);
    }
}
