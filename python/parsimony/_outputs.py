"""The files of a run that its result gives access to: records, levels and the report."""

from __future__ import annotations

from pathlib import Path
from typing import Literal

from ._errors import Error
from ._values import FilePath


def _identity(path: Path) -> tuple[int, int] | None:
    if not path.is_file():
        return None
    status = path.stat()
    return status.st_ino, status.st_mtime_ns


class File:
    """One that is temporary is held in memory. The user's own may be huge, so it is read on use."""

    def __init__(self, path: Path, *, is_temporary: bool) -> None:
        self._source = path.read_bytes() if is_temporary else path
        self._identity = _identity(path)

    def source(self) -> bytes | Path:
        if isinstance(self._source, Path) and _identity(self._source) != self._identity:
            raise Error(f"{self._source} is no longer the file that this run wrote")
        return self._source


class Outputs:
    def __init__(self, temporary: Path) -> None:
        self._temporary = temporary
        self._paths: dict[str, Path] = {}
        self._before: dict[Path, tuple[int, int] | None] = {}

    def ask(self, option: str, wanted: Literal[True] | FilePath) -> Path:
        """Where the command is to write this output."""
        path = self._temporary / option if wanted is True else Path(wanted).absolute()
        self._paths[option] = path
        self._before |= {file: _identity(file) for file in self._candidates(option)}
        return path

    def written(self, option: str) -> dict[str, File] | None:
        """The files that the command wrote, by their stems; None if it was not asked to."""
        if option not in self._paths:
            return None
        return {
            path.stem: File(path, is_temporary=path.is_relative_to(self._temporary))
            for path in self._candidates(option)
            if _identity(path) not in (None, self._before.get(path))
        }

    def only(self, option: str) -> File | None:
        return next(iter((self.written(option) or {}).values()), None)

    def _candidates(self, option: str) -> list[Path]:
        path = self._paths[option]
        # A kind of record is PLUGIN.Model.NAME.
        return sorted(path.glob("*.*.*.csv")) if option == "records" else [path]
