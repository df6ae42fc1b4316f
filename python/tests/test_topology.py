"""Building, saving and loading a `Topology`."""

import copy
import enum
import shutil
import tomllib
from datetime import timedelta
from decimal import Decimal
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import parsimony
from conftest import CONFIGS, queue, serve
from parsimony import Expr, Topology

AWKWARD = [
    "${n}",
    "$${n}",
    "$(touch x)",
    "--help",
    "=1+1",
    "NA",
    "8",
    "1e3",
    "0xf",
    "true",
    "a,b",
    "'\"\\",
    "é\U0001f4de",
]


def test_the_toml_reads_as_a_person_would_write_it() -> None:
    topology = Topology(end=timedelta(hours=36), vars={"n": 2})
    shifts = [{"for": timedelta(hours=8), "servers": n} for n in (1, 2, 0, 3)]
    topology.process("a b", "queueing.Station", {"service": "1s", "shifts": shifts, "batch": None})
    topology.process("sink", "queueing.Sink", count=Expr("${n}"))
    topology.channel("a b.out", "sink[0].in", delay=timedelta(microseconds=1500))
    assert str(topology).split("\n\n") == [
        '[simulation]\nend = "36h"',
        "[vars]\nn = 2",
        '[processes."a b"]\nmodel = "queueing.Station"',
        '[processes."a b".params]\nservice = "1s"\nshifts = [\n'
        + "".join(f'    {{ for = "8h", servers = {n} }},\n' for n in (1, 2, 0, 3))
        + "]",
        '[processes.sink]\nmodel = "queueing.Sink"\ncount = "${n}"',
        '[[channels]]\nfrom = "a b.out"\nto = "sink[0].in"\ndelay = "1500us"\n',
    ]


class Colour(enum.StrEnum):
    RED = "red"


@pytest.mark.parametrize(
    ("value", "read"),
    [
        (timedelta(0), "0s"),
        (timedelta(days=40_000, microseconds=1), "3456000000000001us"),
        (timedelta(seconds=-90), "-90s"),
        (pd.Timedelta(1501, "ns"), "1501ns"),
        (np.timedelta64(5, "ns"), "5ns"),
        (np.array([90, 120], "m8[s]"), ["90s", "2min"]),
        (np.array([[1, 2]]), [[1, 2]]),
        (np.float32(0.1), 0.1),
        (np.float64(1e22), 1e22),
        (np.True_, True),
        (np.str_("a"), "a"),
        (Colour.RED, "red"),
        (range(2), [0, 1]),
        ({1: 5, timedelta(minutes=2): 3, "a.b": None}, {"1": 5, "2min": 3}),
        ("\0\n\x7f", "\0\n\x7f"),
    ],
)
def test_a_value_keeps_its_meaning(value: object, read: object) -> None:
    changed = Topology()
    changed.vars["x"] = value
    for topology in (Topology(vars={"x": value}), changed):
        assert tomllib.loads(str(topology))["vars"]["x"] == read


@pytest.mark.parametrize(
    "value", [{1}, b"a", pd.Series([1]), np.timedelta64(1, "Y"), pd.NaT, [None]]
)
def test_a_value_without_one_meaning_is_refused(value: object) -> None:
    with pytest.raises(TypeError, match="cannot hold"):
        Topology(vars={"x": value})


def test_values_are_copied_when_they_are_given() -> None:
    topology, params = Topology(), {"class": ["a"]}
    topology.process("source", "queueing.Source", params)
    params["class"].append("b")
    assert copy.deepcopy(topology).processes["source"]["params"] == {"class": ["a"]}


def test_text_stays_text_in_names_parameters_options_and_records() -> None:
    topology = Topology(vars={f"class{i}": "" for i in range(len(AWKWARD))})
    for i, text in enumerate(AWKWARD):
        for name, class_ in [(text, text), (f"set{i}", Expr(f"${{class{i}}}"))]:
            params = {"interarrival": "1s", "limit": 1, "class": class_}
            topology.process(name, "queueing.Source", params)
            topology.channel(f"{name}.out", "server.in")
    topology.process("server", "queueing.Station", {"service": "1s"})
    topology.process("sink", "queueing.Sink")
    topology.channel("server.out", "sink.in")
    topology.save("--set")
    given = {f"class{i}": text for i, text in enumerate(AWKWARD)}
    result = parsimony.run("--set", set=given, records=True, trace="-")
    assert sorted(result.records["queueing.Station.visit"]["class"]) == sorted(AWKWARD * 2)
    assert set(AWKWARD) < set(result.stats["process"])
    assert sorted(path.name for path in Path().iterdir()) == ["-", "--set"]
    with pytest.raises(parsimony.InputError, match=r"`\$\{class0\}`"):
        parsimony.run(topology, end="${class0}")


def test_a_graph_gives_links_or_channels() -> None:
    ring, topology = nx.cycle_graph(3), Topology(end="20s")
    params = {"events": 1, "remote": 1.0, "hold": "exponential(1s)"}
    names = topology.graph(
        ring, "phold.Node", params, port=("out", "in"), delay=lambda u, v, _: f"{u + v}s"
    )
    assert names == {0: "0", 1: "1", 2: "2"}
    assert [tuple(it.values()) for it in topology.channels[:2]] == [
        ("0.out", "1.in", "1s"),
        ("1.out", "0.in", "1s"),
    ]
    assert parsimony.check(topology).channels == 6

    one_way = Topology()
    one_way.graph(nx.cycle_graph(3, nx.DiGraph), "phold.Node", params, port=("out", "in"))
    assert parsimony.check(one_way).channels == 3

    grid, twice = Topology(), nx.MultiGraph([*nx.grid_2d_graph(2, 2).edges] * 2)
    grid.graph(twice, "network.Router", port="link", edge_params={"bandwidth": "1Gbit/s"})
    assert parsimony.check(grid).channels == 16


def test_a_graph_that_is_refused_adds_nothing() -> None:
    topology = Topology()
    with pytest.raises(parsimony.InputError, match="already a process `1`"):
        topology.graph(nx.Graph([(1, "1")]), "network.Router", port="link")
    with pytest.raises(parsimony.InputError, match="directed"):
        topology.graph(nx.DiGraph([(1, 2), (2, 1)]), "network.Router", port="link")
    assert str(topology) == ""


START = pd.Timestamp("2025-03-30 00:59:59.5")
OFFSETS = pd.to_timedelta([0, 1, 7200.25], unit="s")


@pytest.mark.parametrize(
    "times",
    [
        START + OFFSETS,
        # The clocks there go forward between the first two.
        (START + OFFSETS).tz_localize("UTC").tz_convert("Europe/Paris"),
        (START + OFFSETS).time,
        OFFSETS,
        OFFSETS.total_seconds(),
    ],
)
def test_arrivals_take_any_kind_of_time(times: object) -> None:
    frame = pd.DataFrame(
        {
            "kind": ["#1", 'a,"b"; c', "#1"],
            "date": times,
            "talk": pd.to_timedelta([500, 1, 90_000], unit="ms"),
            "priority": ["unused"] * 3,
        }
    )
    topology = Topology()
    params = {"origin": "first", "unit": "s"}
    topology.arrivals("calls", frame, params, time="date", service="talk", class_="kind")
    result = parsimony.run(serve(topology, "calls", service="recorded"), records=True)
    visits = result.records["queueing.Station.visit"]
    assert visits["arrived"].tolist() == [0, 1, 7200.25]
    assert visits["ended"].tolist() == [0.5, 1.001, 7290.25]
    assert visits["class"].tolist() == frame["kind"].tolist()

    Path("elsewhere").mkdir()
    topology.save("elsewhere/centre.toml")
    assert sorted(it.name for it in Path("elsewhere").iterdir()) == [
        "centre.calls.csv",
        "centre.toml",
    ]
    assert parsimony.run("elsewhere/centre.toml").digest == result.digest


def test_a_frame_may_have_its_times_as_its_index_and_be_set_later() -> None:
    topology = Topology()
    topology.arrivals("calls", pd.DataFrame(index=OFFSETS))
    assert parsimony.run(serve(topology, "calls", service="1s")).time == 7201.25
    other = {"processes.calls.params.file": pd.DataFrame({"time": OFFSETS[:2]})}
    assert parsimony.run(topology, set=other).time == 2


def test_a_frame_travels_in_a_checkpoint() -> None:
    topology = Topology()
    topology.arrivals("calls", pd.DataFrame({"time": OFFSETS}))
    parsimony.run(serve(topology, "calls", service="1s"), end="1min", checkpoint="saved")
    assert parsimony.resume("saved", end="1d").stat("sink", "received")["count"] == 3


def test_paths_hold_wherever_a_topology_is_saved(monkeypatch: pytest.MonkeyPatch) -> None:
    Path("from/${x}").mkdir(parents=True)
    Path("to").mkdir()
    monkeypatch.chdir("from/${x}")
    shutil.copy(CONFIGS / "replay.csv", "log.csv")
    Path("edges.csv").write_text("source,target\na,b\n")
    Path("parts.toml").write_text("[modules.unused]\n")
    topology = Topology(
        include="parts.toml",
        graphs={"g": {"file": "edges.csv"}},
        vars={"log": "log.csv", "l": "log"},
    )
    for name, file in enumerate(["log.csv", Path("log.csv"), Expr("${log}"), Expr("${l}.csv")]):
        topology.process(f"log{name}", "queueing.Replay", {"file": file, "origin": "first"})
        topology.channel(f"log{name}.out", "sink.in")
    topology.process("sink", "queueing.Sink")
    monkeypatch.chdir("../..")
    topology.save("to/moved.toml")
    assert parsimony.run("to/moved.toml").digest == parsimony.run(topology).digest
    assert str(Path.cwd()) not in Path("to/moved.toml").read_text()


def test_load_reads_what_the_simulator_does() -> None:
    text = "[vars]\r\nx = {\r\n  exact = 0.1000000000000000000001,\r\n  short = 0.1,\r\n}\r\n"
    Path("a.toml").write_text(text + 'y = "${x.short}s"', encoding="utf-16")
    loaded = Topology.load("a.toml").vars
    assert loaded["x"] == {"exact": Decimal("0.1000000000000000000001"), "short": 0.1}
    assert isinstance(loaded["y"], Expr)


@pytest.mark.parametrize("text", ["chanels = []", "channels = 1", "modules.m.prots = {}", "a = ="])
def test_load_drops_nothing(text: str) -> None:
    Path("a.toml").write_text(text)
    with pytest.raises(parsimony.InputError, match=r"a\.toml:1"):
        Topology.load("a.toml")


def test_the_tables_can_be_changed() -> None:
    topology = queue()
    topology.processes["server"]["params"]["service"] = timedelta(milliseconds=250)
    topology.channels[1]["delay"] = "1s"
    assert parsimony.run(topology).stat("sink", "sojourn")["mean"] == 1.25
