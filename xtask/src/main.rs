//! `cargo archive` builds the release executable, packs it beside itself, and prints the archive's
//! path. Further arguments, such as `--features mpi`, go to `cargo build`.

use std::fs::Permissions;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::{env, str};

use flate2::Compression;
use flate2::write::GzEncoder;
use serde_json::Value;
use tempfile::NamedTempFile;
use xtask::Result;

fn main() -> ExitCode {
    match build().and_then(|executable| archive(&executable)) {
        Ok(path) => {
            println!("{}", path.display());
            ExitCode::SUCCESS
        }
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

/// The path of the executable, wherever cargo is set to put it.
fn build() -> Result<PathBuf> {
    let given: Vec<_> = env::args().skip(1).collect();
    let release = (!given.iter().any(|arg| arg.starts_with("--profile"))).then_some("--release");
    let args = "build --locked --package parsimony --message-format json-render-diagnostics";
    let args = args.split(' ').chain(release).map(String::from).chain(given);
    let messages = xtask::output(Path::new(env!("CARGO")), args)?;
    let messages = str::from_utf8(&messages)?.lines().flat_map(serde_json::from_str::<Value>);
    let mut executables = messages.filter_map(|it| it["executable"].as_str().map(PathBuf::from));
    Ok(executables.find(|path| path.ends_with("parsimony")).ok_or("cargo built no executable")?)
}

fn archive(executable: &Path) -> Result<PathBuf> {
    let path = executable.with_file_name(format!("{}.tar.gz", xtask::name()));
    let draft = NamedTempFile::new_in(executable.with_file_name(""))?;
    let draft = xtask::pack(executable, GzEncoder::new(draft, Compression::default()))?.finish()?;
    draft.persist(&path)?.set_permissions(Permissions::from_mode(0o644))?;
    Ok(path)
}
