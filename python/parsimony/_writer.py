"""Lays a topology out as TOML, and remembers which line of Python each part came from."""

from __future__ import annotations

import os
import re
import shutil
from collections.abc import Collection, Mapping
from functools import cache
from os.path import join
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ._errors import Line
from ._toml import inline, key, literal, pairs, quoted
from ._values import DataFile, Expr, plain, table

if TYPE_CHECKING:
    from ._topology import Body, Topology

_WIDTH = 100
_WHOLE_EXPRESSION = re.compile(r"\$\{[^}]*\}").fullmatch


class Writer:
    """The `text` of a topology as the file `path`, and the `data_files` that belong beside it."""

    def __init__(self, topology: Topology, path: Path) -> None:
        self.path = path
        self.data_files: dict[str, DataFile] = {}
        self._data_names: dict[DataFile, str] = {}
        # The pieces of the text, and for each what it was made from.
        self._pieces: list[str] = []
        self._sources: list[Mapping[str, Any] | Line | None] = []
        self._bodies = [topology, *topology.modules.values()]
        self._owner = "data"
        self._folder = path.parent.resolve()
        self._way_back = self._relative(topology.folder.resolve())
        self._is_file = cache(lambda name: os.path.isfile(topology.folder / name))
        self._topology(topology)
        self.text = "".join(self._pieces).lstrip("\n")

    def save(self) -> None:
        for name, file in self.data_files.items():
            _replace(self.path.with_name(name), file.text)
        _replace(self.path, self.text)

    def origin(self, number: int) -> tuple[Line | None, str]:
        """The line of Python behind a line of the text, and the start of that line's table."""
        # A table starts with an empty line, which the first has lost.
        reached = -1 if self._pieces and self._pieces[0].startswith("\n") else 0
        for piece, source in zip(self._pieces, self._sources, strict=True):
            reached += piece.count("\n")
            if number <= reached:
                return self._line_of(source), " ".join(piece.strip().split("\n")[:3])[: 2 * _WIDTH]
        return None, ""

    def _line_of(self, source: Mapping[str, Any] | Line | None) -> Line | None:
        if source is None or isinstance(source, tuple):
            return source
        return next(filter(None, (body._origins.find(source) for body in self._bodies)), None)

    def _put(self, piece: str, source: Mapping[str, Any] | Line | None = None) -> None:
        self._pieces.append(piece)
        self._sources.append(source)

    def _topology(self, topology: Topology) -> None:
        if topology.include:
            paths = [
                self._relative(path) if isinstance(path, Path) else join(self._way_back, path)
                for path in plain(topology.include)
            ]
            # The simulator fills nothing in here, so there is nothing to escape.
            self._put(f"include = [{', '.join(map(quoted, paths))}]\n", topology._line)
        self._settings("", "simulation", topology)
        self._settings("", "plugins", topology)
        self._settings("", "vars", topology)
        self._settings("", "graphs", topology)
        for name, module in topology.modules.items():
            prefix = f"modules.{key(name)}"
            self._put(f"\n[{prefix}]\n", module._line)
            self._settings(f"{prefix}.", "vars", module)
            self._settings(f"{prefix}.", "ports", module)
            self._body(f"{prefix}.", module)
        self._body("", topology)

    def _settings(self, prefix: str, name: str, body: Body) -> None:
        """One of the tables that a topology or a module was given when it was made."""
        values = table(getattr(body, name))
        unchanged = {it for it in values if values[it] == body._given[name].get(it)}
        if name == "vars":
            values = self._moved(values, ())
        if name == "graphs":
            values = {it: self._moved(values[it], ("file", "nodes")) for it in values}
        if values:
            self._put(f"\n[{prefix}{name}]\n", body._line)
        for self._owner, value in values.items():
            self._put(
                self._pair(self._owner, value), body._line if self._owner in unchanged else None
            )

    def _body(self, prefix: str, body: Body) -> None:
        for name, entry in body.processes.items():
            self._owner, keys = name, entry
            if self._way_back and "params" in entry:
                keys = {**entry, "params": self._moved(plain(entry["params"]), ("file",))}
            path = f"{prefix}processes.{key(name)}"
            self._put(self._table(f"[{path}]", path, keys), entry)
        for path, entries in [(f"{prefix}channels", body.channels), (f"{prefix}links", body.links)]:
            for entry in entries:
                self._put(self._table(f"[[{path}]]", path, entry), entry)

    def _table(self, header: str, path: str, keys: Mapping[str, Any]) -> str:
        lines = pairs(keys, self._name_file)
        text = "\n".join(lines)
        if len(text) < _WIDTH or max(map(len, lines)) < _WIDTH:
            return f"\n{header}\n{text}\n"
        text, long_params = f"\n{header}\n", ""
        for name, value in table(keys).items():
            pair = self._pair(name, value)
            if len(pair) > _WIDTH and name == "params" and isinstance(value, Mapping):
                lines = [self._pair(*param) for param in value.items()]
                long_params = f"\n[{path}.params]\n{''.join(lines)}"
            else:
                text += pair
        return text + long_params

    def _pair(self, name: str, value: Any) -> str:
        pair = f"{key(name)} = {inline(value, self._name_file)}\n"
        if len(pair) <= _WIDTH or not isinstance(value, list):
            return pair
        items = [f"    {inline(item, self._name_file)},\n" for item in value]
        return f"{key(name)} = [\n{''.join(items)}]\n"

    def _name_file(self, file: Path | DataFile) -> str:
        if isinstance(file, Path):
            return self._relative(file)
        if file not in self._data_names:
            stem = f"{self.path.stem}.{re.sub(r'[^A-Za-z0-9_-]', '_', self._owner)[:50]}"
            name = f"{stem}.csv"
            if name in self.data_files:
                name = f"{stem}.{len(self.data_files)}.csv"
            self._data_names[file], self.data_files[name] = name, file
        return self._data_names[file]

    def _relative(self, path: Path) -> str:
        """A path from the file's folder, which for that folder is empty, unless it is far away."""
        path = path.parent.resolve() / path.name
        if path == self._folder:
            return ""
        is_far = os.path.commonpath([path, self._folder]) == os.sep
        return str(path) if is_far else os.path.relpath(path, self._folder)

    def _moved(self, values: Any, path_keys: Collection[str]) -> Any:
        """A table whose paths still lead to their files from the new folder.

        Only the models know which of their parameters are files. So text is taken for a path if it
        has one of the `path_keys`, or if it names a file and is no copy of the text under `file`.
        """
        if not self._way_back or not isinstance(values, dict):
            return values
        moved = dict(values)
        for name, text in values.items():
            if not isinstance(text, str) or (isinstance(text, Expr) and _WHOLE_EXPRESSION(text)):
                continue
            is_label = name != "file" and text == values.get("file")
            if name in path_keys or ("." in text and not is_label and self._is_file(text)):
                moved[name] = Expr(join(literal(self._way_back), literal(text)))
        return moved


def _replace(path: Path, text: str) -> None:
    """An existing file gives way only to a whole one, which takes its permissions."""
    path = path.resolve()
    if path.exists() and not path.is_file():
        path.write_text(text, encoding="utf-8")
        return
    draft = path.with_name(f"{path.name}.{os.getpid()}.partial")
    try:
        draft.write_text(text, encoding="utf-8")
        if path.exists():
            shutil.copymode(path, draft)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
