"""A progress bar, for a terminal or a notebook."""

from __future__ import annotations

import html
import shutil
import sys
import time
from collections.abc import Mapping
from typing import Any

_QUIET_SECONDS = 0.25
"""A run that is over sooner shows no bar. It is also the time between two drawings."""
_CELLS = 20


class Bar:
    def __init__(self, wanted: bool | None) -> None:
        # IPython is loaded already if this is a notebook, and only its kernels have `kernel`.
        shell = getattr(sys.modules.get("IPython"), "get_ipython", lambda: None)()
        self._in_notebook = hasattr(shell, "kernel")
        self._wanted = wanted
        if wanted is None:
            self._wanted = self._in_notebook or (sys.stderr is not None and sys.stderr.isatty())
        self._drawn_at = time.monotonic()
        self._width = 0
        self._display: Any = None

    def show(self, message: Mapping[str, Any]) -> None:
        if not self._wanted or time.monotonic() - self._drawn_at < _QUIET_SECONDS:
            return
        self._drawn_at = time.monotonic()
        if message["kind"] == "sweep-progress":
            name, share = "sweep", message["done"] / message["runs"]
            words = f"{message['done']:,} of {message['runs']:,} runs"
        else:
            name = message["engine"]
            share = message["time"] / message["end"] if message["end"] else None
            words = f"at {message['time']:,.6g} s, {message['events']:,} events"
        if self._in_notebook:
            value = "" if share is None else f' value="{share:.4f}"'
            markup = f"{html.escape(name)} <progress{value}></progress> {words}"
            self._display_in_notebook({"text/html": markup, "text/plain": f"{name} {words}"})
        elif share is None:
            self._write(f"{name} {words}")
        else:
            self._write(f"{name} [{'#' * int(share * _CELLS):{_CELLS}}] {share:4.0%} {words}")

    def clear(self) -> None:
        if self._display is not None:
            self._display_in_notebook({"text/html": "", "text/plain": ""})
        if self._width:
            self._write("")

    def _write(self, line: str) -> None:
        line = line[: shutil.get_terminal_size().columns - 1]
        print(f"\r{line:{self._width}}", end="" if line else "\r", file=sys.stderr, flush=True)
        self._width = len(line)

    def _display_in_notebook(self, forms: Mapping[str, str]) -> None:
        if self._display is None:
            display = sys.modules["IPython"].display.display
            self._display = display(forms, raw=True, display_id=True)
        else:
            self._display.update(forms, raw=True)
