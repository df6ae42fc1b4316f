//! A clinic: patients who need two resources at once.

use parsimony_api::{prelude::*, tasks::*};

#[derive(Params)]
pub struct Settings {
    /// Time from one patient to the next.
    interarrival: RandomDelay,
    /// Time that a patient spends with a doctor.
    visit: RandomDelay,
    /// The number of doctors.
    doctors: u32,
    /// The number of rooms.
    rooms: u32,
}

/// Each patient waits until a doctor and a room are both free, and keeps them for a visit.
#[data]
#[derive(Default)]
pub struct Clinic;

#[model(params = Settings)]
impl Clinic {
    #[resource(capacity = params.doctors)]
    const DOCTORS: Resource;
    #[resource(capacity = params.rooms)]
    const ROOMS: Resource;

    #[task(start)]
    async fn arrivals(cx: &Task<Self>) {
        loop {
            cx.hold(&cx.params().interarrival).await;
            cx.spawn(Self::PATIENT, ());
        }
    }

    #[task]
    async fn patient(cx: &Task<Self>) {
        let _both = cx.take((Self::DOCTORS, Self::ROOMS)).await;
        cx.hold(&cx.params().visit).await;
    }
}
