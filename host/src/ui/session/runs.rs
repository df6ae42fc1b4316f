//! Starting, steering and following runs. Only the latest can be under way.

use std::path::PathBuf;
use std::sync::Arc;
use std::{fs, mem};

use serde_json::{Value, json};

use super::commands::Commands;
use super::legs::{Leg, Run, Status};
use super::{Session, State};
use crate::ui::child::{Child, Ending, EngineChoice, Frame, Job, Order, Report, States};
use crate::ui::document::diff;
use crate::ui::document::tree::Node;

const MOST_RUNS: usize = 8;
const MOST_LOG_LINES: usize = 500;
const MOST_WARNINGS: usize = 50;

impl Session {
    /// Starts a run of the text as it is, and ends the one that is under way.
    pub(super) fn start(
        self: &Arc<Self>,
        state: &mut State,
        engine: EngineChoice,
        order: Order,
    ) -> Result<(), String> {
        engine.tuning().map_err(|why| why.to_string())?;
        let tree = state.document.tree().ok_or("The text is not valid TOML.")?.clone();
        let folder = tempfile::tempdir_in(&self.scratch).map_err(|why| why.to_string())?;
        let number = state.runs.back().map_or(1, |run| run.number + 1);
        state.end_run();
        if state.runs.len() == MOST_RUNS {
            state.runs.pop_front();
        }
        let (from, set, builds, rebuilt, at, history, log, warnings) = Default::default();
        let mut run = Run {
            number,
            engine,
            is_paced_engine: false,
            text: state.document.text().into(),
            legs: vec![Leg { from, tree, set, builds, rebuilt }],
            status: Status::Loading,
            order,
            child: None,
            at,
            states: States::new(),
            history,
            log,
            warnings,
            problem: None,
            result: None,
            folder,
        };
        self.launch(&mut run);
        state.runs.push_back(run);
        state.board.post("reached", json!("0s"));
        for part in ["picture", "statistics", "log", "runOutline"] {
            state.board.post(part, Value::Null);
        }
        Ok(())
    }

    pub(super) fn go_on(
        self: &Arc<Self>,
        state: &mut State,
        order: Order,
        rebuilt: bool,
    ) -> Result<(), String> {
        let can_go_on = |run: &&mut Run| matches!(run.status, Status::Live | Status::Held);
        let run = state.runs.back_mut().filter(can_go_on).filter(|run| run.order != Order::Stop);
        let Some(run) = run else { return Err("No run can go on just now.".into()) };
        let leg = run.next_leg(&state.document, rebuilt.then_some(&state.palette));
        let leg = leg.ok_or("A run cannot take up this change, so start a new one.")?;
        run.order = order;
        run.problem = None;
        match &run.child {
            Some(child) if leg.changes().is_empty() => child.tell(order),
            Some(child) => {
                child.tell(Order::Stop);
                run.status = Status::Changing(Box::new(leg));
            }
            None => {
                run.legs.push(leg);
                self.launch(run);
            }
        }
        Ok(())
    }

    fn copies(&self) -> PathBuf {
        self.scratch.join("builds")
    }

    /// Starts the child of a run's last leg.
    fn launch(self: &Arc<Self>, run: &mut Run) {
        let (number, legs, builds) = (run.number, run.legs.len(), self.copies());
        let setup = run.setup(&self.file, &self.search, &builds);
        let job = Job::Watch {
            setup,
            order: run.order,
            states: run.states.clone(),
            checkpoint: run.checkpoint(legs - 1),
            builds,
        };
        let (session, mut ending, mut failure) = (self.clone(), None, None);
        let child = Child::start(&job, move |report| {
            session.update(|state| {
                let is_own = |run: &&mut Run| (run.number, run.legs.len()) == (number, legs);
                let Some(run) =
                    state.runs.back_mut().filter(is_own).filter(|it| it.child.is_some())
                else {
                    return;
                };
                match report {
                    Report::Frame(frame) => return state.take_frame(frame),
                    Report::Loaded { outline, builds, is_paced_engine } => {
                        run.legs[legs - 1].builds = builds;
                        run.is_paced_engine = is_paced_engine;
                        run.status = Status::Live;
                        state.board.post("runOutline", outline);
                    }
                    Report::Warning(text) if !run.warnings.contains(&text) => {
                        run.warnings.push(text);
                        run.warnings.truncate(MOST_WARNINGS);
                    }
                    // The checkpoint is whole only when the child is gone.
                    Report::Ended(told) => ending = Some(told),
                    Report::Failed(why) => failure = Some(why),
                    Report::Gone(how) => match (ending.take(), failure.take()) {
                        (Some(ending), failure) => session.leg_ended(state, ending, failure),
                        (None, failure) => run.fail(failure.unwrap_or(how)),
                    },
                    _ => {}
                }
                session.post_runs(state);
            });
        });
        run.status = Status::Loading;
        run.child = child.map_err(|why| run.fail(why)).ok();
    }

    /// `failure` says why there is no checkpoint.
    fn leg_ended(self: &Arc<Self>, state: &mut State, ending: Ending, failure: Option<String>) {
        let Some(run) = state.runs.back_mut() else { return };
        let Ending { until, states, mut result, run: how, statistics } = ending;
        run.child = None;
        run.at = until;
        run.states = states;
        let is_interrupted = result["stop"] == "interrupted";
        match mem::replace(&mut run.status, Status::Ended) {
            Status::Changing(leg) if is_interrupted && failure.is_none() => {
                // These speak of the stop, which the run outlives.
                run.warnings.retain(|warning| !warning.starts_with("the run stopped at"));
                run.legs.push(Leg { from: run.at.clone(), ..*leg });
                if let Some(spent) = run.legs.len().checked_sub(4) {
                    let _ = fs::remove_file(run.checkpoint(spent));
                }
                return self.launch(run);
            }
            Status::Changing(_) => {
                run.problem =
                    failure.or(Some("The run ended before it could take the change.".into()));
            }
            _ => {}
        }
        result["run"] = how;
        run.result = Some(result);
        state.board.post("statistics", statistics);
    }

    pub(super) fn post_runs(&self, state: &mut State) {
        let State { document, palette, runs, board, .. } = state;
        let saved = document.file.saved().filter(|_| !runs.is_empty()).and_then(Node::parse);
        let (file, search, copies) = (&*self.file, &self.search, &self.copies());
        let commands = Commands { file, saved: saved.as_ref(), search, copies, palette };
        let mut earlier: Option<&Run> = None;
        let mut all = Vec::new();
        for run in runs.iter() {
            let mut json = run.to_json();
            json["commands"] = commands.of(run).into();
            json["differences"] = json!(earlier.and_then(|earlier| {
                let set = diff::overrides(&earlier.legs[0].tree, &run.legs[0].tree, file)?;
                Some(Vec::from_iter(set.iter().map(|(key, value)| format!("{key}={value}"))))
            }));
            all.push(json);
            earlier = Some(run);
        }
        if let (Some(json), Some(run)) = (all.last_mut(), runs.back()) {
            json["pending"] = json!(run.next_leg(document, None).map(|leg| leg.changes()));
            let rebuilt = run.leg().builds.iter().filter_map(|build| palette.successor(build));
            json["rebuilt"] = rebuilt.map(|it| format!("{} {}", it.name, it.version)).collect();
        }
        board.post("runs", Value::from(all));
    }

    /// Repeats the last leg with `--report`, so that a watched run pays nothing for one.
    pub(super) fn export(&self) -> Result<String, String> {
        let report =
            tempfile::NamedTempFile::new_in(&self.scratch).map_err(|why| why.to_string())?;
        let answer = {
            let state = &mut *self.lock();
            let run = state.runs.back().filter(|run| !run.at.exact.is_empty());
            let run = run.ok_or("There is no run to report.")?;
            let mut setup = run.setup(&self.file, &self.search, &self.copies());
            setup.end = Some(run.at.exact.clone());
            let (child, answer) = Child::ask(&Job::Export { setup, report: report.path().into() })?;
            state.exporter = Some(child);
            answer
        };
        match answer.recv() {
            Ok(Report::Exported) => {
                fs::read_to_string(report.path()).map_err(|why| why.to_string())
            }
            Ok(Report::Failed(why) | Report::Gone(why)) => Err(why),
            _ => Err("The report was not made.".into()),
        }
        .map(|page| Value::from(page).to_string())
    }
}

impl State {
    /// A second stop is for a model that does not return from an event.
    pub(super) fn steer(&mut self, order: Order) {
        let Some(run) = self.runs.back_mut() else { return };
        match (&run.status, &run.child) {
            (Status::Loading | Status::Live, Some(child)) if run.order != Order::Stop => {
                child.tell(order);
                run.order = order;
            }
            (Status::Changing(_), _) if run.order != Order::Stop => run.order = order,
            _ if order == Order::Stop => self.end_run(),
            _ => {}
        }
    }

    /// Ends the latest run where it is, with no result.
    fn end_run(&mut self) {
        if let Some(run) = self.runs.back_mut().filter(|it| !matches!(it.status, Status::Failed)) {
            run.child = None;
            run.status = Status::Ended;
        }
    }

    fn take_frame(&mut self, Frame { picture, at, samples, log }: Frame) {
        let Some(run) = self.runs.back_mut() else { return };
        samples.into_iter().for_each(|sample| run.history.add(sample));
        self.board.post("picture", picture);
        // The commands would change with every frame, so the page fills in the time that is reached.
        self.board.post("reached", json!(at.exact));
        run.at = at;
        if !log.is_empty() {
            run.log.extend(log);
            run.log.drain(..run.log.len().saturating_sub(MOST_LOG_LINES));
            self.board.post("log", json!(run.log));
        }
    }
}

impl Run {
    /// A later leg that did not get going leaves the run where it was.
    fn fail(&mut self, why: String) {
        self.child = None;
        self.problem = Some(why);
        if self.legs.len() > 1 && self.at.exact == self.leg().from.exact {
            self.legs.pop();
            self.status = Status::Held;
            self.order = Order::Pause;
        } else {
            self.status = Status::Failed;
        }
    }
}
