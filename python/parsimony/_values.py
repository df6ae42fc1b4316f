"""Python's values as those of a topology."""

from __future__ import annotations

import numbers
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import timedelta
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas

Duration = str | float | timedelta
"""Text such as "1.5ms", a number of `simulation.time_unit`, or a `timedelta`."""

FilePath = str | os.PathLike[str]


class Expr(str):
    """Text in which the simulator fills in each `${…}`, as in `Expr("${index + 1}ms")`.

    All other text is taken as it is.
    """

    __slots__ = ()

    def __repr__(self) -> str:
        return f"Expr({super().__repr__()})"


@dataclass(frozen=True, eq=False, repr=False)
class DataFile:
    """A data frame, as the CSV file that a model will read."""

    text: str
    labels: pandas.Index[Any]

    def __repr__(self) -> str:
        return f"<a data frame of {len(self.labels)} rows>"


_UNITS = (
    (86_400 * 10**9, "d"),
    (3_600 * 10**9, "h"),
    (60 * 10**9, "min"),
    (10**9, "s"),
    (10**6, "ms"),
    (10**3, "us"),
    (1, "ns"),
)
_UNCHANGED = frozenset({str, int, float, bool, Expr, Decimal, DataFile})


def duration(time: timedelta) -> str:
    """A `timedelta` as exact text, for use in other text: `f"exponential({duration(mean)})"`."""
    microseconds = (time.days * 86_400 + time.seconds) * 10**6 + time.microseconds
    # A `Timedelta` of pandas has nanoseconds too.
    nanoseconds = microseconds * 1000 + getattr(time, "nanoseconds", 0)
    if not nanoseconds:
        return "0s"
    length, unit = next(unit for unit in _UNITS if nanoseconds % unit[0] == 0)
    return f"{nanoseconds // length}{unit}"


def plain(value: Any) -> Any:
    """A copy that is made only of lists, dicts, absolute paths and the `_UNCHANGED` types."""
    kind = type(value)
    if kind in _UNCHANGED:
        return value
    if kind is list:
        return [item if type(item) in _UNCHANGED else plain(item) for item in value]
    if kind is dict or isinstance(value, Mapping):
        return table(value)
    if isinstance(value, str):
        return str.__str__(value)
    if isinstance(value, timedelta):
        return duration(value)
    if isinstance(value, os.PathLike):
        return Path(os.fsdecode(value)).absolute()
    if isinstance(value, Sequence) and not isinstance(value, bytes | bytearray):
        return plain(list(value))
    if kind.__module__ == "numpy":
        return _from_numpy(value)
    if isinstance(value, numbers.Real):
        return int(value) if isinstance(value, numbers.Integral) else float(value)
    if hasattr(value, "columns") and hasattr(value, "iloc"):
        from ._frames import to_file

        return to_file(value)
    # A series may be meant as a list, or as a table by its index.
    advice = "; use its `tolist()` or its `to_dict()`" if hasattr(value, "iloc") else ""
    raise TypeError(f"a topology cannot hold a value of type {kind.__name__}{advice}")


def table(values: Mapping[Any, Any]) -> dict[str, Any]:
    """As `plain`. A key whose value is None is left out."""
    copy = {}
    # A large topology has a million values, so the usual ones cost no call.
    for key, value in values.items():
        if value is not None:
            name = key if type(key) is str else text(key)
            copy[name] = value if type(value) in _UNCHANGED else plain(value)
    return copy


def text(value: Any) -> str:
    """A name, a number, a duration or a path, as it is written without quotes."""
    written = plain(value)
    if isinstance(written, bool | list | dict | DataFile):
        raise TypeError(f"expected text, a number or a duration, not {type(value).__name__}")
    return written if isinstance(written, str) else str(written)


def _from_numpy(value: Any) -> Any:
    if value.ndim > 0:
        return plain(list(value))
    if value.dtype.kind == "f":
        # Through its digits, a 32-bit 0.1 stays 0.1.
        return float(str(value))
    item = value.item()
    if value.dtype.kind in "mM" and isinstance(item, int):
        # A `timedelta` cannot hold this unit, and the bare number would lose it.
        if value.dtype.name != "timedelta64[ns]":
            raise TypeError(f"a topology cannot hold a value of type {value.dtype.name}")
        return f"{item}ns"
    return plain(item)
