"""Runs Parsimony on two MPI ranks that are as far apart as two machines.

Each rank has a network namespace of its own, and they talk over TCP through a link with a delay.
Every distributed engine must give the result of `sequential`, and its speed is printed beside that.
It needs root, iproute2, Open MPI, and an executable that was built with `--features mpi`:

    python3 tests/bench/namespaces.py PARSIMONY --delay 0.5 -- configs/phold.toml --end 100s
"""

import argparse
import contextlib
import fcntl
import json
import os
import select
import statistics
import struct
import subprocess
import sys
import tempfile
import threading
import time
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ENGINES = ["auto", *(f"distributed-{name}" for name in ["cmb", "win", "tw", "mtw", "ml"])]
# From <linux/if_tun.h>: a device of IP packets, with nothing before each.
TUNSETIFF = 0x400454CA
IFF_TUN_NO_PI = 0x1001
MTU = 65000


@dataclass(frozen=True)
class Host:
    namespace: str
    address: str

    def command(self, *arguments: str) -> list[str]:
        return ["ip", "netns", "exec", self.namespace, *arguments]


@contextlib.contextmanager
def attach(host: Host) -> Iterator[int]:
    """Makes a host's namespace, and gives the far end of its only link."""
    subprocess.run(["ip", "netns", "add", host.namespace], check=True)
    try:
        with open("/dev/net/tun", "r+b", buffering=0) as device:
            name = host.namespace
            fcntl.ioctl(device, TUNSETIFF, struct.pack("16sH22x", name.encode(), IFF_TUN_NO_PI))
            subprocess.run(["ip", "link", "set", name, "netns", name], check=True)
            for setting in [
                f"address add {host.address}/24 dev {name}",
                f"link set {name} mtu {MTU} txqueuelen 10000 up",
                "link set lo up",
            ]:
                subprocess.run(host.command("ip", *setting.split()), check=True)
            yield device.fileno()
    finally:
        subprocess.run(["ip", "netns", "delete", host.namespace], check=True)


def relay(ends: list[int], delay: float, done: threading.Event) -> None:
    """Passes each packet to the other end after a delay. Not every kernel has netem for that."""
    # The ranks keep every core busy, and would otherwise make the delay longer.
    with contextlib.suppress(PermissionError):
        os.sched_setscheduler(0, os.SCHED_FIFO, os.sched_param(1))
    held: deque[tuple[float, int, bytes]] = deque()
    while not done.is_set():
        wait = max(0.0, held[0][0] - time.monotonic()) if held else 0.1
        for end in select.select(ends, [], [], wait)[0]:
            held.append((time.monotonic() + delay, ends[1 - ends.index(end)], os.read(end, MTU)))
        while held and held[0][0] <= time.monotonic():
            _, end, packet = held.popleft()
            os.write(end, packet)


@contextlib.contextmanager
def two_hosts(delay: float) -> Iterator[list[str]]:
    """Gives the command that starts a program on one rank in each."""
    hosts = [Host(f"pars{os.getpid()}{name}", f"10.77.0.{n}") for n, name in [(1, "a"), (2, "b")]]
    with contextlib.ExitStack() as stack:
        ends = [stack.enter_context(attach(host)) for host in hosts]
        done = threading.Event()
        thread = threading.Thread(target=relay, args=(ends, delay, done))
        thread.start()
        stack.callback(thread.join)
        stack.callback(done.set)
        # It stands in for ssh. Open MPI takes two daemons with one host name for one machine.
        agent = Path(stack.enter_context(tempfile.TemporaryDirectory())) / "agent"
        enter = " ".join(hosts[1].command("unshare", "--uts", "sh", "-c"))
        agent.write_text(f'#!/bin/sh\nshift\nexec {enter} "hostname second; $*"\n')
        agent.chmod(0o700)
        options = (
            "--allow-run-as-root --bind-to none --mca pml ob1 --mca btl self,tcp "
            "--mca btl_tcp_if_include 10.77.0.0/24 --mca oob_tcp_if_include 10.77.0.0/24 "
            f"--host {hosts[0].address},{hosts[1].address} -np 2"
        )
        yield hosts[0].command("mpirun", "--mca", "plm_rsh_agent", str(agent), *options.split())


def run(command: list[str]) -> dict[str, Any]:
    output = subprocess.run(command, stdout=subprocess.PIPE, check=True, timeout=600).stdout
    document: dict[str, Any] = json.loads(output)
    return document


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("parsimony", type=Path)
    parser.add_argument("--delay", type=float, default=0.5, help="each way, in milliseconds")
    parser.add_argument("--engines", default=",".join(ENGINES))
    parser.add_argument("--pairs", type=int, default=5, help="runs of each engine")
    parser.add_argument("run", nargs="+", help="the arguments of `parsimony run`")
    options = parser.parse_args()
    command = [str(options.parsimony.resolve()), "run", *options.run, "--json"]
    speeds: dict[str, list[float]] = {engine: [] for engine in options.engines.split(",")}
    with two_hosts(options.delay / 1000) as launcher:
        for _ in range(options.pairs):
            alone = run(command)
            for engine, ratios in speeds.items():
                found = run([*launcher, *command, "--engine", engine])
                if found["result"] != alone["result"] or found["run"]["workers"] != 2:
                    sys.exit(f"{engine} on two ranks does not give the result of sequential")
                ratios.append(alone["run"]["run_seconds"] / found["run"]["run_seconds"])
    print("| engine | times the speed of sequential |\n|---|--:|")
    for engine, ratios in speeds.items():
        print(f"| {engine} | {statistics.median(ratios):.3g} |")


if __name__ == "__main__":
    main()
