"""What the calls return. Each has its command's whole document as `json`."""

from __future__ import annotations

import html
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from . import _frames
from ._errors import Error
from ._outputs import Outputs
from ._values import FilePath

if TYPE_CHECKING:
    from pandas import DataFrame

_NAMES = ("process", "stat", "kind", "unit")
_FIGURES = ("count", "mean", "stddev", "min", "max", "p50", "p90", "p99", "last")


@dataclass(frozen=True, repr=False)
class Report:
    """An HTML page that loads nothing from the network. A notebook shows it inline."""

    html: str

    def save(self, path: FilePath) -> None:
        Path(path).write_text(self.html, encoding="utf-8")

    def _repr_html_(self) -> str:
        # Its links to its own sections would otherwise start from the notebook's address. The
        # page's policy forbids a base, so this one comes before it.
        policy = '<meta http-equiv="Content-Security-Policy"'
        page = self.html.replace(policy, f'<base href="about:srcdoc">{policy}', 1)
        # In the sandbox its scripts and styles cannot reach the notebook.
        return (
            f'<iframe srcdoc="{html.escape(page)}" sandbox="allow-scripts allow-downloads" '
            'title="Report" style="width: 100%; height: 800px; border: 0"></iframe>'
        )

    def __repr__(self) -> str:
        return f"<Report of {len(self.html):,} characters>"


class _Reported:
    def __init__(self, json: dict[str, Any], outputs: Outputs) -> None:
        self.json = json
        self._report = None
        if file := outputs.only("report"):
            page = file.source()
            self._report = Report((page if isinstance(page, bytes) else page.read_bytes()).decode())

    @property
    def report(self) -> Report:
        """Needs the keyword `report`."""
        if self._report is None:
            raise _not_asked_for("report")
        return self._report

    def _repr_html_(self) -> str | None:
        return self._report._repr_html_() if self._report else None


class Result(_Reported):
    """Of a run. Times are in seconds."""

    def __init__(self, json: dict[str, Any], outputs: Outputs, *, pooled: bool = False) -> None:
        super().__init__(json, outputs)
        self.digest: str = json["result"]["digest"]
        """Equal for two runs that handled the same events."""
        self.stop: str = json["result"]["stop"]
        """Why it stopped: "end-time", "no-events", "model" or "interrupted"."""
        self.time: float = json["result"]["time"]
        self.events: int = json["result"]["events"]
        self._parts = ["stats", "pooled"] if pooled else ["stats"]
        self._records = outputs.written("records")
        self._levels = outputs.only("levels")

    def stat(self, process: str, name: str) -> dict[str, Any]:
        """The figures of one statistic, such as "mean". `node[*]` is an array as a whole."""
        result = self.json["result"]
        own = result["stats"].get(process) or result.get("pooled", {}).get(process)
        if own is None:
            raise KeyError(f"no process `{process}` has statistics in this result")
        if name not in own:
            raise KeyError(f"`{process}` has no statistic `{name}`, only {', '.join(own)}")
        return dict(own[name])

    @cached_property
    def stats(self) -> DataFrame:
        """A row for each statistic, with the columns of the CSV."""
        return self._table(self._parts, left_out="members")

    @cached_property
    def pooled(self) -> DataFrame:
        """The same for each array as a whole, with its number of `members`."""
        return self._table(["pooled"])

    @cached_property
    def records(self) -> dict[str, DataFrame]:
        """A frame for each kind, such as "queueing.Station.visit". Needs the keyword `records`."""
        if self._records is None:
            raise _not_asked_for("records")
        files = self._records.items()
        return {kind: _frames.from_csv(file.source(), ["process"]) for kind, file in files}

    @cached_property
    def levels(self) -> DataFrame:
        """The `time`, `process`, `stat` and `value` of each level. Needs the keyword `levels`."""
        if self._levels is None:
            raise _not_asked_for("levels")
        frame = _frames.from_csv(self._levels.source(), ["process", "stat"])
        return frame.astype({"time": float, "value": float})

    def _table(self, parts: Sequence[str], left_out: str = "") -> DataFrame:
        rows = [
            {"process": process, "stat": name, **figures}
            for part in parts
            for process, own in self.json["result"].get(part, {}).items()
            for name, figures in own.items()
        ]
        # Further quantiles come last.
        columns = dict.fromkeys([*_NAMES, *_FIGURES, *(key for row in rows for key in row)])
        columns.pop(left_out, None)
        figures = [name for name in columns if name not in (*_NAMES, "count", "members")]
        return _frames.from_rows(rows, list(columns), figures)

    def __repr__(self) -> str:
        facts = f"{self.stop} at {self.time:,.9g} s, {self.events:,} events, digest {self.digest}"
        return f"<Result: {facts}>"


class SweepResult(_Reported):
    """Of a sweep."""

    def __init__(
        self, json: dict[str, Any], outputs: Outputs, values: Mapping[str, Mapping[Any, Any]]
    ) -> None:
        super().__init__(json, outputs)
        self._values = values

    @cached_property
    def stats(self) -> DataFrame:
        """A column for each varied key, and each statistic's `mean`, `ci_low` and `ci_high`."""
        own = ["process", "stat", "field", "replications", "mean", "ci_low", "ci_high"]
        titles = {key: f"vars.{key}" if key in own else key for key in self._values}
        rows = [
            row | {titles[key]: self._values[key][value] for key, value in row["vars"].items()}
            for row in self.json["rows"]
        ]
        return _frames.from_rows(rows, [*titles.values(), *own], own[-3:])

    def __repr__(self) -> str:
        return f"<SweepResult: {len(self.json['rows']):,} rows in `stats`>"


class Comparison(_Reported):
    """Of several engines, or of two versions of a plugin."""

    def __init__(self, json: dict[str, Any], outputs: Outputs) -> None:
        super().__init__(json, outputs)
        self.agree: bool = json["agree"] is True

    @cached_property
    def runs(self) -> DataFrame:
        """A row for each run, with its digest or its error, its time, and the engine's work."""
        rows = [run | run.get("result", {}) | run["run"] for run in self.json["runs"]]
        costs = ["run_seconds", "null_messages", "anti_messages", "rollbacks"]
        return _frames.from_rows(rows, ["engine", "digest", "error", "events", *costs], [])

    def __bool__(self) -> bool:
        return self.agree

    def __repr__(self) -> str:
        return f"<Comparison: {len(self.json['runs'])} runs {'agree' if self.agree else 'differ'}>"


class Check:
    """Of a topology that is valid."""

    def __init__(self, json: dict[str, Any]) -> None:
        self.json = json
        self.processes: int = json["processes"]
        self.channels: int = json["channels"]
        self.notes: list[str] = [f"{it['process']}: {it['message']}" for it in json["notes"]]
        """What the models understood, as of a log."""

    def __repr__(self) -> str:
        counts = f"{self.processes:,} processes, {self.channels:,} channels"
        return "\n".join([f"<Check: valid, {counts}>", *self.json["graphs"], *self.notes])


def _not_asked_for(option: str) -> Error:
    return Error(f"this result has no {option}; ask with `{option}=True`")
