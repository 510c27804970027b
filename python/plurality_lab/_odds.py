"""The probability of each outcome."""

import json
from collections.abc import Iterable
from typing import Any, Unpack

import pandas as pd

from . import _core
from ._figure import Figure
from ._inputs import Graph, Placement, Reading, Votes, placed, scene
from ._jobs import Ties, _KeywordsAndReading
from ._numbers import frame, whole, wholes
from ._protocol import Family, Path, Protocol, busy_thread, subject
from ._results import Document
from ._running import Budget, run, split


class Odds(Document):
    """The result of `odds`. For one input, each field of the command's JSON is an attribute.

    A number below 1e-308 is 0.0 in Python, but `log10` has its logarithm.

    Attributes:
        rows: That JSON for each input.
        table: One row for each input, as `--csv` writes it.
        figure: The probability of a wrong end, and the mean time, against the population.
    """

    outcomes: dict[str, float] | None
    unsettled: float | None
    right: float | None
    wrong: float | None
    mean_time: float | None
    relative_error: float | None
    log10: dict[str, Any] | None
    fractions: dict[str, Any] | None
    intervals: dict[str, Any] | None
    configurations: int

    def __init__(self, outcome: _core.Outcome) -> None:
        assert outcome.cells is not None and outcome.figure is not None
        self._json, self._text = outcome.json, outcome.text
        document = json.loads(self._json)
        self.rows: list[dict[str, Any]] = document if isinstance(document, list) else [document]
        if len(self.rows) == 1:
            vars(self).update(self.rows[0])
        self.limit: str | None = next((row["limit"] for row in self.rows if row["limit"]), None)
        self.partial: bool = any(row["partial"] for row in self.rows)
        self.table: pd.DataFrame = frame(outcome.cells).fillna({"params": ""})
        self.figure = Figure(outcome.figure)


def odds(
    protocol: Protocol | Path,
    votes: Votes | None = None,
    *,
    sizes: float | Iterable[float] = (),
    graph: Graph = "complete",
    placement: Placement = "random",
    seed: int = 0,
    ties: Ties = "agree",
    exact: bool = False,
    **keywords: Unpack[_KeywordsAndReading],
) -> Odds:
    """Computes how likely each outcome is, with a proved relative error of at most 1e-9.

    Votes, graphs and placements are as for `simulate`, and more keywords as for `verify`.
    """
    family, reading, budget = split(keywords, Family, Reading, Budget)
    flags = str(ties), whole("`seed`", seed), exact

    def job(control: _core.Control) -> Odds:
        more = {"sizes": wholes("a size", sizes), "placement": placed(placement, graph, protocol)}
        place = scene(reading, protocol, votes, graph, **more)
        return Odds(_core.odds(control, subject(protocol, family), place, *flags))

    return run(job, budget, "search", busy_thread(protocol))
