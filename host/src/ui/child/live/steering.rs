//! The user's orders, as they reach a run from another thread.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Condvar, Mutex, MutexGuard};
use std::time::Instant;

use crate::ui::child::Order;

#[derive(Debug)]
pub struct Steering {
    wish: Mutex<Wish>,
    changed: Condvar,
    /// What a run asks in every round, without the lock. They guard no data, so every access is relaxed.
    is_news: AtomicBool,
    is_stopped: AtomicBool,
}

#[derive(Debug)]
struct Wish {
    /// Never [`Order::Step`].
    order: Order,
    /// Those not yet made.
    steps: u32,
}

impl Steering {
    pub fn new(order: Order) -> Self {
        let wish = Mutex::new(Wish { order: Order::Pause, steps: 0 });
        let (changed, is_news, is_stopped) = Default::default();
        let steering = Self { wish, changed, is_news, is_stopped };
        steering.obey(order);
        steering
    }

    pub fn obey(&self, order: Order) {
        let mut wish = self.wish();
        if wish.order == Order::Stop {
            return;
        }
        let (order, steps) =
            if order == Order::Step { (Order::Pause, wish.steps + 1) } else { (order, 0) };
        self.is_news.fetch_or(order != wish.order, Ordering::Relaxed);
        self.is_stopped.store(order == Order::Stop, Ordering::Relaxed);
        *wish = Wish { order, steps };
        self.changed.notify_all();
    }

    /// Whether the order has changed since it was last taken.
    pub fn has_news(&self) -> bool {
        self.is_news.load(Ordering::Relaxed)
    }

    pub fn is_stopped(&self) -> bool {
        self.is_stopped.load(Ordering::Relaxed)
    }

    /// The order that holds. A step is given once.
    pub fn take(&self) -> Order {
        let mut wish = self.wish();
        self.is_news.store(false, Ordering::Relaxed);
        if wish.steps == 0 {
            return wish.order;
        }
        wish.steps -= 1;
        Order::Step
    }

    /// Waits for another order, or until a time.
    pub fn wait(&self, until: Option<Instant>) {
        let is_unchanged = |wish: &mut Wish| wish.steps == 0 && !self.has_news();
        match until.map(|until| until.saturating_duration_since(Instant::now())) {
            Some(time) => drop(self.changed.wait_timeout_while(self.wish(), time, is_unchanged)),
            None => drop(self.changed.wait_while(self.wish(), is_unchanged)),
        }
    }

    fn wish(&self) -> MutexGuard<'_, Wish> {
        self.wish.lock().expect("nothing panics with the lock")
    }
}
