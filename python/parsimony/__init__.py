"""Parsimony, a parallel and distributed discrete-event simulator.

>>> import parsimony
>>> result = parsimony.run("mm1.toml", set={"service": "900ms"}, end="1d")
>>> result.stats

Each call runs the `parsimony` executable as a child, so a model that crashes raises an exception.
"""

from ._commands import check, compare, resume, run, sweep
from ._errors import Error, InputError, RunError, SimulationWarning
from ._results import Check, Comparison, Report, Result, SweepResult
from ._topology import Module, Topology
from ._values import Expr, duration

__all__ = [
    "Check",
    "Comparison",
    "Error",
    "Expr",
    "InputError",
    "Module",
    "Report",
    "Result",
    "RunError",
    "SimulationWarning",
    "SweepResult",
    "Topology",
    "check",
    "compare",
    "duration",
    "resume",
    "run",
    "sweep",
]
