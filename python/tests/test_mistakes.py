"""Exceptions, warnings and interruptions."""

import os
import pickle
import signal
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path

import networkx as nx
import pandas as pd
import pytest

import parsimony
from conftest import CONFIGS, queue, serve
from parsimony import Expr, InputError, RunError, Topology

# Each is one line, so that an exception can point at it.
MISTAKES: dict[str, Callable[[Topology], object]] = {
    "did you mean `Sink`": lambda it: it.process("x", "queueing.Snik"),
    "did you mean `servers`": lambda it: it.process("x", "queueing.Station", {"servres": 1}),
    "unknown parameter `z`": lambda it: it.process("x", "queueing.Sink", {"z": ["long"] * 30}),
    "has no port `otu`": lambda it: it.channel("server.otu", "sink.in"),
    "is an output only": lambda it: it.link("source.out", "server.out"),
    "unknown variable `m`": lambda it: it.process("x", "queueing.Sink", count=Expr("${m}")),
    "has no port `p`": lambda it: it.graph(nx.path_graph(2), "queueing.Sink", port="p"),
    "already a process": lambda it: it.process("sink", "queueing.Sink"),
    "cannot name a variable": lambda it: it.module("m", vars={"a b": 1}),
    "no column 'time'": lambda it: it.arrivals("x", pd.DataFrame({"at": [1]})),
}


@pytest.mark.parametrize("words", MISTAKES)
def test_a_mistake_points_at_the_line_that_made_it(words: str) -> None:
    topology, mistake = queue(end="1h"), MISTAKES[words]
    with pytest.raises(InputError, match=words) as caught:
        mistake(topology)
        topology.process("z", "queueing.Sink")
        parsimony.run(topology)
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.filename, error.lineno) == (__file__, mistake.__code__.co_firstlineno)
    assert "lambda it:" in str(error)


def source_of(error: parsimony.Error) -> str:
    return Path(error.filename).read_text().splitlines()[error.lineno - 1].strip()


def test_a_mistake_in_a_module_points_at_it_and_at_its_instance() -> None:
    topology = Topology(include=[])
    topology.module("m", vars={"n": 1}).process("p", "queueing.Sink", count=Expr("${n}"))
    topology.process("outer", module="m", params={"n": -1})
    with pytest.raises(InputError) as caught:
        parsimony.check(topology)
    assert source_of(caught.value).startswith("topology.module(")
    assert f"({__file__}:{caught.value.lineno + 1})" in str(caught.value)


def test_a_setting_points_at_the_constructor_unless_it_was_changed() -> None:
    topology = Topology(seed=1, ned="1h")
    with pytest.raises(InputError, match="did you mean `end`") as caught:
        parsimony.check(topology)
    assert source_of(caught.value).startswith("topology = Topology(")
    topology.simulation = {"seed": "one"}
    with pytest.raises(InputError, match='seed = "one"') as caught:
        parsimony.check(topology)
    assert source_of(caught.value) == "parsimony.check(topology)"


def test_a_bad_row_is_named_by_its_label() -> None:
    topology = Topology()
    times = pd.to_timedelta(["1s", None, "3s"])
    topology.arrivals("calls", pd.DataFrame({"time": times}, index=[70, 71, 72]))
    with pytest.raises(InputError, match=r"(?s)is missing.*row with the label 71"):
        parsimony.run(serve(topology, "calls", service="1s"))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"set": {"servce": "1s"}}, "did you mean `service`"),
        ({"engine": "sequentail"}, "did you mean `sequential`"),
        ({"seed": -1}, "-1"),
        ({"end": "--json"}, "`--json`"),
        ({"set": {"service=1s": "2s"}}, "cannot hold `=`"),
        ({"set": {"service": "1" * 200_000}}, "too long"),
    ],
)
def test_a_bad_option_points_at_the_call(options: dict, words: str) -> None:
    with pytest.raises(InputError, match=words) as caught:
        parsimony.run(CONFIGS / "mm1.toml", **options)
    assert source_of(caught.value).startswith("parsimony.run(")
    assert "--help" not in caught.value.message


def test_a_wrong_keyword_or_type_is_a_type_error() -> None:
    with pytest.raises(TypeError, match="did you mean 'engine'"):
        parsimony.run(queue(), engien="auto")
    with pytest.raises(TypeError):
        parsimony.run(queue(), checkpoint=True)
    with pytest.raises(TypeError, match="list of values"):
        parsimony.sweep(queue(), vary={"n": "123"})


def test_a_warning_is_given_at_the_call() -> None:
    with pytest.warns(parsimony.SimulationWarning, match="within the warm-up") as caught:
        parsimony.run(queue(warmup="1h"), end="5s")
    assert [it.filename for it in caught] == [__file__]


def test_a_failure_or_a_crash_raises(
    fixture_model: Callable[..., Topology], capsys: pytest.CaptureFixture
) -> None:
    with pytest.raises(RunError, match=r"`it`.*oh no"):
        parsimony.run(fixture_model("Scribe", then="fail", text="oh no"))
    assert capsys.readouterr().err == "[1s] it: oh no\n"
    with pytest.raises(RunError, match="segmentation fault"):
        parsimony.run(fixture_model("Crash", how="segfault"))


def running_here() -> list[int]:
    """The other processes whose working folder is this test's."""
    found = []
    for process in Path("/proc").glob("[0-9]*"):
        try:
            if (process / "cwd").readlink() == Path.cwd():
                found.append(int(process.name))
        except OSError:
            pass
    return [pid for pid in found if pid != os.getpid()]


def interrupt(call: str, cue: str, *signals: signal.Signals) -> str:
    """Signals a Python once its standard error shows the cue, and gives the rest of that."""
    script = f"import parsimony, signal\nsignal.signal(2, signal.default_int_handler)\n{call}"
    python = subprocess.Popen(
        [sys.executable, "-c", script], stderr=subprocess.PIPE, text=True, process_group=0
    )
    try:
        assert any(cue in line for line in python.stderr)
        assert len(running_here()) > 1
        for index, number in enumerate(signals):
            time.sleep(0.5 * index)
            # As a terminal and a notebook do.
            os.killpg(python.pid, number)
        return python.communicate(timeout=60)[1]
    finally:
        python.kill()


@pytest.mark.parametrize("engine", ["sequential", "distributed-cmb"])
def test_ctrl_c_saves_the_run_and_leaves_no_child(
    fixture_model: Callable[..., Topology], engine: str
) -> None:
    fixture_model("Scribe", then="go").save("a.toml")
    call = f"parsimony.run('a.toml', engine='{engine}', checkpoint='saved')"
    assert interrupt(call, "gold", signal.SIGINT).endswith("KeyboardInterrupt\n")
    assert running_here() == []
    assert parsimony.resume("saved", max_wall="10ms").events > 0


def test_ctrl_c_stops_a_sweep_and_its_workers(fixture_model: Callable[..., Topology]) -> None:
    fixture_model("Scribe", then="hang").save("a.toml")
    assert interrupt("parsimony.sweep('a.toml')", "hanging", signal.SIGINT).endswith("Interrupt\n")
    assert running_here() == []


@pytest.mark.parametrize(("options", "presses"), [("", 1), ("checkpoint='saved'", 2)])
def test_ctrl_c_ends_a_model_that_hangs(
    fixture_model: Callable[..., Topology], options: str, presses: int
) -> None:
    fixture_model("Scribe", then="hang").save("a.toml")
    call = f"parsimony._child._GRACE_SECONDS = 0.1\nparsimony.run('a.toml', {options})"
    assert interrupt(call, "hanging", *[signal.SIGINT] * presses).endswith("KeyboardInterrupt\n")
    assert running_here() == []


def test_a_run_does_not_outlive_a_python_that_is_killed(
    fixture_model: Callable[..., Topology],
) -> None:
    fixture_model("Scribe", then="go").save("a.toml")
    interrupt("parsimony.run('a.toml', max_wall=90)", "gold", signal.SIGKILL)
    deadline = time.monotonic() + 60
    while running_here():
        assert time.monotonic() < deadline
        time.sleep(0.01)
