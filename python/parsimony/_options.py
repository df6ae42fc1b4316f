"""The keywords of each call. They are the options of its command, with `_` for `-`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, TypedDict

from ._values import Duration, FilePath

Names = str | Sequence[str]
Output = bool | FilePath | None
"""True keeps it in the result alone, and a path also leaves it there."""


class Common(TypedDict, total=False):
    set: Mapping[str, Any] | None
    end: Duration | None
    seed: int | None
    plugins: FilePath | Sequence[FilePath] | None
    use: Names | None
    threads: int | None
    workers: int | None
    partitioner: str | None


class Tuning(Common, total=False):
    window: Duration | None
    speed: float | None
    memory_limit: int | str | None
    report: Output
    progress: bool | None


class Measuring(Tuning, total=False):
    engine: str | None
    stat: Names | None
    max_wall: Duration | None
    csv: FilePath | None
    pooled: bool


class CheckOptions(Common, total=False):
    engine: str | None


class CompareOptions(Tuning, total=False):
    engines: Names | None
    against: Names | None


class RunOptions(Measuring, total=False):
    records: Output
    levels: Output
    levels_every: Duration | None
    report_from: Duration | None
    trace: FilePath | None
    perfetto: FilePath | None
    trace_process: Names | None
    trace_from: Duration | None
    trace_until: Duration | None
    checkpoint: FilePath | None
    checkpoint_every: Duration | None


class SweepOptions(Measuring, total=False):
    replications: int | None
    precision: float | str | None
    max_replications: int | None
    field: Names | None
    fresh: bool


FLAGS = frozenset({"pooled", "fresh"})
REPEATED = frozenset({"plugins", "use", "stat", "engines", "against", "trace_process", "field"})
KEPT_OUTPUTS = frozenset({"records", "levels", "report"})
PATHS = KEPT_OUTPUTS | {"plugins", "csv", "trace", "perfetto", "checkpoint"}
