"""The jobs that end in a verdict, and the study."""

import json
import os
from collections.abc import Mapping
from typing import Any, Literal, Unpack

from . import _core
from ._core import InputError
from ._evidence import Evidence, parse
from ._inputs import Graph, Reading, Votes, read_graph, read_votes, split_keywords
from ._numbers import whole
from ._protocol import Path, Protocol, busy_thread, resolve
from ._results import Attack, Check, Proof, Report, Verification
from ._running import Budget, Watch, ensure_known, run, watched

Ties = Literal["agree", "ignore", "report", "first", "last"]


class _ReadingAndBudget(Reading, Budget, total=False):
    pass


def _with_defaults(budget: Budget, seconds: float) -> Budget:
    """Those of the command."""
    ensure_known(budget, Budget)
    return Budget(time_limit=seconds, memory_limit="2GB") | budget


def attack(
    protocol: Protocol | Path,
    *,
    method: Literal["auto", "algebra", "smallest", "paper", "hunt"] = "auto",
    seed: int = 0,
    **budget: Unpack[Budget],
) -> Attack:
    """Looks for a witness that the protocol is wrong on an input with a strict winner.

    More keywords: `time_limit` (60 seconds), `memory_limit` ("2GB"), `max_configurations`,
    `threads`, and `progress`, which is True, False or a function that takes each message.
    """

    def job(control: _core.Control) -> Attack:
        subject = resolve(control, protocol)
        return Attack(_core.attack(control, subject, str(method), whole("`seed`", seed)))

    return run(job, _with_defaults(budget, 60), busy_thread(protocol))


def verify(
    protocol: Protocol | Path,
    votes: Votes | None = None,
    *,
    max_agents: int | None = None,
    fairness: Literal["global", "weak"] = "global",
    ties: Ties = "agree",
    graph: Graph = "complete",
    seed: int = 0,
    reduce: bool = False,
    **keywords: Unpack[_ReadingAndBudget],
) -> Verification:
    """Visits every configuration of one input, or of all inputs of up to `max_agents` agents.

    Votes and graphs are as for `simulate`, and more keywords as for `attack`, with 300 seconds.
    """
    reading, budget = split_keywords(keywords, Budget)
    if (votes is None) == (max_agents is None):
        raise InputError("give either `votes` or `max_agents`")
    flags = {
        "max_agents": 0 if max_agents is None else whole("`max_agents`", max_agents),
        "fairness": str(fairness),
        "ties": str(ties),
        "seed": whole("`seed`", seed),
        "reduce": reduce,
    }

    def job(control: _core.Control) -> Verification:
        given = read_votes(control, votes, protocol, reading)
        subject = resolve(control, protocol, given and given.colors())
        network = read_graph(control, graph, reading)
        return Verification(_core.verify(control, subject, given, network, flags))

    return run(job, _with_defaults(budget, 300), busy_thread(protocol))


def prove(protocol: Protocol | Path, *, ties: Ties = "agree", **budget: Unpack[Budget]) -> Proof:
    """Looks for a proof that the protocol is correct for every population size.

    That is for its k, on the complete graph, under global fairness. More keywords are as for
    `attack`, with 300 seconds.
    """

    def job(control: _core.Control) -> Proof:
        return Proof(_core.prove(control, resolve(control, protocol), str(ties)))

    return run(job, _with_defaults(budget, 300), busy_thread(protocol))


def check(
    protocol: Protocol | Path,
    evidence: Evidence | Path | Mapping[str, Any] | None,
    *,
    ties: Ties | None = None,
    **budget: Unpack[Budget],
) -> Check:
    """Checks a witness or a certificate, or the file of one, with code that no search shares.

    With `ties`, it must settle that demand. More keywords are as for `attack`, with 300 seconds.
    """
    if evidence is None:
        raise InputError("there is nothing to check: the evidence is None")
    if not isinstance(evidence, Evidence | Mapping | str | os.PathLike):
        raise TypeError("the evidence is a result's `witness` or `certificate`, or a file")

    def job(control: _core.Control) -> Check:
        if isinstance(evidence, Evidence):
            content = evidence._core
        elif isinstance(evidence, Mapping):
            content = parse(json.dumps(dict(evidence)))._core
        else:
            content = _core.Evidence.read(control, os.fspath(evidence))
        subject = resolve(control, protocol, content.colors())
        return Check(_core.check(control, subject, content, ties))

    return run(job, _with_defaults(budget, 300), busy_thread(protocol))


def report(out: Path = "plurality-report", **watch: Unpack[Watch]) -> Report:
    """Writes the project's study, as CSV files and figures, into a folder."""
    return run(lambda control: Report(_core.report(control, out)), watched(watch))
