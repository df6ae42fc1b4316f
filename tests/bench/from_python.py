"""Times the Python package around an executable: from_python.py EXECUTABLE WORKLOAD.

It prints what the benchmark calls a plain report. Its set-up is, for a call, all that is not the run
itself, and for a large topology the time from the first declaration to the first event.
"""

import json
import os
import statistics
import sys
import time
from pathlib import Path

ROOT = Path(__file__).parents[2]
sys.path.insert(0, str(ROOT / "python"))
sys.dont_write_bytecode = True

import parsimony  # noqa: E402

CALLS = 20
PROCESSES = 100_000


def report(result: parsimony.Result, began: float) -> dict[str, float]:
    running = result.json["run"]["run_seconds"]
    beyond = time.perf_counter() - began - running
    return {"events": result.events, "run_seconds": running, "setup_seconds": beyond}


def time_to_first_event(topology: parsimony.Topology, began: float) -> dict[str, float]:
    spawned = []

    def listen(event: str, _: object) -> None:
        if event == "subprocess.Popen":
            spawned.append(time.perf_counter())

    sys.addaudithook(listen)
    result = parsimony.run(topology)
    assert result.events > 0
    setup = spawned[0] - began + result.json["run"]["setup_seconds"]
    return report(result, began) | {"setup_seconds": setup}


def call() -> dict[str, float]:
    """The median of some short runs of an M/M/1 queue."""
    reports = []
    for _ in range(CALLS):
        began = time.perf_counter()
        result = parsimony.run(ROOT / "configs/mm1.toml", end="2h", set={"service": "900ms"})
        reports.append(report(result, began))
    return {key: statistics.median_low(it[key] for it in reports) for key in reports[0]}


def declared() -> dict[str, float]:
    """A ring of PHOLD nodes, each with a call of its own, its own parameters and two channels."""
    began = time.perf_counter()
    ring = parsimony.Topology(end="100ms")
    for i in range(PROCESSES):
        params = {"events": 1, "remote": 0.5, "hold": f"exponential({1_000_000 + i}us)"}
        ring.process(f"node{i}", "phold.Node", params)
        ring.channel(f"node{i}.out", f"node{(i + 1) % PROCESSES}.in", delay="1ms")
        ring.channel(f"node{i}.out", f"node{(i - 1) % PROCESSES}.in", delay="1ms")
    return time_to_first_event(ring, began)


def graph() -> dict[str, float]:
    """One packet across a networkx grid of routers, with two links for each."""
    import networkx

    grid = networkx.grid_2d_graph(400, PROCESSES // 400)
    began = time.perf_counter()
    net, link = parsimony.Topology(), {"bandwidth": "1Gbit/s"}
    routers = net.graph(grid, "network.Router", port="link", delay="1us", edge_params=link)
    net.process("from", "network.Host", {"to": "to", "interarrival": "1s", "limit": 1})
    net.process("to", "network.Host")
    net.link("from.link", f"{routers[0, 0]}.link", link)
    net.link("to.link", f"{routers[20, 20]}.link", link)
    return time_to_first_event(net, began)


if __name__ == "__main__":
    os.environ["PARSIMONY_EXECUTABLE"] = sys.argv[1]
    print(json.dumps({"call": call, "declared": declared, "graph": graph}[sys.argv[2]]()))
