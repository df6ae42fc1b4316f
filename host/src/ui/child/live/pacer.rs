//! When to look at a watched run, and how long to hold it.
//!
//! A view stops all partitions, and named states and messages need a record of every event. So both
//! are rationed: views to a small share of the wall clock, and in a crowded run records to a glimpse
//! of the last events before each frame.

use std::cell::Cell;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::Steering;
use crate::engine::NextView;
use crate::kernel::View;
use crate::topology::{Settings, Ticks, Time};
use crate::ui::child::Order;

/// The least real time between two frames, of a paced run and of one at full speed.
const PACED_FRAME: Duration = Duration::from_millis(50);
const FAST_FRAME: Duration = Duration::from_millis(100);
/// A run has so many times as long to itself as a frame costs: at a pace, and at full speed.
const PACED_SHARE: u32 = 5;
const FAST_SHARE: u32 = 40;
/// Where that would make frames rarer than this, it has half of that.
const SLOW_FRAME: Duration = Duration::from_secs(2);
/// The samples between frames have a share of their own, and this much more, so that even the
/// shortest run has a plot.
const SAMPLE_SHARE: u32 = 80;
const HEAD_START: Duration = Duration::from_millis(40);
/// The most samples over a run with an end time. Its start gets more while they are cheap, since it
/// may stop early.
const SAMPLES: u64 = 256;
/// A frame with more events than this is crowded: at a pace, and at full speed.
const PACED_EVENTS: u64 = 20_000;
const FAST_EVENTS: u64 = 2000;

pub struct Pacer<'g> {
    settings: &'g Settings,
    steering: Arc<Steering>,
    /// What the run is doing until the next view.
    pub order: Order,
    /// The time of that view, and when to have it at the latest.
    target: Time,
    deadline: Option<Instant>,
    /// When it was asked for, if that was as soon as possible.
    asked: Cell<Option<Instant>>,
    /// When the run last went on, and the least time that it has then taken to reach a view. No view
    /// that was planned can be timed, and this stands for the cost of one.
    released: Option<Instant>,
    least_gap: Option<Duration>,
    /// When the glimpse began that leads to the next frame.
    glimpse: Option<Instant>,
    /// When the run went on after the last frame, and its time and events there.
    last: (Instant, Time, u64),
    /// What the last sample cost, and what all may still cost.
    sample_cost: Duration,
    credit: Duration,
}

/// What a view is for, besides a sample.
pub enum Purpose {
    Sample,
    /// It starts a glimpse, of at most so many events.
    Glimpse(u64),
    /// With the time since which it has held up the run.
    Frame(Instant),
}

impl<'g> Pacer<'g> {
    pub fn new(settings: &'g Settings, start: Time, steering: Arc<Steering>) -> Self {
        Self {
            settings,
            steering,
            order: Order::Pause,
            target: start,
            deadline: None,
            asked: Cell::new(None),
            released: None,
            least_gap: None,
            glimpse: None,
            last: (Instant::now(), start, 0),
            sample_cost: Duration::ZERO,
            credit: HEAD_START,
        }
    }

    pub fn next_view(&self) -> NextView {
        if self.steering.is_stopped() {
            return NextView::Never;
        }
        let (now, has_news) = (Instant::now(), self.glimpse.is_none() && self.steering.has_news());
        if has_news || self.deadline.is_some_and(|deadline| now >= deadline) {
            self.asked.set(self.asked.get().or(Some(now)));
            return NextView::Soon;
        }
        if self.target == Time::NEVER { NextView::Never } else { NextView::At(self.target) }
    }

    /// For a view that came at the time `arrived`, after events that may have a gap in their records.
    pub fn take(&mut self, view: &View, arrived: Instant, has_gap: bool) -> Purpose {
        let asked = self.asked.take();
        let gap = self.released.replace(Instant::now()).map(|released| arrived - released);
        self.least_gap = self.least_gap.into_iter().chain(gap).min();
        let began = asked.unwrap_or(arrived - self.least_gap.unwrap_or_default());
        if let Some(glimpse) = self.glimpse.take() {
            return Purpose::Frame(glimpse);
        }
        if self.order == Order::Play(None) && asked.is_none() {
            // A sample that the system held up must not cost the plot all later ones.
            let likely = Some(self.sample_cost * 3).filter(|cost| !cost.is_zero());
            self.sample_cost = began.elapsed().min(likely.unwrap_or(Duration::MAX));
            self.credit = self.credit.saturating_sub(self.sample_cost);
            self.target = self.next_sample(view);
            return Purpose::Sample;
        }
        if !has_gap {
            return Purpose::Frame(began);
        }
        let (_, earlier, events_before) = self.last;
        let glimpses = (view.events.saturating_sub(events_before) / FAST_EVENTS).max(1);
        let span = Ticks(view.time.since(earlier).0 / glimpses);
        self.target = view.time.after(span).max(next_instant(view));
        self.deadline = Some(Instant::now() + PACED_FRAME);
        self.glimpse = Some(began);
        Purpose::Glimpse(5 * PACED_EVENTS)
    }

    /// After a frame, holds the run for as long as the user wants. Gives the most events to record.
    pub fn hold(&mut self, view: &View, cost: Duration) -> u64 {
        let (began, _, events_before) = self.last;
        self.credit = HEAD_START.min(self.credit + began.elapsed() / SAMPLE_SHARE);
        let interval = PACED_FRAME.max(cost * PACED_SHARE);
        if let Order::Play(Some(_)) = self.order {
            self.steering.wait(Some(began + interval));
        }
        let mut order = self.steering.take();
        while order == Order::Pause {
            self.steering.wait(None);
            order = self.steering.take();
        }
        let (target, patience, most_events) = match order {
            Order::Step => (next_instant(view), None, u64::MAX),
            Order::Pause | Order::Stop => (Time::NEVER, None, u64::MAX),
            Order::Play(Some(pace)) => {
                let ticks = pace * interval.as_secs_f64() * self.settings.clock.ticks_per_second();
                (view.time.after(Ticks((ticks as u64).max(1))), Some(interval * 4), PACED_EVENTS)
            }
            Order::Play(None) => {
                let fair = cost * FAST_SHARE;
                let patience = fair.clamp(FAST_FRAME, SLOW_FRAME).max(fair / 2);
                (self.next_sample(view), Some(patience), FAST_EVENTS)
            }
        };
        let events = view.events.saturating_sub(events_before);
        let stays_crowded = order == self.order && events > most_events;
        let now = Instant::now();
        self.order = order;
        self.released = Some(now);
        self.target = self.before_the_end(view, target);
        self.deadline = patience.map(|patience| now + patience);
        self.last = (now, view.time, view.events);
        if stays_crowded { 0 } else { most_events }
    }

    /// The credit that is left is spread over the time that is left.
    fn next_sample(&self, view: &View) -> Time {
        let cost = self.sample_cost;
        if self.credit <= cost {
            return self.before_the_end(view, Time::NEVER);
        }
        let end = self.settings.end.unwrap_or(Time::NEVER);
        let affordable = end.since(view.time).0 as f64 * cost.div_duration_f64(self.credit);
        let mut stride = (affordable as u64).max(end.0 / SAMPLES);
        if end == Time::NEVER || self.credit > HEAD_START * 3 / 4 {
            stride = stride.min(view.time.0 / 4);
        }
        self.before_the_end(view, view.time.after(Ticks(stride)).max(next_instant(view)))
    }

    /// The end itself has no view, so the plots of levels get one shortly before it.
    fn before_the_end(&self, view: &View, target: Time) -> Time {
        let last = self.settings.end.map(|end| Time(end.0 - end.0 / SAMPLES));
        let last = last.filter(|&last| last > view.time && self.order != Order::Step);
        last.map_or(target, |last| target.min(last))
    }
}

fn next_instant(view: &View) -> Time {
    view.next_event.after(Ticks(1))
}
