"""The tests run against the installed package; docs/contributing.md says how."""

import os
import shutil
from collections.abc import Callable
from pathlib import Path

import pytest

from parsimony import Topology

ROOT = Path(__file__).parents[2]
CONFIGS = ROOT / "configs"


@pytest.fixture(autouse=True)
def sandbox(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    """Each test has an empty working folder and an empty data folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "data"))
    monkeypatch.delenv("PARSIMONY_PLUGINS", raising=False)


@pytest.fixture
def fixture_model(tmp_path: Path) -> Callable[..., Topology]:
    """Makes a topology of one process, `it`, whose model is in tests/fixtures."""
    target = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target"))
    (tmp_path / "plugins").mkdir()
    # `cargo test --workspace` builds it.
    shutil.copy(target / "debug/deps/libfixtures.so", tmp_path / "plugins")

    def topology(model: str, **params: object) -> Topology:
        made = Topology()
        made.process("it", f"fixtures.{model}", params)
        return made

    return topology


def serve(topology: Topology, source: str, **params: object) -> Topology:
    """Sends the jobs of `source` through a station, `server`, to a `sink`."""
    topology.process("server", "queueing.Station", params)
    topology.process("sink", "queueing.Sink")
    topology.channel(f"{source}.out", "server.in")
    topology.channel("server.out", "sink.in")
    return topology


def queue(**simulation: object) -> Topology:
    """Ten jobs, two seconds apart, each of which is served in one."""
    topology = Topology(**simulation)
    topology.process("source", "queueing.Source", {"interarrival": "2s", "limit": 10})
    return serve(topology, "source", service="1s")
