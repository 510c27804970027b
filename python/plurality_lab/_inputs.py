"""Votes and graphs, from files and from Python's own types."""

import json
import numbers
import os
import warnings
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, TypedDict, Unpack

import pandas as pd

from . import _core
from ._core import InputError
from ._numbers import whole
from ._protocol import Path, Protocol
from ._running import ReadingWarning, ensure_known, run

Votes = Path | Iterable[float] | Mapping[Any, float]

# A name, a file, a list of edges, or anything with `nodes` and `edges`, as in NetworkX.
Graph = Any


class Reading(TypedDict, total=False):
    """The keywords that say how a file of votes or edges is read."""

    vote_columns: str | Sequence[str | int]
    vote_delimiter: str
    where: str | Sequence[str] | Mapping[str, object]
    graph_columns: str | Sequence[str | int]
    graph_delimiter: str
    largest_component: bool
    bipartite: bool


def _columns(given: str | Sequence[str | int]) -> list[str]:
    return [str(name).strip() for name in (given.split(",") if isinstance(given, str) else given)]


def _vote_flags(reading: Reading) -> dict[str, object]:
    where = reading.get("where", [])
    if isinstance(where, Mapping):
        where = [f"{column}={value}" for column, value in where.items()]
    return {
        "vote_columns": _columns(reading.get("vote_columns", [])),
        "vote_delimiter": reading.get("vote_delimiter"),
        "filters": [where] if isinstance(where, str) else list(where),
    }


def _graph_flags(reading: Reading) -> dict[str, object]:
    return {
        "graph_columns": _columns(reading.get("graph_columns", [])) or None,
        "graph_delimiter": reading.get("graph_delimiter"),
        "largest_component": reading.get("largest_component", False),
        "bipartite": reading.get("bipartite", False),
    }


def color_name(color: object, subject: Protocol | Path) -> str:
    """A whole number is the position of a colour, and anything else is its name."""
    if not isinstance(color, numbers.Integral) or isinstance(color, bool):
        return str(color)
    known, at = subject.colors if isinstance(subject, Protocol) else [], whole("a colour", color)
    name = known[at] if at < len(known) else f"c{at}"
    if str(at) in known and name != str(at):
        raise InputError(
            f"the colour {at} could be a position or a name; write it as a string to name it"
        )
    return name


def read_votes(
    control: _core.Control, votes: Votes | None, subject: Protocol | Path, reading: Reading
) -> _core.Votes | None:
    flags = _vote_flags(reading)
    if votes is None:
        # This refuses keywords that are of no use without votes.
        _core.Votes.of([], None, flags)
        return None
    if isinstance(votes, str | os.PathLike):
        return _core.Votes.open(control, os.fspath(votes), flags)
    if isinstance(votes, set | frozenset | pd.DataFrame) or not isinstance(votes, Iterable):
        raise TypeError(f"votes are a list, a dictionary or a Series of counts, not {type(votes)}")
    is_positional = isinstance(votes, pd.Series) and votes.index.equals(pd.RangeIndex(len(votes)))
    names, counts = None, list(votes)
    if isinstance(votes, Mapping | pd.Series) and not is_positional:
        names = [color_name(color, subject) for color, _ in votes.items()]
        counts = [count for _, count in votes.items()]
    if any(isinstance(count, str) for count in counts):
        raise InputError("votes must be counts; for single ballots, give Series.value_counts()")
    return _core.Votes.of([whole("a count of votes", count) for count in counts], names, flags)


def read_graph(control: _core.Control, graph: Graph, reading: Reading) -> _core.Graph:
    if isinstance(graph, str | os.PathLike):
        return _core.Graph.open(control, os.fspath(graph), _graph_flags(reading))
    nodes, edges = _nodes_and_edges(graph)
    if all(isinstance(node, numbers.Integral) for node in nodes):
        # As in a file, so that a seed gives the same run.
        nodes.sort(key=lambda node: int(str(node)))
    position = {node: at for at, node in enumerate(nodes)}
    return _core.Graph.of(
        control,
        [str(node) for node in nodes],
        [(position[u], position[v]) for u, v in edges],
        _graph_flags(reading),
    )


def _nodes_and_edges(graph: Any) -> tuple[list[Hashable], list[tuple[Hashable, Hashable]]]:
    if hasattr(graph, "nodes") and hasattr(graph, "edges"):
        if graph.is_directed():
            raise InputError("agents meet in both directions; give graph.to_undirected()")
        if graph.is_multigraph() or any("weight" in data for *_, data in graph.edges(data=True)):
            message = "weights and repeated edges are ignored: all edges are equally likely"
            warnings.warn(message, ReadingWarning, stacklevel=2)
        return list(graph.nodes), list(graph.edges())
    # A square array could be an adjacency matrix.
    is_square = getattr(graph, "shape", None) == (2, 2)
    if isinstance(graph, Mapping | pd.DataFrame) or not isinstance(graph, Iterable) or is_square:
        raise TypeError("a graph is a name, a file, a NetworkX graph or a list of edges")
    edges = list(graph)
    for edge in edges:
        if isinstance(edge, str) or not hasattr(edge, "__len__") or len(edge) != 2:
            raise InputError(f"an edge is a pair of nodes, not {edge!r}")
    return list(dict.fromkeys(node for edge in edges for node in edge)), [(u, v) for u, v in edges]


def split_keywords(keywords: Mapping[str, Any], others: type) -> tuple[Reading, Any]:
    """Those for reading files, and the rest, which must be those of `others`."""
    reading: Any = {key: keywords[key] for key in keywords if key in Reading.__annotations__}
    rest = {key: keywords[key] for key in keywords if key not in reading}
    ensure_known(rest, others)
    return reading, rest


def inspect(
    *, votes: Path | None = None, graph: Graph = None, **reading: Unpack[Reading]
) -> dict[str, Any]:
    """What is read from a file of votes, or from a graph, which need not be connected."""
    ensure_known(reading, Reading)
    if (votes is None) == (graph is None):
        raise TypeError("give either `votes` or `graph`")

    def job(control: _core.Control) -> str | None:
        if votes is None:
            return read_graph(control, graph, reading).inspect()
        return _core.Votes.inspect(control, os.fspath(votes), _vote_flags(reading))

    if (found := run(job, {})) is None:
        raise InputError(f"`{graph}` is a family of graphs, so there is nothing to read")
    return dict(json.loads(found))
