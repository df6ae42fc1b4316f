"""The ways to install with pip that build from the source. They take minutes, and need Rust."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import parsimony
from conftest import CONFIGS, ROOT

pytestmark = pytest.mark.install


def install_and_use(requirement: str) -> None:
    # Cargo keeps what a wrapper compiled apart from the rest. So under a new one it compiles the
    # project's own crates, whatever their files' dates, and reuses only the dependencies.
    Path("wrapper").symlink_to(shutil.which("env"))
    building = {
        "CARGO_TARGET_DIR": str(ROOT / "target/tmp/install"),
        "CARGO_PROFILE_BUNDLED_DEV_OPT_LEVEL": "0",
        "CARGO_INCREMENTAL": "0",
        "MATURIN_PEP517_ARGS": "--profile dev --compression-method stored",
        "RUSTC_WORKSPACE_WRAPPER": str(Path("wrapper").absolute()),
    }
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", "fresh"], check=True)
    pip = [sys.executable, "-m", "pip", "--python", "fresh/bin/python"]
    subprocess.run(
        [*pip, "install", "--no-cache-dir", requirement], env=os.environ | building, check=True
    )

    nested, alone = str(CONFIGS / "nested.toml"), {"PATH": str(Path("fresh/bin").absolute())}
    script = f"import parsimony; print(parsimony.run({nested!r}).digest)"
    for command in (["parsimony", "run", nested], ["python", "-c", script]):
        assert parsimony.run(nested).digest in subprocess.check_output(
            command, env=alone, text=True
        )


def test_from_a_git_url() -> None:
    install_and_use(f"git+{ROOT.as_uri()}")


def test_from_the_source_distribution() -> None:
    maturin = [sys.executable, "-m", "maturin", "sdist", "--out", str(Path.cwd())]
    subprocess.run(maturin, cwd=ROOT, check=True)
    [archive] = Path().glob("parsimony_sim-*.tar.gz")
    install_and_use(str(archive))
