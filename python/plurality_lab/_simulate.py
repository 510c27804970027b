"""Exact simulation."""

import csv
import html
import io
import json
import numbers
import os
import time
from collections.abc import Hashable, Iterable, Mapping
from functools import cached_property
from typing import Any, Literal, Unpack

import pandas as pd

from . import _core
from ._core import InputError
from ._figure import Figure
from ._inputs import Graph, Reading, Votes, color_names, read_graph, read_votes, split_keywords
from ._jobs import Ties
from ._numbers import exact, frame, whole, whole_or_none
from ._protocol import Path, Protocol, busy_thread, resolve
from ._running import Budget, Watch, run

_TRIAL_COLUMNS = [
    *("protocol", "k", "agents", "seed", "trial", "stop", "time", "interactions", "consensus"),
    *("correct", "states_used", "converged", "converged_error", "partial"),
]
_REAL_COLUMNS = ["mean", "q05", "q25", "median", "q75", "q95"]

# A run that took longer than so many seconds is not repeated just to be displayed.
_QUICK = 3.0


class _Limits(Watch, total=False):
    memory_limit: str | float | None


class _ReadingAndLimits(Reading, _Limits, total=False):
    pass


class Simulation:
    """The result of `simulate`. A notebook shows its summary and its figure."""

    def __init__(
        self,
        core: _core.Simulation,
        protocol: Protocol | Path,
        budget: Budget,
        seconds: float,
        history: str | None,
    ) -> None:
        self._core, self._protocol, self._budget, self._seconds = core, protocol, budget, seconds
        self._history = history

    def to_json(self) -> str:
        """What the command prints with `--json`. Its `--start` takes a file with this."""
        return self._core.to_json()

    def to_dict(self) -> dict[str, Any]:
        """That JSON as a dictionary."""
        return dict(json.loads(self.to_json()))

    @cached_property
    def _fields(self) -> dict[str, Any]:
        return self.to_dict()

    def __getattr__(self, field: str) -> Any:
        """The other fields of the JSON, such as `seed`, `colors`, `inputs` and `partial`."""
        if field.startswith("_") or field not in self._fields:
            raise AttributeError(f"a simulation has no attribute {field!r}")
        return self._fields[field]

    @cached_property
    def trials(self) -> pd.DataFrame:
        """One row for each trial, with the columns of the command's CSV file."""
        rows = self._fields["trials"]
        columns: dict[str, Any] = {
            name: [row[name] if name in row else self._fields[name] for row in rows]
            for name in _TRIAL_COLUMNS
        }
        columns["interactions"] = exact(columns["interactions"])
        # A missing colour stays None, which no number stands in for.
        columns["consensus"] = pd.Series(columns["consensus"], dtype=object)
        return pd.DataFrame(columns)

    def _counts(self, field: str) -> pd.DataFrame:
        rows = [trial[field] for trial in self._fields["trials"]]
        names = dict.fromkeys(name for row in rows for name in row)
        return pd.DataFrame({name: [row.get(name, 0) for row in rows] for name in names})

    @cached_property
    def outputs(self) -> pd.DataFrame:
        """For each row of `trials`, the agents that output each colour in the end."""
        return self._counts("outputs")

    @cached_property
    def states(self) -> pd.DataFrame:
        """For each row of `trials`, the agents in each state in the end."""
        return self._counts("states")

    @cached_property
    def summary(self) -> pd.DataFrame:
        """One row for each size, with its success rate and the quantiles of its times."""
        inputs = self._fields["inputs"]
        return pd.json_normalize(
            [{"agents": one["agents"]} | (one["summary"] or {}) for one in inputs]
        )

    @cached_property
    def _recorded(self) -> _core.Simulation:
        if self._history is not None:
            return self._core
        if len(self._fields["inputs"]) > 1 or self._fields["partial"]:
            raise InputError("a history needs a whole simulation of one size")
        return run(self._core.recorded, self._budget, busy_thread(self._protocol))

    @cached_property
    def history(self) -> pd.DataFrame:
        """Counts over time; for several trials, their means and quantiles.

        Unless `simulate` was given `history`, the first look at this plays the same runs again.
        """
        cells = self._recorded.history()
        if cells is None:
            raise InputError("no trial has run to its end, so there is no history")
        is_bands = len(self._fields["trials"]) > 1
        texts = ["series"] if is_bands else ["state"] if self._history == "states" else []
        return frame(cells, texts=texts, reals=["time", *(_REAL_COLUMNS if is_bands else [])])

    @cached_property
    def figure(self) -> Figure:
        """The history of one trial, or any that was asked for, and else the times of the trials."""
        return Figure((self._recorded if self._is_single() else self._core).figure())

    def _is_single(self) -> bool:
        return len(self._fields["trials"]) == 1 and not self._fields["partial"]

    def _shown_figure(self) -> Figure | None:
        is_at_hand = "_recorded" in vars(self) or self._history is not None
        is_cheap = is_at_hand or self._seconds < _QUICK or not self._is_single()
        return self.figure if is_cheap else None

    def __getstate__(self) -> None:
        raise TypeError("a simulation cannot be pickled; its tables and its to_json() can")

    def __repr__(self) -> str:
        return self._core.to_text()

    def _repr_svg_(self) -> str | None:
        figure = self._shown_figure()
        return None if figure is None else figure.to_svg()

    def _repr_html_(self) -> str:
        figure = self._shown_figure()
        hint = "<p><code>.figure</code> plays the run again, and draws it.</p>"
        return f"<pre>{html.escape(repr(self))}</pre>{figure._as_html() if figure else hint}"


def _start(start: object, trial: int | None, protocol: Protocol | Path) -> _core.Start:
    if isinstance(start, Simulation):
        return _core.Start.of_run(start.to_json(), trial)
    if isinstance(start, str | os.PathLike):
        return _core.Start.open(os.fspath(start), trial)
    if not isinstance(start, Mapping | pd.Series):
        raise TypeError("`start` is a dictionary of counts by state, an earlier run, or its file")
    states = protocol._states if isinstance(protocol, Protocol) else None
    name = states.start_name if states else str
    return _core.Start.of_states([(name(state), whole("a count", n)) for state, n in start.items()])


def _placed(
    control: _core.Control,
    placement: Any,
    nodes: Any,
    graph: _core.Graph,
    protocol: Protocol | Path,
) -> _core.Start:
    """A list follows `nodes`, those of a NetworkX graph, or else the nodes 0, 1, …."""
    if isinstance(placement, str | os.PathLike):
        return _core.Start.placed(control, os.fspath(placement), None, graph)
    if hasattr(placement, "items"):
        nodes, colors = [node for node, _ in placement.items()], [c for _, c in placement.items()]
    else:
        colors = list(placement)
        nodes = range(len(colors)) if nodes is None else list(nodes)
    if len(nodes) != len(colors):
        raise InputError(f"the placement has {len(colors)} colours for {len(nodes)} nodes")
    rows = io.StringIO()
    # With a heading, no row that names an unknown node can pass for one.
    by_node = [("node", "colour"), *zip(nodes, color_names(colors, protocol), strict=True)]
    csv.writer(rows, quoting=csv.QUOTE_ALL).writerows(by_node)
    return _core.Start.placed(control, "placement", rows.getvalue(), graph)


def simulate(
    protocol: Protocol | Path,
    votes: Votes | None = None,
    *,
    seed: int | None = None,
    trials: int = 1,
    trial: int = 0,
    sizes: float | Iterable[float] = (),
    until: Literal["silent", "stable", "consensus"] = "silent",
    max_time: float | None = None,
    engine: Literal["auto", "agents", "skip", "sieve", "batch"] = "auto",
    ties: Ties = "agree",
    scheduler: Literal["random", "round-robin"] = "random",
    history: Literal["outputs", "states", "roles"] | None = None,
    graph: Graph = "complete",
    placement: Path | Mapping[Any, int | str] | Iterable[int | str] = "random",
    start: Simulation | Path | Mapping[Hashable, float] | None = None,
    start_trial: int | None = None,
    **keywords: Unpack[_ReadingAndLimits],
) -> Simulation:
    """Runs a protocol under the uniform random scheduler, exactly, with up to 9·10¹⁵ agents.

    Args:
        protocol: A `Protocol`, or the name of a built-in or a file, which takes k from the votes.
        votes: A list of counts, a dictionary or a Series of counts by colour, a file, or text such
            as "60%,40%". A whole number as a key is a colour's position.
        seed: With a trial's number it fixes the run. By default it is drawn; see `.seed`.
        trials: How many to run, on all cores, from the number `trial` on.
        sizes: Populations to scale the votes to.
        max_time: The limit in parallel time, which is interactions divided by agents.
        history: What to record over time. See `Simulation.history`.
        graph: A name such as "ring" or "random:4", a NetworkX graph, a list of edges, or a file.
        placement: "random", "blocks", or in place of votes a colour for each node.
        start: In place of votes: counts by state, or an earlier run, which continues.
        keywords: `threads`, `progress` and `memory_limit` as for `attack`, and those for reading
            files, such as `vote_columns`, `where` and `largest_component`.
    """
    reading, budget = split_keywords(keywords, _Limits)
    is_placed = not (isinstance(placement, str) and placement.isalpha())
    if [votes is not None, start is not None, is_placed].count(True) != 1:
        raise InputError("give just one of `votes`, `start` and a `placement` for each node")
    populations = [whole("a size", n) for n in (sizes if isinstance(sizes, Iterable) else [sizes])]
    if populations and votes is None:
        raise InputError("`sizes` scales votes, so it needs `votes`")
    if history is not None and len(populations) > 1:
        raise InputError("`history` follows one size; give just one")
    if start_trial is not None and not isinstance(start, Simulation | str | os.PathLike):
        raise InputError("`start_trial` needs an earlier run as `start`")
    if not isinstance(max_time, numbers.Real | None):
        raise TypeError(f"`max_time` must be a number, not {max_time!r}")
    flags = {
        "seed": whole_or_none("`seed`", seed),
        "trial": whole("`trial`", trial),
        "trials": whole("`trials`", trials),
        "until": str(until),
        "max_time": max_time,
        "engine": str(engine),
        "ties": str(ties),
        "scheduler": str(scheduler),
        "placement": "blocks" if is_placed else placement,
        "history": None if history is None else str(history),
    }

    def job(control: _core.Control) -> Simulation:
        began, network = time.monotonic(), read_graph(control, graph, reading)
        beginning: tuple[_core.Votes, list[int]] | _core.Start
        colors: _core.Colors | None
        if given := read_votes(control, votes, protocol, reading):
            beginning, colors = (given, populations), given.colors()
        else:
            beginning = (
                _placed(control, placement, getattr(graph, "nodes", None), network, protocol)
                if is_placed
                else _start(start, whole_or_none("`start_trial`", start_trial), protocol)
            )
            colors = beginning.colors()
        subject = resolve(control, protocol, colors)
        core = _core.Simulation(control, subject, beginning, network, flags)
        return Simulation(core, protocol, budget, time.monotonic() - began, history)

    return run(job, budget, busy_thread(protocol))
