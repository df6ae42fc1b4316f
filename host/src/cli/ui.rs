//! `parsimony ui`.

use std::io::{self, IsTerminal};
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;
use std::{env, thread};

use signal_hook::consts::SIGHUP;

use super::args::PluginArgs;
use super::{Error, Result, console, signals};
use crate::ui::Server;

#[derive(clap::Args)]
pub struct Args {
    /// The topology, a TOML file, which need not exist yet
    file: PathBuf,
    /// The port to listen on, on this machine only [default: a free one]
    #[arg(long, value_name = "N")]
    port: Option<u16>,
    /// Only print the page's address, and open no browser
    #[arg(long)]
    no_open: bool,
    #[command(flatten)]
    plugins: PluginArgs,
}

pub fn execute(args: &Args) -> Result {
    signals::listen();
    // A closed terminal must not cost the unsaved text. Without one, as under `nohup`, it goes on.
    let hung_up = Arc::new(AtomicBool::new(false));
    if io::stderr().is_terminal() {
        signal_hook::flag::register(SIGHUP, hung_up.clone()).map_err(Error::failed)?;
    }
    let server = Server::start(&args.file, args.plugins.search(), args.port)?;
    console::print_text(format_args!("{}\n", server.address()))?;
    console::note(format_args!("Editing {} at that address; Ctrl-C stops.", args.file.display()));
    if !args.no_open {
        open_browser(server.invitation());
    }
    while !signals::interrupted() && !hung_up.load(Ordering::Relaxed) {
        thread::sleep(Duration::from_millis(100));
    }
    if let Some(path) = server.close()? {
        console::note(format_args!("The unsaved text is in {}.", path.display()));
    }
    Err(Error::Interrupted)
}

/// The browser may outlive this program, so Ctrl-C must not reach it.
fn open_browser(address: String) {
    let program = env::var_os("BROWSER").filter(|it| !it.is_empty()).unwrap_or("xdg-open".into());
    let mut command = Command::new(program);
    command.arg(address).process_group(0);
    command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null());
    thread::spawn(move || {
        if !command.status().is_ok_and(|status| status.success()) {
            console::note("No browser could be opened, so open the address yourself.");
        }
    });
}
