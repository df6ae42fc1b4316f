"""The calls. docs/commands.md says what each option means."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any, Unpack

from ._call import Call
from ._options import CheckOptions, CompareOptions, RunOptions, SweepOptions
from ._results import Check, Comparison, Result, SweepResult
from ._topology import Topology
from ._values import FilePath


def run(topology: Topology | FilePath, **options: Unpack[RunOptions]) -> Result:
    """Runs a `Topology` or a TOML file. The keywords are the options of `parsimony run`.

    The usual ones are `set={"service": "900ms"}`, `end`, `seed`, `engine` and `stat`. With
    `records=True`, `levels=True` or `report=True`, the result has those too.
    """
    with Call("run", RunOptions.__optional_keys__) as call:
        return call.make(topology, options, partial(Result, pooled=options.get("pooled", False)))


def resume(checkpoint: FilePath, /, **options: Unpack[RunOptions]) -> Result:
    """Continues a run that was saved by `checkpoint=PATH`, with the keywords of `run`."""
    with Call("resume", RunOptions.__optional_keys__) as call:
        return call.make(checkpoint, options, partial(Result, pooled=options.get("pooled", False)))


def sweep(
    topology: Topology | FilePath,
    vary: Mapping[str, Iterable[Any]] | None = None,
    **options: Unpack[SweepOptions],
) -> SweepResult:
    """Runs every combination of the values in `vary` many times, for confidence intervals.

    Its keys are those of `set`. The keywords are the options of `parsimony sweep`, such as
    `replications=10`, `stat="server.wait"` and `precision="2%"`.
    """
    with Call("sweep", SweepOptions.__optional_keys__) as call:
        originals = {}
        for key, given in (vary or {}).items():
            if isinstance(given, str | Mapping) or not isinstance(given, Iterable):
                raise TypeError(f"`vary` needs a list of values for `{key}`")
            values = list(given)
            written = call.assign("vary", key, values)
            originals[key.strip()] = _by_form_in_json(written, values)
        return call.make(topology, options, partial(SweepResult, values=originals))


def compare(topology: Topology | FilePath, **options: Unpack[CompareOptions]) -> Comparison:
    """Runs a topology on several `engines`, or `against` another version of a plugin.

    If the results differ, a warning says how, and `agree` is false.
    """
    with Call("compare", CompareOptions.__optional_keys__) as call:
        return call.make(topology, options, Comparison)


def check(topology: Topology | FilePath, **options: Unpack[CheckOptions]) -> Check:
    """Loads a topology without running it. A mistake raises `InputError`."""
    with Call("check", CheckOptions.__optional_keys__) as call:
        return call.make(topology, options, lambda document, _: Check(document))


def _by_form_in_json(written: Iterable[str], values: Iterable[Any]) -> dict[Any, Any]:
    """A sweep's JSON gives a value back as it was written, or else as a number or a truth value."""
    forms: dict[Any, Any] = {}
    for text, value in zip(written, values, strict=True):
        forms[text] = value
        try:
            parsed = json.loads(text)
        except ValueError:
            continue
        if isinstance(parsed, int | float):
            forms[parsed] = value
    return forms
