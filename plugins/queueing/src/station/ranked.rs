//! A station whose jobs overtake, interrupt each other, or abandon.

use parsimony_api::prelude::*;

use super::settings::Discipline;
use super::{Station, Visit};

/// The job of least rank is next.
#[data]
#[derive(Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Rank {
    priority: i32,
    turn: u64,
}

#[data]
enum Progress {
    Fresh { patience: Option<TimerHandle> },
    Interrupted { left: Duration },
}

#[data]
#[derive(Default)]
pub struct Ranked {
    waiting: BTreeMap<Rank, (Visit, Progress)>,
    serving: BTreeMap<Rank, (Visit, TimerHandle)>,
    arrivals: u64,
}

impl Ranked {
    pub fn waiting(&self) -> usize {
        self.waiting.len()
    }

    pub fn serving(&self) -> u64 {
        self.serving.len() as u64
    }

    /// `unranked` servers are busy besides its own.
    pub fn admit(&mut self, visit: Visit, unranked: u64, cx: &mut Context<Station>) -> Result {
        self.serve_waiting(unranked, cx)?;
        let params = cx.params();
        let rank = self.rank(&visit, params.discipline);
        if params.preemptive && params.all_busy(unranked + self.serving()) {
            self.interrupt_for(rank, cx);
        }
        if !params.all_busy(unranked + self.serving()) {
            return self.serve(rank, visit, Progress::Fresh { patience: None }, cx);
        }
        self.keep_waiting(rank, visit, cx);
        Ok(())
    }

    /// Takes over a job from a plain queue.
    pub fn adopt(&mut self, visit: Visit, cx: &mut Context<Station>) {
        let rank = self.rank(&visit, cx.params().discipline);
        self.keep_waiting(rank, visit, cx);
    }

    fn keep_waiting(&mut self, rank: Rank, visit: Visit, cx: &mut Context<Station>) {
        let patience = cx.params().patience.as_ref().and_then(|patience| patience.get(&visit.job));
        let patience = patience.map(|patience| cx.schedule(patience, Station::GIVE_UP, rank));
        self.waiting.insert(rank, (visit, Progress::Fresh { patience }));
    }

    pub fn finish(&mut self, rank: Rank, cx: &mut Context<Station>) {
        if let Some((visit, _)) = self.serving.remove(&rank) {
            visit.complete(cx);
        }
    }

    pub fn serve_waiting(&mut self, unranked: u64, cx: &mut Context<Station>) -> Result {
        while !cx.params().all_busy(unranked + self.serving())
            && let Some((rank, (visit, progress))) = self.waiting.pop_first()
        {
            self.serve(rank, visit, progress, cx)?;
        }
        Ok(())
    }

    pub fn give_up(&mut self, rank: Rank, cx: &mut Context<Station>) {
        if let Some((visit, _)) = self.waiting.remove(&rank) {
            visit.job.count(Station::ABANDONED, cx);
            cx.send(Station::ABANDON, visit.job);
        }
    }

    fn rank(&mut self, visit: &Visit, discipline: Discipline) -> Rank {
        self.arrivals += 1;
        let (priority, turn) = match discipline {
            Discipline::Fifo => (0, self.arrivals),
            Discipline::Lifo => (0, u64::MAX - self.arrivals),
            Discipline::Priority => {
                (visit.job.tags.as_ref().map_or(0, |tags| tags.priority), self.arrivals)
            }
        };
        Rank { priority, turn }
    }

    fn interrupt_for(&mut self, newcomer: Rank, cx: &mut Context<Station>) {
        let Some(last) = self.serving.last_entry().filter(|last| newcomer < *last.key()) else {
            return;
        };
        let (rank, (visit, end)) = last.remove_entry();
        cx.cancel(end);
        visit.job.count(Station::PREEMPTED, cx);
        self.waiting.insert(rank, (visit, Progress::Interrupted { left: end.due() - cx.now() }));
    }

    fn serve(
        &mut self,
        rank: Rank,
        visit: Visit,
        progress: Progress,
        cx: &mut Context<Station>,
    ) -> Result {
        let time = match progress {
            Progress::Interrupted { left } => left,
            Progress::Fresh { patience } => {
                patience.into_iter().for_each(|timer| cx.cancel(timer));
                visit.begin(cx)?
            }
        };
        self.serving.insert(rank, (visit, cx.schedule(time, Station::FINISH, rank)));
        Ok(())
    }
}
