//! When to try again what did not pay.

use std::time::Duration;

/// The wait after one failure is so many times what the attempt wasted, which keeps the waste of
/// all attempts to a few percent of the run.
const PATIENCE: u32 = 100;
const LEAST_WAIT: Duration = Duration::from_millis(250);
/// The same when the run has changed, so that the failure says little.
const PATIENCE_AFTER_DRIFT: u32 = 20;
/// Each further failure doubles the wait, up to so many times.
const MOST_DOUBLINGS: u32 = 5;

/// By default an attempt is due at once. Times count from the start of the run.
#[derive(Clone, Copy, Default)]
pub struct Backoff {
    failed_at: Duration,
    wasted: Duration,
    failures: u32,
}

impl Backoff {
    pub fn fail(&mut self, now: Duration, wasted: Duration) {
        *self = Self { failed_at: now, wasted, failures: self.failures + 1 };
    }

    pub fn is_due(&self, now: Duration, has_drifted: bool) -> bool {
        let wait = match self.failures.checked_sub(1) {
            None => Duration::ZERO,
            Some(_) if has_drifted => self.wasted * PATIENCE_AFTER_DRIFT,
            Some(more) => {
                (self.wasted * PATIENCE).max(LEAST_WAIT) * (1 << more.min(MOST_DOUBLINGS))
            }
        };
        now >= self.failed_at + wait
    }
}
