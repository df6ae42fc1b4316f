"""The calls and their results."""

import html
import pickle
import re
import subprocess
import sys
from collections.abc import Callable
from datetime import timedelta
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import parsimony
from conftest import CONFIGS, queue
from parsimony import Topology

NESTED = CONFIGS / "nested.toml"
SERVICE = "processes.server.params.service"


@pytest.mark.parametrize("pooled", [False, True])
def test_the_statistics_are_those_of_the_csv(pooled: bool) -> None:
    quantiles = {"simulation.quantiles": [0.95]}
    result = parsimony.run(NESTED, set=quantiles, csv="stats.csv", pooled=pooled)
    expected = pd.read_csv("stats.csv")
    pd.testing.assert_frame_equal(result.stats, expected, rtol=1e-14)
    served = result.pooled.set_index(["process", "stat"]).loc["hall[*]/station[*]", "served"]
    assert (served["count"], served["members"]) == (600, 6)
    assert result.stat("hall[*]/station[*]", "served")["count"] == 600


def test_records_and_levels_outlive_the_call_and_a_pickle() -> None:
    result = parsimony.run(queue(), records=True, levels=True, stat="server.in_system")
    result = pickle.loads(pickle.dumps(result))
    assert result.records["queueing.Station.visit"]["ended"].tolist() == list(range(1, 20, 2))
    assert result.levels[["time", "value"]].values.tolist()[-2:] == [[18, 1], [19, 0]]
    assert list(Path().iterdir()) == []


def test_a_frame_keeps_every_digit() -> None:
    result = parsimony.run(CONFIGS / "mm1.toml", end="3700s", levels="levels.csv", stat="*.queue")
    rows = Path("levels.csv").read_text().splitlines()[1:]
    assert result.levels["time"].tolist() == [float(row.split(",")[0]) for row in rows]


def test_a_result_never_shows_the_files_of_another_run() -> None:
    Path("out").mkdir()
    Path("out/other.Model.row.csv").write_text("time,process\n")
    first = parsimony.run(queue(), records="out")
    second = parsimony.run(queue(), records="out", end="4s")
    assert "other.Model.row" not in second.records
    assert len(second.records["queueing.Station.visit"]) == 2
    with pytest.raises(parsimony.Error, match="no longer the file"):
        _ = first.records
    with pytest.raises(parsimony.Error, match="levels=True"):
        _ = first.levels


def test_a_resumed_run_ends_as_an_unbroken_one_on_another_engine() -> None:
    parsimony.run(queue(), end=timedelta(seconds=7), checkpoint="saved")
    resumed = parsimony.resume("saved", end="1min", engine="distributed-tw", workers=2)
    assert resumed.json["result"] == parsimony.run(queue(), end="1min").json["result"]


def test_a_sweep_gives_the_varied_values_back() -> None:
    services = [timedelta(milliseconds=500), "uniform(1s, 1s)", "1.5 s", ["2s", "2s"]]
    vary = {SERVICE: services, "mean": np.array([1e-7, 2.5])}
    sweep = parsimony.sweep(queue(vars={"mean": 0}), vary, replications=2, stat="server.response")
    assert list(sweep.stats.columns[:4]) == [SERVICE, "vars.mean", "process", "stat"]
    assert sweep.stats[SERVICE].tolist()[::2] == services
    assert sweep.stats["vars.mean"].tolist() == [1e-7, 2.5] * 4
    assert sweep.stats["mean"].tolist()[::2] == [0.5, 1, 1.5, 2]


def test_a_sweep_with_a_failed_run_raises_and_keeps_the_others(
    fixture_model: Callable[..., Topology],
) -> None:
    vary = {"processes.it.params.then": ["stop", "fail"]}
    with pytest.raises(parsimony.RunError, match=r"(?s)1 of 2 runs failed.*gold") as caught:
        parsimony.sweep(fixture_model("Scribe"), vary, replications=1, stat="it.calls")
    assert caught.value.result.stats["mean"].dropna().tolist() == [1200]


def test_engines_are_compared(fixture_model: Callable[..., Topology]) -> None:
    options = {"engines": ["sequential", "threaded-cmb"], "threads": 2}
    same = parsimony.compare(NESTED, **options)
    assert same.agree
    assert same.runs["engine"].tolist() == options["engines"]
    assert same.runs["digest"].nunique() == 1
    with pytest.warns(parsimony.SimulationWarning, match="the engines differ"):
        assert not parsimony.compare(fixture_model("Scribe", then="leak"), end="9s", **options)
    with pytest.raises(parsimony.RunError, match="in the same way"):
        parsimony.compare(fixture_model("Scribe", then="fail"), **options)


def test_check_says_how_a_log_was_read() -> None:
    checked = parsimony.check(CONFIGS / "replay.toml")
    assert (checked.processes, checked.channels) == (3, 2)
    assert "replay.csv" in checked.notes[0]


def test_a_notebook_gets_the_report_in_a_sandbox() -> None:
    assert parsimony.run(queue())._repr_html_() is None
    result = parsimony.run(queue(), report="page.html")
    head, rest = html.unescape(result._repr_html_().split('"')[1]).split(
        '<base href="about:srcdoc">'
    )
    assert head + rest == result.report.html == Path("page.html").read_text()
    assert 'sandbox="allow-scripts allow-downloads"' in result._repr_html_()
    assert "<script" in parsimony.sweep(queue(), replications=2, report=True).report.html


def test_a_bar_is_drawn_and_cleared_until_the_time_is_up(capsys: pytest.CaptureFixture) -> None:
    result = parsimony.run(queue(end="20s"), engine="real-time", max_wall=1.5, progress=True)
    assert result.stop == "interrupted"
    *bars, blank, rest = capsys.readouterr().err.split("\r")
    assert "%" in bars[-1] and "events" in bars[-1]
    assert (blank.strip(), rest) == ("", "")


@pytest.mark.parametrize("command", ["run", "sweep", "compare", "check"])
def test_the_keywords_are_the_options_of_the_command(command: str) -> None:
    usage = subprocess.check_output([sys.executable, "-m", "parsimony", command, "-h"], text=True)
    options = {it.replace("-", "_") for it in re.findall(r"^ +--([\w-]+)", usage, re.MULTILINE)}
    keywords = getattr(parsimony._options, f"{command.title()}Options").__optional_keys__
    assert keywords - {"progress"} == options - {"json", "messages", "overlay", "vary", "dot"}


def test_only_data_frames_need_pandas() -> None:
    script = f"""
import sys
sys.modules["pandas"] = sys.modules["numpy"] = None
import parsimony
result = parsimony.run({str(NESTED)!r}, records=True)
print(result.stat("sink", "received")["count"])
result.stats
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout == "100\n"
    assert "ImportError: data frames need pandas" in done.stderr
