//! A child's side: it reads its job, does it, and reports.

use std::fs;
use std::io::{self, BufRead, BufReader, Write};
use std::os::fd::AsFd;
use std::os::unix::net::UnixStream;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;
use std::{env, thread};

use super::live::{Live, Scene, Steering};
use super::{Build, EngineChoice, Job, MARK, Order, Report, Search, Setup, States, inspect, raw};
use crate::embed::{Monitor, Simulation};
use crate::engine::{Options, Parallelism, ProtocolKind};
use crate::experiment::error::{Error, Result};
use crate::experiment::outputs::{Outputs, Sink, Viewer};
use crate::experiment::parse;
use crate::experiment::source::{PluginSearch, Source};
use crate::experiment::tuning::Tuning;
use crate::output::report::Outline;
use crate::topology::{Graph, Overrides, Time};

/// In a child of the page's server this does the job, and gives the status to exit with.
pub fn serve_as_child() -> Option<ExitCode> {
    if env::args_os().nth(1)? != MARK {
        return None;
    }
    let serve = || -> io::Result<()> {
        let socket = UnixStream::from(io::stdin().as_fd().try_clone_to_owned()?);
        let mut lines = BufReader::new(socket.try_clone()?).lines();
        let job = serde_json::from_str(&lines.next().unwrap_or(Ok(String::new()))?)?;
        let orders = lines.map_while(|line| serde_json::from_str(&line.ok()?).ok());
        let server = Server(Arc::new(socket));
        if let Err(why) = work(job, &server, orders) {
            server.tell(&Report::Failed(why.to_string()));
        }
        Ok(())
    };
    Some(if serve().is_ok() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

#[derive(Clone, Debug)]
pub struct Server(Arc<UnixStream>);

impl Server {
    pub fn tell(&self, report: &Report) {
        // This fails only if the server has let go of the child, and then it is killed.
        let line = serde_json::to_string(report).unwrap_or_default() + "\n";
        let _ = (&*self.0).write_all(line.as_bytes());
    }
}

fn work(job: Job, server: &Server, orders: impl Iterator<Item = Order> + Send + 'static) -> Result {
    match job {
        Job::Describe { search, plugin, wanted } => {
            server.tell(&inspect::describe(&search.parsed()?, &plugin, wanted.as_deref())?);
        }
        Job::Check(setup) => server.tell(&inspect::check(&setup.source()?)),
        Job::Export { setup, report } => {
            let mut outputs = Outputs::default();
            outputs.recording.report = Some(report);
            setup.simulation(outputs)?.run()?;
            server.tell(&Report::Exported);
        }
        Job::Watch { setup, order, states, checkpoint, builds } => {
            let steering = Arc::new(Steering::new(order));
            let steered = steering.clone();
            let listen = move || orders.for_each(|order| steered.obey(order));
            thread::Builder::new().name("orders".into()).spawn(listen).map_err(Error::failed)?;
            let mut watcher = Watcher { server: server.clone(), steering, states, builds };
            let viewer: Arc<dyn Viewer> = Arc::new(watcher.clone());
            let mut outputs = Outputs { viewer: Some(viewer), ..Outputs::default() };
            outputs.saving.checkpoint = Some(checkpoint);
            setup.simulation(outputs)?.run_with(&mut watcher)?;
        }
    }
    Ok(())
}

impl Search {
    fn parsed(&self) -> Result<PluginSearch> {
        let choices = self.choices.iter().map(|choice| choice.parse().map_err(Error::Usage));
        Ok(PluginSearch { folders: self.folders.clone(), choices: choices.collect::<Result<_>>()? })
    }
}

impl Setup {
    fn source(&self) -> Result<Source> {
        Ok(Source {
            file: self.file.clone(),
            text: self.text.clone(),
            overrides: Overrides::new(self.set.clone(), self.end.clone(), None),
            plugins: self.search.parsed()?,
            ..Source::default()
        })
    }

    fn simulation(&self, outputs: Outputs) -> Result<Simulation> {
        let simulation = Simulation::new(self.source()?, self.engine.tuning()?).outputs(outputs);
        Ok(if self.text.is_some() { simulation } else { simulation.resuming() })
    }
}

impl EngineChoice {
    /// The page sets the pace on every engine, so a real-time engine is given this `--speed`.
    pub const UNPACED: f64 = 1e12;

    pub fn tuning(&self) -> Result<Tuning> {
        let engine = self.name.as_deref().map(parse::engine).transpose().map_err(Error::Usage)?;
        let width = |parallelism| {
            self.width.filter(|_| engine.is_some_and(|it| it.parallelism == parallelism))
        };
        if self.width.is_some_and(|width| width.get() > Options::MOST_WORKERS) {
            let most = Options::MOST_WORKERS;
            return Err(Error::Usage(format!("the page runs at most {most} threads or workers")));
        }
        let (threads, workers) = (width(Parallelism::Threads), width(Parallelism::Workers));
        Ok(Tuning { engine, threads, workers, speed: Some(Self::UNPACED), ..Tuning::default() })
    }
}

#[derive(Clone, Debug)]
struct Watcher {
    server: Server,
    steering: Arc<Steering>,
    states: States,
    builds: PathBuf,
}

impl Monitor for Watcher {
    fn warning(&mut self, text: &str) {
        // That option is the page's own doing.
        if !text.starts_with("--speed has no effect") {
            self.server.tell(&Report::Warning(text.into()));
        }
    }

    fn should_stop(&self) -> bool {
        self.steering.is_stopped()
    }
}

impl Viewer for Watcher {
    fn sink<'g>(
        &self,
        graph: &'g Graph,
        start: Time,
        options: &mut Options,
    ) -> Result<Box<dyn Sink + 'g>> {
        let builds = keep_builds(graph, &self.builds)
            .map_err(|why| Error::Failed(format!("cannot keep a copy of the plugins: {why}")))?;
        let outline = Outline::new(graph);
        let is_paced_engine = options.protocol == ProtocolKind::RealTime;
        let loaded = Report::Loaded { outline: raw(&outline.to_json()), builds, is_paced_engine };
        self.server.tell(&loaded);
        let scene = Scene::new(graph, outline, self.states.clone());
        let live = Live::new(graph, scene, start, self.server.clone(), self.steering.clone());
        options.capture = live.capture();
        Ok(Box::new(live))
    }
}

/// A compiler may replace a plugin's file at any time, and only that very build resumes a checkpoint.
fn keep_builds(graph: &Graph, builds: &Path) -> io::Result<Vec<Build>> {
    let mut kept = Vec::new();
    for plugin in graph.plugins.iter().filter(|plugin| plugin.path().is_some()) {
        let (name, version) = (plugin.name.clone(), plugin.version.to_string());
        let build = Build { name, version, hash: plugin.hash.clone() };
        let folder = build.folder(builds);
        let copy = folder.join(format!("lib{}.so", build.name));
        if !copy.exists() {
            fs::create_dir_all(&folder)?;
            let mut draft = tempfile::NamedTempFile::new_in(&folder)?;
            draft.write_all(&plugin.bytes)?;
            draft.persist(copy)?;
        }
        kept.push(build);
    }
    Ok(kept)
}

impl Build {
    /// Where its copy is kept.
    pub fn folder(&self, builds: &Path) -> PathBuf {
        builds.join(format!("{}-{:.12}", self.name, self.hash))
    }
}
