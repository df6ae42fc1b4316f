"""Topologies that are built in Python."""

from __future__ import annotations

import gc
import json
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol, TypeAlias, TypeVar

from . import _child
from ._errors import InputError, Line, Origins, caller
from ._values import Duration, Expr, FilePath, plain, table
from ._writer import Writer

if TYPE_CHECKING:
    from pandas import DataFrame

T = TypeVar("T")
Params = Mapping[str, Any]
Table = dict[str, Any]
Loops = str | Sequence[str]
ByNode: TypeAlias = T | Callable[[Any, Any], T]
"""One value for all nodes, or a function of a node and its attributes."""
ByEdge: TypeAlias = T | Callable[[Any, Any, Any], T]
"""One value for all edges, or a function of an edge's two nodes and its attributes."""


class Graph(Protocol):
    """What is used of a networkx graph."""

    @property
    def nodes(self) -> Any: ...
    @property
    def edges(self) -> Any: ...
    def is_directed(self) -> bool: ...


@contextmanager
def _without_collecting() -> Iterator[None]:
    """Looking for garbage among the tables of a large graph takes as long as making them."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


class Body:
    """What a topology and a module both hold.

    `processes`, `channels`, `links` and `vars` are the tables of the TOML, and may be changed.
    """

    def __init__(self, **tables: Params | None) -> None:
        self.processes: dict[str, Table] = {}
        self.channels: list[Table] = []
        self.links: list[Table] = []
        self._line, self._origins = caller(), Origins()
        self._given = {name: table(values or {}) for name, values in tables.items()}
        self.vars = dict(self._given["vars"])

    def process(
        self,
        name: str,
        model: str | None = None,
        params: Params | None = None,
        *,
        module: str | None = None,
        count: int | Expr | None = None,
        if_: str | None = None,
        partition: int | Expr | None = None,
        position: Sequence[float | Expr] | None = None,
    ) -> None:
        """Adds a process of a `model` such as "queueing.Station", or an instance of a `module`.

        With a `count` it is an array, whose members are `name[0]` and on.
        """
        keys = {
            "model": model,
            # The simulator fills nothing in here, so there is nothing to escape.
            "module": module and Expr(module),
            "count": count,
            "if": if_,
            "partition": partition,
            "position": position,
            "params": params,
        }
        line = caller()
        _check_free(name, self.processes, line)
        self.processes[str.__str__(name)] = self._origins.add(table(keys), line)

    def channel(
        self,
        from_: str,
        to: str,
        params: Params | None = None,
        *,
        delay: Duration | None = None,
        for_: Loops | None = None,
        if_: str | None = None,
    ) -> None:
        """Joins an output to an input, each written as "process.port".

        With `for_="i in 0..8"` there is one for each `i`, which an index may use: "node[i].out".
        """
        keys = {"for": for_, "if": if_, "from": from_, "to": to, "delay": delay, "params": params}
        self.channels.append(self._origins.add(table(keys), caller()))

    def link(
        self,
        a: str,
        b: str,
        params: Params | None = None,
        *,
        delay: Duration | None = None,
        for_: Loops | None = None,
        if_: str | None = None,
    ) -> None:
        """Joins two two-way ports, as `channel` does one-way ones."""
        keys = {"for": for_, "if": if_, "between": [a, b], "delay": delay, "params": params}
        self.links.append(self._origins.add(table(keys), caller()))

    def graph(
        self,
        graph: Graph,
        model: ByNode[str],
        params: ByNode[Params | None] = None,
        *,
        port: str | tuple[str, str],
        delay: ByEdge[Duration | None] = None,
        edge_params: ByEdge[Params | None] = None,
        name: Callable[[Any], str] = str,
    ) -> dict[Any, str]:
        """Adds a process for each node of a networkx graph, and returns their names by node.

        With one `port`, such as "link", each edge is a link. With two, such as ("out", "in"), it is
        a channel, or in an undirected graph one each way. `model` and `params` may be functions of
        `(node, attributes)`, and `delay` and `edge_params` of `(u, v, attributes)`.
        """
        line, is_directed = caller(), graph.is_directed()
        if is_directed and isinstance(port, str):
            advice = "help: give `graph.to_undirected()`, or an output and an input as `port`"
            raise InputError("the graph is directed, but a link runs both ways", line, [advice])
        with _without_collecting():
            names = {node: name(node) for node in graph.nodes}
            nodes, edges = graph.nodes(data=True), list(graph.edges(data=True))
            processes: dict[str, Table] = {}
            for own, keys in zip(
                names.values(), _tables(nodes, model=model, params=params), strict=True
            ):
                _check_free(own, self.processes, line)
                _check_free(own, processes, line)
                processes[str.__str__(own)] = keys
            connections = []
            for (u, v, _), keys in zip(
                edges, _tables(edges, delay=delay, params=edge_params), strict=True
            ):
                a, b = names[u], names[v]
                if isinstance(port, str):
                    connections.append({"between": [f"{a}.{port}", f"{b}.{port}"], **keys})
                    continue
                connections.append({"from": f"{a}.{port[0]}", "to": f"{b}.{port[1]}", **keys})
                if not is_directed and a != b:
                    connections.append(
                        {"from": f"{b}.{port[0]}", "to": f"{a}.{port[1]}", **table(keys)}
                    )
        # Nothing was added so far, so a notebook's cell that failed can be mended and run again.
        self.processes |= processes
        (self.links if isinstance(port, str) else self.channels).extend(connections)
        self._origins.add_all([*processes.values(), *connections], line)
        return names

    def arrivals(
        self,
        name: str,
        frame: DataFrame,
        params: Params | None = None,
        *,
        time: Hashable = "time",
        service: Hashable | None = None,
        class_: Hashable | None = None,
        priority: Hashable | None = None,
    ) -> None:
        """Adds a process that sends a job out of `name.out` for each row of a data frame.

        The keywords name its columns, and no other is used. `params` are further ones of the model,
        "queueing.Replay", such as `{"origin": "first"}` or `{"unit": "min"}`.
        """
        from ._frames import select

        named = {"time": time, "service": service, "class": class_, "priority": priority}
        file = select(frame, [column for column in named.values() if column is not None])
        # `false` keeps the model from guessing a column by its name.
        columns = {key: column is not None and str(column) for key, column in named.items()}
        reading = {"columns": columns | {"date": False}, "separator": ",", "decimal": "point"}
        self.process(name, "queueing.Replay", {"file": file, **reading, **(params or {})})

    def _take(self, document: dict[str, Any]) -> None:
        """Moves the processes, channels and links out of a file's table."""
        self.processes = {name: table(keys) for name, keys in document.pop("processes", {}).items()}
        self.channels = [table(keys) for keys in document.pop("channels", [])]
        self.links = [table(keys) for keys in document.pop("links", [])]
        self._origins.add_all([*self.processes.values(), *self.channels, *self.links], self._line)


class Module(Body):
    """A subsystem that is described once and used many times. `Topology.module` makes one."""

    def __init__(self, *, vars: Params | None = None, ports: Params | None = None) -> None:
        super().__init__(vars=vars, ports=ports)
        self.ports = dict(self._given["ports"])


class Topology(Body):
    """Processes and the channels between them, which can be run or saved as TOML.

    The keywords are the file's tables, and any other is a key of `[simulation]`, such as `end`,
    `warmup` or `seed`. A path that is given as text starts from `folder`, the working folder.
    """

    def __init__(
        self,
        *,
        vars: Params | None = None,
        plugins: Mapping[str, str] | None = None,
        graphs: Mapping[str, Params] | None = None,
        include: FilePath | Iterable[FilePath] = (),
        **simulation: Any,
    ) -> None:
        super().__init__(vars=vars, plugins=plugins, graphs=graphs, simulation=simulation)
        self.simulation = dict(self._given["simulation"])
        self.plugins = dict(self._given["plugins"])
        self.graphs = dict(self._given["graphs"])
        is_many = isinstance(include, Iterable) and not isinstance(include, str)
        self.include: list[FilePath] = plain([*include] if is_many else [include])  # type: ignore[misc]
        self.modules: dict[str, Module] = {}
        self.folder = Path.cwd()

    def module(
        self, name: str, *, vars: Params | None = None, ports: Params | None = None
    ) -> Module:
        """Defines a module, and returns it to be filled. `process(…, module=name)` then uses it."""
        if name in self.modules:
            raise InputError(f"there is already a module `{name}`")
        self.modules[name] = Module(vars=vars, ports=ports)
        return self.modules[name]

    @classmethod
    def load(cls, path: FilePath) -> Topology:
        """Reads a file, without its comments. Its text with `${…}` becomes `Expr`."""
        output = _child.require(["parse", "--", str(Path(path))])
        document = _with_expressions(json.loads(output, parse_float=_exact_number))
        try:
            topology = cls._of(document)
        except (AttributeError, TypeError):
            # Its tables are not those of a topology, and the simulator knows best how to say so.
            _child.require(["check", "--", str(Path(path))])
            raise
        topology.folder = Path(path).absolute().parent
        return topology

    @classmethod
    def _of(cls, document: dict[str, Any]) -> Topology:
        tables = {key: document.pop(key, {}) for key in ("vars", "plugins", "graphs", "include")}
        topology = cls(**tables, **document.pop("simulation", {}))
        for name, body in document.pop("modules", {}).items():
            module = topology.module(name, vars=body.pop("vars", {}), ports=body.pop("ports", {}))
            module._take(body)
            document |= body
        topology._take(document)
        if document:
            raise TypeError(f"unknown keys: {', '.join(document)}")
        return topology

    def save(self, path: FilePath) -> None:
        """Writes a file that the command line runs, and each data frame as CSV beside it."""
        Writer(self, Path(path).absolute()).save()

    def __str__(self) -> str:
        """The TOML."""
        return Writer(self, self.folder / "topology.toml").text

    def __repr__(self) -> str:
        tables = ("processes", "channels", "links", "modules")
        return f"<Topology: {', '.join(f'{it} {len(getattr(self, it)):,}' for it in tables)}>"


def _check_free(name: str, processes: Mapping[str, Table], line: Line) -> None:
    if not isinstance(name, str):
        raise TypeError(f"a process's name must be text, not {type(name).__name__}")
    if name in processes:
        raise InputError(f"there is already a process `{name}`", line)


def _tables(items: Iterable[tuple[Any, ...]], **keys: Any) -> Iterator[Table]:
    """A table for each node or edge, in which a function of it has given way to its value."""
    if any(map(callable, keys.values())):
        return (
            table({key: it(*item) if callable(it) else it for key, it in keys.items()})
            for item in items
        )
    constant = table(keys)
    return (table(constant) for _ in items)


def _exact_number(digits: str) -> float | Decimal:
    """The simulator reckons with the digits as they are written, so none may be lost."""
    number = float(digits)
    return number if Decimal(repr(number)) == Decimal(digits) else Decimal(digits)


def _with_expressions(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _with_expressions(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_with_expressions(item) for item in value]
    return Expr(value) if isinstance(value, str) and "${" in value else value
