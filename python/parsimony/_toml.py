"""Single values as TOML."""

from __future__ import annotations

import re
from collections.abc import Callable, Hashable, Mapping
from decimal import Decimal
from pathlib import Path
from typing import Any

from ._values import DataFile, Expr, plain
from ._values import text as as_text

FileNamer = Callable[[Path | DataFile], str]
"""Gives the path by which a topology names a file."""

_BARE_KEY = re.compile(r"[A-Za-z0-9_-]+").fullmatch
_NEEDS_ESCAPE = re.compile(r'["\\\x00-\x1f\x7f]')
_IS_SPECIAL = re.compile(r'[$"\\\x00-\x1f\x7f]').search
_ESCAPES = {'"': '\\"', "\\": "\\\\", "\n": "\\n", "\t": "\\t"}


def quoted(text: str) -> str:
    """A string whose `${…}` the simulator will fill in."""
    text = _NEEDS_ESCAPE.sub(lambda it: _ESCAPES.get(it[0], f"\\u{ord(it[0]):04x}"), text)
    return f'"{text}"'


def literal(text: str) -> str:
    """The form in which the simulator takes text as it is, unless that is an `Expr`."""
    return text if isinstance(text, Expr) else text.replace("${", "$${")


def key(name: Hashable) -> str:
    written = name if isinstance(name, str) else as_text(name)
    return written if _BARE_KEY(written) else quoted(written)


def pairs(table: Mapping[Any, Any], name_file: FileNamer) -> list[str]:
    """Each `key = value`, but for those whose value is None."""
    written = []
    # A large topology has a million of them, so the usual ones cost no call of a Python function.
    for name, value in table.items():
        if not (type(name) is str and name.isidentifier() and name.isascii()):
            name = key(name)
        if type(value) is str and not _IS_SPECIAL(value):
            written.append(f'{name} = "{value}"')
        elif value is not None:
            written.append(f"{name} = {inline(value, name_file)}")
    return written


def inline(value: Any, name_file: FileNamer) -> str:
    """Any value, on one line."""
    kind = type(value)
    if kind is dict:
        return f"{{ {', '.join(pairs(value, name_file))} }}" if value else "{}"
    if kind is int or kind is float or kind is Decimal:
        return str(value)
    if kind is list:
        items = []
        for item in value:
            is_simple = type(item) is str and not _IS_SPECIAL(item)
            items.append(f'"{item}"' if is_simple else inline(item, name_file))
        return f"[{', '.join(items)}]"
    if kind is str or kind is Expr:
        return quoted(literal(value))
    if kind is bool:
        return "true" if value else "false"
    if isinstance(value, Path | DataFile):
        return inline(name_file(plain(value)), name_file)
    return inline(plain(value), name_file)
