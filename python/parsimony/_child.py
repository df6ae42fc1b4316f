"""Runs the executable and follows its messages, which docs/programs.md describes."""

from __future__ import annotations

import json
import os
import signal
import subprocess
import sys
import sysconfig
import tempfile
import threading
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ._errors import Error, InputError, RunError, warn
from ._progress import Bar

DONE, FAILED, REFUSED, INTERRUPTED = 0, 1, 2, 130

_GRACE_SECONDS = 5
"""A run that was asked to stop is killed after so long, unless it has a checkpoint to write."""
_MESSAGE_START = '{"format":1,"kind":'

Message = dict[str, Any]


def executable() -> str:
    """The one that was installed with this package. The path may hold another version."""
    if chosen := os.environ.get("PARSIMONY_EXECUTABLE"):
        return chosen
    packages = Path(__file__).absolute().parent.parent
    folders = [
        # With `pip install --target`.
        packages / "bin",
        # From PREFIX/lib/python3.X/site-packages, as in an environment or a user's folder.
        packages.parent.parent.parent / "bin",
        # With `pip install --editable`, and in other layouts.
        Path(sysconfig.get_path("scripts")),
    ]
    for folder in folders:
        if (folder / "parsimony").is_file():
            return str(folder / "parsimony")
    advice = "help: install the wheel `parsimony-sim`, or name it in PARSIMONY_EXECUTABLE"
    raise Error(f"the executable is not in {' or '.join(map(str, folders))}", None, [advice])


@dataclass
class Outcome:
    status: int = DONE
    output: bytes = b""
    error: Message = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def exception(self) -> Error:
        if self.status < 0:
            cause = f"the simulator was killed by a signal: {signal.strsignal(-self.status)}"
        elif self.status == INTERRUPTED:
            cause = "the simulator was interrupted from outside"
        else:
            cause = self.error.get("text", f"the simulator ended with status {self.status}")
        kind = InputError if self.status == REFUSED else RunError
        return kind("\n".join([cause, *self.notes]))


def require(arguments: Sequence[str]) -> bytes:
    """What a command prints, if it succeeds."""
    outcome = execute(arguments, Bar(False))
    if outcome.status != DONE:
        raise outcome.exception()
    return outcome.output


def execute(arguments: Sequence[str], bar: Bar, *, saves: bool = False) -> Outcome:
    """However this ends, the child has ended too. `saves` says that it writes a checkpoint."""
    outcome = Outcome()
    with tempfile.TemporaryFile() as output:
        child = subprocess.Popen(
            [executable(), "--messages=json", *arguments],
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=subprocess.PIPE,
            encoding="utf-8",
            errors="replace",
            # Ctrl-C must reach it once only, through us: a second signal ends it in disorder.
            process_group=0,
        )
        assert child.stderr is not None
        try:
            for message in _messages(child.stderr):
                _handle(message, outcome, bar)
            outcome.status = child.wait()
        except BaseException as cause:
            for text in _stop(child, child.stderr, None if saves else _GRACE_SECONDS):
                cause.add_note(f"As the run stopped: {text}")
            raise
        finally:
            # Its workers die with it.
            child.kill()
            child.wait()
            child.stderr.close()
            bar.clear()
        output.seek(0)
        outcome.output = output.read()
    return outcome


def _handle(message: Message, outcome: Outcome, bar: Bar) -> None:
    match message["kind"]:
        case "progress" | "sweep-progress":
            bar.show(message)
        case "log":
            bar.clear()
            print(message["text"], file=sys.stderr)
        case "warning":
            bar.clear()
            warn(message["text"])
        case "note":
            outcome.notes.append(message["text"])
        case "error":
            # After a worker's crash, the first error has the cause and the next its consequence.
            if outcome.error:
                outcome.notes.append(message["text"])
            outcome.error = outcome.error or message


def _stop(child: subprocess.Popen[str], lines: Iterable[str], grace: float | None) -> list[str]:
    """Lets the run finish its files, and gives its errors. A second Ctrl-C cuts this short."""
    child.terminate()
    deadline = threading.Timer(threading.TIMEOUT_MAX if grace is None else grace, child.kill)
    deadline.daemon = True
    deadline.start()
    try:
        return [message["text"] for message in _messages(lines) if message["kind"] == "error"]
    finally:
        deadline.cancel()


def _messages(lines: Iterable[str]) -> Iterator[Message]:
    """Plain text becomes a message too: an error, a warning, or a model's own line."""
    error: list[str] = []
    for line in lines:
        # A model may have printed text without ending its line.
        text, start, rest = line.removesuffix("\n").partition(_MESSAGE_START)
        try:
            message = json.loads(start + rest) if start else None
        except ValueError:
            text, message = text + start + rest, None
        if text.startswith("error: ") or (error and text):
            error.append(text)
        elif text.startswith("warning: "):
            yield {"kind": "warning", "text": text.removeprefix("warning: ")}
        elif text:
            yield {"kind": "log", "text": text}
        if error and message and message["kind"] == "error":
            yield _plain_error(error)
            error = []
        if message:
            yield message
    if error:
        yield _plain_error(error)


def _plain_error(lines: Iterable[str]) -> Message:
    # Advice on the command line's own use would mislead here.
    kept = [line for line in lines if not line.startswith(("Usage: ", "For more information"))]
    return {"kind": "error", "text": "\n".join(kept).removeprefix("error: ")}
