//! Arrivals from a CSV file.

mod cell;
mod columns;
mod date;
mod read;
mod sheet;
mod text;

use cell::Decimal;
use columns::Columns;
use date::DateOrder;
use parsimony_api::prelude::*;
use read::Arrival;
use sheet::Separator;
use text::Encoding;

use crate::job::Job;

#[derive(Params, Clone, Copy, PartialEq)]
enum Origin {
    Zero,
    First,
}

#[derive(Params)]
pub struct Settings {
    /// A CSV file with a row for each job, relative to the topology.
    file: DataFile,
    /// Which column holds what, where the header does not tell.
    #[param(default = {})]
    columns: Columns,
    /// The unit of bare numbers, such as "s" or "min", in a column whose header gives none as
    /// `time (ms)` does; without it, `simulation.time_unit`.
    unit: Option<String>,
    /// The time in the file at which the run starts: 0 (midnight, on the first date), or the first
    /// arrival.
    #[param(default = "zero")]
    origin: Origin,
    /// Whether to sort the rows by time; otherwise a row out of order is refused.
    #[param(default = false)]
    sort: bool,
    /// What parts the columns; without it, the file tells.
    separator: Option<Separator>,
    /// The decimal mark; without it, the numbers tell.
    decimal: Option<Decimal>,
    /// The order in a date such as 03/04/2025; without it, the dates tell.
    dates: Option<DateOrder>,
    /// The encoding; without it, UTF-8, UTF-16 or Windows-1252, as the bytes tell.
    encoding: Option<Encoding>,
    #[param(skip)]
    arrivals: Vec<Arrival>,
    /// What the user should know of how the file was read.
    #[param(skip)]
    remark: Option<String>,
}

/// Sends a job for each row of a CSV file, at the row's time and with its class, priority and
/// service time.
#[data]
#[derive(Default)]
pub struct Replay {
    sent: usize,
}

#[model(params = Settings)]
impl Replay {
    /// New jobs.
    #[output]
    const OUT: Output<Job>;
    /// Jobs sent.
    #[stat]
    const SENT: Counter;

    #[setup]
    fn setup(params: &mut Settings, setup: &Setup<Self>) -> Result<(), ParamError> {
        let path = params.file.path();
        if let Some(unit) = params.unit.as_deref().filter(|it| !cell::is_unit(it, setup.clock())) {
            let error = ParamError::new(format!("unknown unit `{unit}`")).at("unit");
            return Err(error.help("use ps, ns, us, ms, s, min, h or d"));
        }
        let in_file = |problem: Problem| problem.in_file(path);
        let (text, guessed) =
            text::decode(params.file.bytes(), params.encoding).map_err(in_file)?;
        let arrivals = read::arrivals(&text, params, setup.clock()).map_err(in_file)?;
        let mut classes = arrivals.iter().filter_map(|it| Some(&it.tags.as_ref()?.class));
        params.remark = classes.find(|class| guessed && !class.is_ascii()).map(|class| {
            format!("{path} was read as Windows-1252; if `{class}` is garbled, set `encoding`")
        });
        params.arrivals = arrivals;
        Ok(())
    }

    #[start]
    fn start(&mut self, cx: &mut Context<Self>) {
        if let Some(remark) = &cx.params().remark {
            cx.log(remark);
        }
        cx.show("active");
        self.plan_next(cx);
    }

    #[timer]
    fn next(&mut self, cx: &mut Context<Self>) {
        let now = cx.now();
        let later = cx.params().arrivals.iter().skip(self.sent);
        for arrival in later.take_while(|arrival| arrival.at <= now.since_start()) {
            let job = Job { created: now, tags: arrival.tags.clone() };
            job.count(Self::SENT, cx);
            cx.send(Self::OUT, job);
            self.sent += 1;
        }
        self.plan_next(cx);
    }

    fn plan_next(&self, cx: &mut Context<Self>) {
        let Some(next) = cx.params().arrivals.get(self.sent) else { return cx.show("done") };
        cx.schedule(next.at.saturating_sub(cx.now().since_start()), Self::NEXT, ());
    }
}

/// Why a file cannot be read.
struct Problem {
    line: Option<u64>,
    message: String,
    help: Option<String>,
}

impl Problem {
    fn new(message: impl Into<String>) -> Self {
        Self { line: None, message: message.into(), help: None }
    }

    fn on(self, line: u64) -> Self {
        Self { line: Some(line), ..self }
    }

    fn help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    fn in_file(self, path: &str) -> ParamError {
        let line = self.line.map(|line| format!(", line {line}")).unwrap_or_default();
        let error = ParamError::new(format!("in {path}{line}: {}", self.message)).at("file");
        self.help.into_iter().fold(error, ParamError::help)
    }
}

/// A cell for a message, cut short if it is long.
fn quoted(cell: &str) -> String {
    const LONGEST: usize = 40;
    match cell.char_indices().nth(LONGEST) {
        Some((end, _)) => format!("`{}…`", &cell[..end]),
        None => format!("`{cell}`"),
    }
}
