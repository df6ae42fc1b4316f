"""Runs the `python` blocks of a page as one script, which must print its `text` blocks."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

from conftest import CONFIGS, ROOT


def follow(page: str) -> None:
    blocks = re.findall(
        r"^```(\w+)\n(.*?)^```", (ROOT / page).read_text(), re.DOTALL | re.MULTILINE
    )
    code, shown = ("".join(it for kind, it in blocks if kind == of) for of in ("python", "text"))
    Path("page.py").write_text(code)
    done = alone("python", "-W", "error::UserWarning:__main__", "page.py")
    assert re.fullmatch(".*".join(map(re.escape, shown.split("…"))), done), done


def alone(*command: str) -> str:
    """What a command prints with nothing on the path but this environment, and so without Rust."""
    environment = {"PATH": str(Path(sys.executable).parent), "HOME": str(Path.cwd())}
    return subprocess.check_output(command, env=environment, text=True)


def test_the_tutorial_finds_the_staffing_and_plots_it() -> None:
    follow("docs/python-tutorial.md")
    assert Path("staffing.png").read_bytes().startswith(b"\x89PNG")
    assert "on_target" in alone("parsimony", "run", "centre.toml")


def test_the_reference_prints_what_it_shows() -> None:
    shutil.copytree(CONFIGS, "configs")
    follow("docs/python.md")
