"""One call of a command: from Python's values to arguments, and from its errors to exceptions."""

from __future__ import annotations

import difflib
import errno
import json
import os
import re
import sys
import tempfile
from collections.abc import Callable, Collection, Iterable, Mapping
from pathlib import Path
from typing import Any, Self, TypeVar

from . import _child, _options, _toml
from ._errors import Error, InputError, RunError, warn
from ._outputs import Outputs
from ._progress import Bar
from ._topology import Topology
from ._values import DataFile, FilePath, plain, text
from ._writer import Writer

T = TypeVar("T")

_UNSAVED = "<topology>"
# Such as fifo, 1.5ms or uniform(1s, 2s), which TOML cannot take for another type.
_WORD = re.compile(
    r"(?!(true|false|inf|nan)$|0[box])([a-z]|[\d.]+[a-df-z])[\w./]*(\([\w., ]*\))?", re.A | re.I
).fullmatch
_DOCUMENT_START = '{\n  "format": '


class Call:
    """It owns a folder for the files that are handed to the child or taken from it."""

    def __init__(self, command: str, known: Collection[str]) -> None:
        self._command, self._known = command, known
        self._arguments = [command, "--json"]
        self._temporary = tempfile.TemporaryDirectory(prefix="parsimony-")
        self._folder = Path(self._temporary.name)
        self._writer: Writer | None = None
        self._data_files: dict[str, DataFile] = {}
        self._outputs = Outputs(self._folder)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._temporary.cleanup()

    def assign(self, option: str, key: str, values: Iterable[Any]) -> list[str]:
        """Adds `--option=KEY=A,B`, and gives the values as they were written."""
        if "=" in key:
            raise InputError(f"a key of `{option}` cannot hold `=`, as `{key}` does")
        written = [self._value(plain(value)) for value in values]
        self._arguments.append(f"--{option}={key}={','.join(written)}")
        return written

    def make(
        self,
        source: Topology | FilePath,
        options: Mapping[str, Any],
        result: Callable[[dict[str, Any], Outputs], T],
    ) -> T:
        """Runs the command, and gives its JSON and its files to `result`."""
        for name, value in options.items():
            self._option(name, value)
        self._arguments += ["--", self._source(source)]
        bar, saves = Bar(options.get("progress")), bool(options.get("checkpoint"))
        try:
            outcome = _child.execute(self._arguments, bar, saves=saves)
        except OSError as error:
            if error.errno != errno.E2BIG:
                raise
            advice = "help: put a value that large in a `Topology`"
            raise InputError("the options are too long for a command", None, [advice]) from None
        document = _document(outcome.output)
        made = None if document is None else result(document, self._outputs)
        ran_out_of_time = outcome.status == _child.INTERRUPTED and options.get("max_wall")
        differs = document is not None and document.get("agree") is False
        if made is not None and (outcome.status == _child.DONE or ran_out_of_time or differs):
            for remark in filter(None, [outcome.error.get("text"), *outcome.notes]):
                warn(remark)
            return made
        failure = self._explained(outcome)
        if isinstance(failure, RunError):
            failure.result = made
        raise failure

    def _option(self, name: str, value: Any) -> None:
        if name not in self._known:
            near = difflib.get_close_matches(name, list(self._known), 1)
            advice = f"; did you mean '{near[0]}'?" if near else ""
            raise TypeError(f"{self._command}() got an unexpected keyword '{name}'{advice}")
        option = f"--{name.replace('_', '-')}"
        if value is None or name == "progress":
            return
        if name == "set":
            for key, item in value.items():
                self.assign(name, key, [item])
        elif name in _options.FLAGS:
            self._arguments += [option] if value else []
        elif name in _options.KEPT_OUTPUTS:
            self._arguments += [f"{option}={self._outputs.ask(name, value)}"] if value else []
        else:
            is_many = isinstance(value, Iterable) and not isinstance(value, str)
            for item in value if is_many and name in _options.REPEATED else [value]:
                # An absolute path is never `-`, which is standard output.
                written = text(Path(item) if name in _options.PATHS else item)
                # Of these options, only `--end` has its `${…}` filled in.
                written = _toml.literal(written) if name == "end" else written
                self._arguments.append(f"{option}={written}")

    def _value(self, value: Any) -> str:
        """A word needs no quotes, and a sweep's report would show them."""
        is_word = type(value) is str and _WORD(value)
        return str(value) if is_word else _toml.inline(value, self._name_file)

    def _name_file(self, file: Path | DataFile) -> str:
        if isinstance(file, Path):
            return str(file)
        name = f"<frame {len(self._data_files) + 1}>"
        self._data_files[name] = file
        if self._command != "resume":
            self._overlay(name, file.text)
        return name

    def _source(self, source: Topology | FilePath) -> str:
        if not isinstance(source, Topology):
            return os.fsdecode(source)
        self._writer = writer = Writer(source, source.folder.absolute() / _UNSAVED)
        self._overlay(str(writer.path), writer.text)
        for name, file in writer.data_files.items():
            self._data_files[name] = file
            self._overlay(str(writer.path.with_name(name)), file.text)
        return str(writer.path)

    def _overlay(self, path: str, contents: str) -> None:
        file = self._folder / f"input-{len(self._arguments)}"
        file.write_text(contents, encoding="utf-8")
        self._arguments += ["--overlay", path, str(file)]

    def _explained(self, outcome: _child.Outcome) -> Error:
        """The exception, with places in a `Topology` or a data frame told in the user's terms."""
        failure, error, writer = outcome.exception(), outcome.error, self._writer
        rows = self._rows_named(failure.message)
        place = error.get("place")
        if writer is None or not place or place["file"] != str(writer.path):
            return type(failure)(self._with_python_lines(failure.message), None, rows)
        line, table = writer.origin(place["line"])
        notes = [f"in: {table}"] if table else []
        for note in error["notes"]:
            where = note["place"] and " ({file}:{line}:{column})".format_map(note["place"])
            notes.append(self._with_python_lines(f"note: {note['message']}{where or ''}"))
        advice = [f"help: {error['help']}"] if error["help"] else []
        return InputError(error["message"], line, notes + rows + advice)

    def _with_python_lines(self, message: str) -> str:
        if (writer := self._writer) is None:
            return message

        def python_line(place: re.Match[str]) -> str:
            line, _ = writer.origin(int(place[1]))
            return f"({line[0]}:{line[1]})" if line else place[0]

        return re.sub(rf"\({re.escape(str(writer.path))}:(\d+):\d+\)", python_line, message)

    def _rows_named(self, message: str) -> list[str]:
        notes = []
        for name, file in self._data_files.items():
            found = re.search(rf"{re.escape(name)}, line (\d+)", message)
            # Lines are rows, below the header, unless a cell holds a line break.
            if found and int(found[1]) > 1 and file.text.count("\n") == len(file.labels) + 1:
                label = file.labels[int(found[1]) - 2]
                notes.append(
                    f"note: line {found[1]} is the data frame's row with the label {label}"
                )
        return notes


def _document(output: bytes) -> dict[str, Any] | None:
    """The JSON in a command's output. What models printed around it is passed on."""
    printed, document = output.decode(errors="replace"), None
    if (start := printed.rfind(_DOCUMENT_START)) >= 0:
        try:
            document, end = json.JSONDecoder().raw_decode(printed, start)
            printed = printed[:start] + printed[end + 1 :]
        except ValueError:
            # The child was killed as it wrote.
            printed = printed[:start]
    print(printed, end="", file=sys.stdout)
    return document
