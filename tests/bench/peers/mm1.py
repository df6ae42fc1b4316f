"""The queue of configs/mm1.toml in SimPy. Usage: python mm1.py END_SECONDS"""

import json
import random
import sys
import time
from collections.abc import Iterator
from dataclasses import dataclass

import simpy

INTERARRIVAL = 1.0
SERVICE = 0.8


@dataclass
class Sink:
    jobs: int = 0
    sojourn: float = 0.0


def source(env: simpy.Environment, queue: simpy.Store) -> Iterator[simpy.Event]:
    while True:
        queue.put(env.now)
        yield env.timeout(random.expovariate(1 / INTERARRIVAL))


def server(env: simpy.Environment, queue: simpy.Store, sink: Sink) -> Iterator[simpy.Event]:
    while True:
        born = yield queue.get()
        yield env.timeout(random.expovariate(1 / SERVICE))
        sink.jobs += 1
        sink.sojourn += env.now - born


def main(end: float) -> None:
    random.seed(1)
    env = simpy.Environment()
    queue, sink = simpy.Store(env), Sink()
    env.process(source(env, queue))
    env.process(server(env, queue, sink))
    started = time.perf_counter()
    env.run(until=end)
    seconds = time.perf_counter() - started
    print(json.dumps({"jobs": sink.jobs, "run_seconds": seconds, "sojourn": sink.sojourn / sink.jobs}))


if __name__ == "__main__":
    main(float(sys.argv[1]))
