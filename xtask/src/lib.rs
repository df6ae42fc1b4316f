//! Packs an executable with all that belongs in a release.

use std::collections::BTreeSet;
use std::error::Error;
use std::ffi::{OsStr, OsString};
use std::io::{self, Write};
use std::path::Path;
use std::process::{Command, Stdio};
use std::{env, fs};

pub type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// Each shell, and where it looks for completions below a prefix such as `~/.local`.
const COMPLETIONS: [(&str, &str); 3] = [
    ("bash", "share/bash-completion/completions/parsimony"),
    ("fish", "share/fish/vendor_completions.d/parsimony.fish"),
    ("zsh", "share/zsh/site-functions/_parsimony"),
];

/// The root of the checkout.
pub fn checkout() -> &'static Path {
    Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/.."))
}

/// The name of the archive, and of the one folder in it.
pub fn name() -> String {
    format!("parsimony-{}-{}-{}", env!("CARGO_PKG_VERSION"), env::consts::ARCH, env::consts::OS)
}

/// Writes a tar archive. It holds no owners or times, so equal contents give equal bytes.
pub fn pack<W: Write>(executable: &Path, out: W) -> Result<W> {
    let mut archive = tar::Builder::new(out);
    archive.mode(tar::HeaderMode::Deterministic);
    let top = Path::new(&name()).to_owned();
    append(&mut archive, executable, &top.join("bin/parsimony"))?;
    append(&mut archive, &generate(executable)?.path().join("share"), &top.join("share"))?;
    for entry in entries(checkout())?.iter().filter(|entry| is_released(entry)) {
        append(&mut archive, &checkout().join(entry), &top.join(entry))?;
    }
    Ok(archive.into_inner()?)
}

/// A folder with the completions and the manual pages.
fn generate(executable: &Path) -> Result<tempfile::TempDir> {
    let folder = tempfile::tempdir()?;
    for (shell, file) in COMPLETIONS {
        let file = folder.path().join(file);
        fs::create_dir_all(file.parent().unwrap_or(&file))?;
        fs::write(file, output(executable, ["completions", shell])?)?;
    }
    let pages = folder.path().join("share/man/man1");
    fs::create_dir_all(&pages)?;
    output(executable, ["manual".as_ref(), pages.as_os_str()])?;
    Ok(folder)
}

/// Adds a file, or a folder's files in the order of their names.
fn append(archive: &mut tar::Builder<impl Write>, source: &Path, name: &Path) -> Result<()> {
    let added = archive.append_path_with_name(source, name);
    added.map_err(|error| format!("cannot pack {}: {error}", source.display()))?;
    if source.is_dir() {
        for entry in entries(source)? {
            append(archive, &source.join(&entry), &name.join(&entry))?;
        }
    }
    Ok(())
}

fn entries(folder: &Path) -> io::Result<BTreeSet<OsString>> {
    fs::read_dir(folder)?.map(|entry| Ok(entry?.file_name())).collect()
}

/// Whether something at the top of the checkout is copied as it is.
fn is_released(name: &OsStr) -> bool {
    let name = name.to_string_lossy();
    ["README", "LICENSE", "configs", "docs"].iter().any(|start| name.starts_with(start))
}

/// What a program prints, if it succeeds.
pub fn output(
    program: &Path,
    args: impl IntoIterator<Item = impl AsRef<OsStr>>,
) -> Result<Vec<u8>> {
    let mut command = Command::new(program);
    let output = command.args(args).current_dir(checkout()).stderr(Stdio::inherit()).output()?;
    if !output.status.success() {
        return Err(format!("{command:?} failed").into());
    }
    Ok(output.stdout)
}
