"""Several protocols on the same inputs."""

import html
import os
from collections.abc import Iterable
from concurrent.futures import Executor
from typing import Any, Literal, Unpack

import pandas as pd

from . import _core
from ._executors import Request, spread
from ._figure import Figure
from ._inputs import Graph, Reading, Votes, scene
from ._jobs import Ties
from ._numbers import frame, whole_or_none, wholes
from ._protocol import Path, Protocol
from ._results import Record
from ._running import run, split
from ._simulate import Engine, Limits, flags


class _Keywords(Reading, Limits, total=False):
    pass


class Comparison(Record):
    """The result of `compare`. `seed`, `partial` and `rows` are the fields of the command's JSON.

    Attributes:
        summary: One row for each protocol and input.
        trials: One row for each trial.
        figure: Success, failures, times and states.
    """

    def __init__(self, core: _core.Comparison) -> None:
        self._json, self._text = core.to_json(), core.to_text()
        fields = self.to_dict()
        self.seed: int = fields["seed"]
        self.partial: bool = fields["partial"]
        self.rows: list[dict[str, Any]] = fields["rows"]
        self.summary: pd.DataFrame = frame(core.summary()).fillna({"params": ""})
        self.trials: pd.DataFrame = frame(core.trials()).fillna({"params": ""})
        self.figure = Figure(core.figure())

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(self._text)}</pre>{self.figure._repr_html_()}"


def compare(
    protocols: Iterable[Protocol | Path],
    votes: Votes | None = None,
    *,
    baseline: bool = False,
    sizes: float | Iterable[float] = (),
    margins: float | Iterable[float] = (),
    k: int | None = None,
    trials: int = 100,
    seed: int | None = None,
    until: Literal["silent", "stable", "consensus"] = "silent",
    max_time: float | None = None,
    engine: Engine = "auto",
    ties: Ties = "agree",
    graph: Graph = "complete",
    executor: Executor | None = None,
    **keywords: Unpack[_Keywords],
) -> Comparison:
    """Runs several protocols on the same inputs. The keywords are those of `simulate`.

    If one protocol fails, the others are finished, and the error has them as its `partial`.

    Args:
        protocols: A name may carry its flags, as in "doubling --param levels=2".
        baseline: Whether to add the paper's protocol: `clique`, or `general` on a graph.
        margins: In place of votes, with `k` and `sizes`: the leads of the last colour.
    """
    reading, budget = split(keywords, Reading, Limits)
    listed: list[Protocol | Path] = (
        [protocols] if isinstance(protocols, Protocol | str | os.PathLike) else list(protocols)
    )
    in_python = next((one for one in listed if isinstance(one, Protocol)), "")
    request = Request(
        listed,
        {},
        scene(reading, in_python, votes, graph, sizes=wholes("a size", sizes)),
        flags(seed, trials, until, max_time, engine, ties),
        {
            "baseline": baseline,
            "k": whole_or_none("`k`", k),
            "margins": wholes("a margin", margins),
        },
    )
    if executor is not None:
        plan = run(request.comparison, budget, "simulation", request.busy_thread)
        return spread(executor, request, plan, budget, lambda got: Comparison(plan.assemble(got)))

    def job(control: _core.Control) -> Comparison:
        core = request.comparison(control).run(control)
        comparison = Comparison(core)
        try:
            core.check()
        except Exception as error:
            vars(error)["partial"] = comparison
            raise
        return comparison

    return run(job, budget, "simulation", request.busy_thread)
