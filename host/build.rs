//! Builds the stock plugins, so that the executable can carry their bytes: `cargo run` does not
//! build sibling libraries, and `cargo install` installs nothing but the executable.

use std::error::Error;
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

const STOCK: [&str; 3] = ["network", "phold", "queueing"];

fn main() -> Result<(), Box<dyn Error>> {
    let workspace = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    for input in ["plugins", "plugin-api/src", "plugin-api/abi", "plugin-api/macros"] {
        println!("cargo::rerun-if-changed={}", workspace.join(input).display());
    }
    let out = PathBuf::from(env::var("OUT_DIR")?);
    let libraries = build(&workspace, &out)?;
    let mut table = String::from("[");
    for name in STOCK {
        let file = format!("lib{name}.so");
        fs::copy(libraries.join(&file), out.join(&file))?;
        write!(table, "({name:?}, include_bytes!({:?}) as &[u8]),", out.join(file))?;
    }
    Ok(fs::write(out.join("stock.rs"), table + "]")?)
}

/// Runs cargo on the plugins, and returns the folder that holds the libraries.
fn build(workspace: &Path, out: &Path) -> Result<PathBuf, Box<dyn Error>> {
    // OUT_DIR is TARGET/PROFILE/build/CRATE/out. The outer cargo holds the lock on PROFILE, and a
    // folder beside it lets `check`, `build` and `test` share one build of the plugins.
    let target_dir = out.ancestors().nth(4).unwrap_or(out).join("bundled");
    let profile = if env::var("PROFILE")? == "release" { "bundled" } else { "bundled-dev" };
    let mut cargo = Command::new(env::var("CARGO")?);
    cargo.current_dir(workspace).args(["build", "--quiet", "--profile", profile, "--target-dir"]);
    cargo.arg(&target_dir).args(STOCK.map(|name| format!("--package={name}")));
    // Under clippy these would lint the plugins a second time, and rebuild them afterwards.
    cargo.env_remove("RUSTC_WORKSPACE_WRAPPER").env_remove("CLIPPY_ARGS");
    cargo.env_remove("CARGO_BUILD_TARGET");
    let mut libraries = target_dir.clone();
    let target = env::var("TARGET")?;
    if target != env::var("HOST")? {
        cargo.args(["--target", &target]);
        libraries.push(target);
    }
    if !cargo.status()?.success() {
        return Err("the stock plugins did not build".into());
    }
    Ok(libraries.join(profile))
}
