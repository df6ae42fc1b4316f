//! A machine shop: interruptions and pre-emption.

use parsimony_api::{icons, prelude::*, tasks::*};

#[derive(Params)]
pub struct Settings {
    /// The number of machines.
    machines: u32,
    /// Time to make a part.
    part: RandomDelay,
    /// Time that a machine works before it breaks.
    life: RandomDelay,
    /// Time to mend a machine.
    repair: RandomDelay,
    /// Time for one of the repairman's chores.
    chore: RandomDelay,
}

/// Machines make parts until they break. One repairman leaves his chores to mend them.
#[data]
#[derive(Default)]
pub struct MachineShop;

#[model(params = Settings, icon = icons::WRENCH)]
impl MachineShop {
    #[resource(preemptive)]
    const REPAIRMAN: Resource;
    /// Parts made.
    #[stat]
    const PARTS: Counter;
    /// Chores finished.
    #[stat]
    const CHORES: Counter;

    #[task(start = params.machines)]
    async fn machine(cx: &Task<Self>) {
        cx.spawn(Self::WEAR, cx.handle());
        loop {
            let mut left = cx.draw(&cx.params().part);
            while let Err(broken) = cx.interruptible(cx.hold(left)).await {
                left -= broken.after;
                let _repairman = cx.take(Self::REPAIRMAN).await;
                cx.hold(&cx.params().repair).await;
                cx.spawn(Self::WEAR, cx.handle());
            }
            cx.count(Self::PARTS);
        }
    }

    #[task]
    async fn wear(machine: TaskHandle, cx: &Task<Self>) {
        cx.hold(&cx.params().life).await;
        cx.interrupt(machine);
    }

    #[cycle]
    async fn chore(cx: &Task<Self>) {
        let mut left = cx.draw(&cx.params().chore);
        loop {
            let _repairman = cx.take(Self::REPAIRMAN.priority(1)).await;
            let Err(called) = cx.interruptible(cx.hold(left)).await else { break };
            left -= called.after;
        }
        cx.count(Self::CHORES);
    }
}
