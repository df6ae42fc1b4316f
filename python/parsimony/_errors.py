"""Exceptions and warnings, and the line of the user's Python that each is about."""

from __future__ import annotations

import linecache
import sys
import warnings
from collections.abc import Sequence
from typing import Any, TypeVar

T = TypeVar("T")
Line = tuple[str, int]
"""A file of Python, and the number of a line in it."""


class Error(Exception):
    """A mistake or a failure, with the simulator's `message` and the line of Python behind it."""

    def __init__(self, message: str, line: Line | None = None, notes: Sequence[str] = ()) -> None:
        line = line or caller()
        super().__init__(message, line, tuple(notes))
        self.message = message
        self.filename, self.lineno = line
        self._notes = tuple(notes)

    def __str__(self) -> str:
        source = linecache.getline(self.filename, self.lineno).strip()
        place = [f'File "{self.filename}", line {self.lineno}', source and f"  {source}"]
        return "\n  ".join(filter(None, [self.message, *place, *self._notes]))


class InputError(Error):
    """A topology, an option or a plugin was refused, and nothing ran."""


class RunError(Error):
    """A run failed. `result` is what there is all the same, as of a sweep's other runs, or None."""

    result: Any = None


class SimulationWarning(UserWarning):
    """Something is allowed, but probably not what was meant."""


for _public in (Error, InputError, RunError, SimulationWarning):
    # A traceback names an exception by its module.
    _public.__module__ = "parsimony"


class Origins:
    """The line that declared each table.

    A subclass of `dict` could hold its own, but the garbage collector would then visit every one.
    """

    def __init__(self) -> None:
        self._tables: list[object] = []
        self._lines: list[Line] = []

    def add(self, table: T, line: Line) -> T:
        self._tables.append(table)
        self._lines.append(line)
        return table

    def add_all(self, tables: Sequence[object], line: Line) -> None:
        self._tables += tables
        self._lines += [line] * len(tables)

    def find(self, table: object) -> Line | None:
        known = zip(self._tables, self._lines, strict=True)
        return next((line for other, line in known if other is table), None)


def caller() -> Line:
    """The line outside this package that led to the function which asks."""
    frame = sys._getframe(2)
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        frame = frame.f_back
    return frame.f_code.co_filename, frame.f_lineno


def warn(text: str) -> None:
    """Warns on behalf of the `caller`."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(text, SimulationWarning, stacklevel=level)
