"""Data frames to and from CSV. Only this module needs pandas, and only once it is used."""

from __future__ import annotations

import csv
import io
from collections.abc import Hashable, Iterable, Mapping, Sequence
from datetime import date, time, timedelta
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, Any

from ._errors import InputError
from ._values import DataFile, duration

if TYPE_CHECKING:
    from pandas import DataFrame

# The simulator puts a `'` before text that a spreadsheet would take for a formula.
_GUARD = r"^'(?=[\t\r\n]|\s*[=+\-@])"


def _pandas() -> ModuleType:
    try:
        import pandas
    except ImportError:
        advice = "without it, use a result's `stat()` or its `json`"
        raise ImportError(f"data frames need pandas: `pip install pandas`; {advice}") from None
    return pandas


def from_rows(
    rows: Sequence[Mapping[str, Any]], columns: Sequence[str], figures: Iterable[str]
) -> DataFrame:
    """The columns named in `figures` are numbers, also where no row has one."""
    frame: DataFrame = _pandas().DataFrame(rows, columns=columns)
    return frame.astype(dict.fromkeys(figures, float))


def from_csv(source: bytes | Path, names: Iterable[str]) -> DataFrame:
    """Reads an output. The columns in `names` stay text, whatever they look like."""
    pandas = _pandas()
    # Older versions lose a float's last digit without this option, and newer ones warn of it.
    is_old = [int(part) for part in pandas.__version__.split(".")[:2]] < [3, 1]
    frame: DataFrame = pandas.read_csv(
        io.BytesIO(source) if isinstance(source, bytes) else source,
        dtype=dict.fromkeys(names, str),
        keep_default_na=False,
        na_values=[""],
        low_memory=False,
        **({"float_precision": "round_trip"} if is_old else {}),
    )
    for name, column in frame.items():
        if pandas.api.types.infer_dtype(column) == "string":
            frame[name] = column.str.replace(_GUARD, "", regex=True)
    return frame


def select(frame: DataFrame, names: Iterable[Hashable]) -> DataFrame:
    """Only these columns, among which a named index may be, with the rows' own labels."""
    whole, names = _with_index(frame), list(dict.fromkeys(names))
    for name in names:
        if name not in whole.columns:
            known = ", ".join(map(repr, whole.columns))
            raise InputError(f"the data frame has no column {name!r}, only {known}")
    return whole[names].set_axis(frame.index.to_flat_index().astype(object).rename(None))


def to_file(frame: DataFrame) -> DataFile:
    whole, text = _with_index(frame), io.StringIO()
    columns = []
    for _, column in whole.items():
        cells = zip(column.tolist(), column.isna().tolist(), strict=True)
        # A row of empty cells would be passed over as a blank line.
        columns.append(["NA" if is_missing else _cell(cell) for cell, is_missing in cells])
    rows = csv.writer(text, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)
    rows.writerow(map(str, whole.columns))
    rows.writerows(zip(*columns, strict=True))
    return DataFile(text.getvalue(), frame.index)


def _with_index(frame: DataFrame) -> DataFrame:
    """A named index becomes columns, and one of times that has no name becomes `time`."""
    if frame.index.name is None and frame.index.dtype.kind in "mM":
        frame = frame.rename_axis("time")
    new = [name for name in frame.index.names if name is not None and name not in frame.columns]
    return frame.reset_index(new) if new else frame


def _cell(value: object) -> object:
    if isinstance(value, timedelta):
        return duration(value)
    if isinstance(value, date | time):
        return value.isoformat()
    # Whole numbers beside a missing one are floats in a frame.
    return int(value) if isinstance(value, float) and value.is_integer() else value
