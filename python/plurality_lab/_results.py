"""What jobs return: the command's JSON as attributes, and its text as the display."""

import json
from typing import Any

from . import _core
from ._evidence import Certificate, Witness, wrap
from ._figure import Figure


class Document:
    """The command's JSON, with its text as the display."""

    _json: str
    _text: str

    def to_json(self) -> str:
        """What the command prints with `--json`."""
        return self._json

    def __repr__(self) -> str:
        return self._text


class Record(Document):
    """A document whose JSON is one object."""

    def to_dict(self) -> dict[str, Any]:
        """That JSON as a dictionary."""
        return dict(json.loads(self._json))


class Result(Record):
    """Each field of the command's JSON is an attribute. A witness may come with a `figure`."""

    def __init__(self, outcome: _core.Outcome) -> None:
        self._json, self._text = outcome.json, outcome.text
        vars(self).update(self.to_dict())
        self.figure = None if outcome.figure is None else Figure(outcome.figure)
        if outcome.evidence is not None:
            evidence = wrap(outcome.evidence)
            vars(self)["witness" if isinstance(evidence, Witness) else "certificate"] = evidence

    def __bool__(self) -> bool:
        raise TypeError(f"a result is neither true nor false; look at its `{self._answer}`")

    _answer = "verdict"


class Attack(Result):
    """What `attack` found. Without a witness, `limit` says whether it was cut short."""

    _answer = "refuted"
    refuted: bool
    witness: Witness | None
    found_by: str | None
    collision_exists: bool | None
    barrier_exists: bool | None
    smallest_collision_agents: int | None
    no_collision_up_to: int | None
    verified_up_to: int | None
    coverable_states: int | None
    output_states: dict[str, list[str]]
    shortfall: dict[str, Any] | None
    construction: dict[str, Any] | None
    hunt: dict[str, int] | None
    limit: str | None
    partial: bool
    protocol: str
    k: int


class Verification(Result):
    """What `verify` found. The verdict is "correct", "refuted" or "undecided"."""

    verdict: str
    witness: Witness | None
    failing_votes: list[int] | None
    configurations: int
    inputs_passed: int
    passed_up_to: int | None
    reductions: dict[str, Any] | None
    limit: str | None
    partial: bool
    protocol: str
    k: int


class Proof(Result):
    """What `prove` found. The verdict is "proved", "refuted" or "undecided"."""

    verdict: str
    certificate: Certificate | None = None
    witness: Witness | None
    outline: list[str] | None
    stuck: dict[str, Any] | None
    ties: str
    limit: str | None
    partial: bool
    protocol: str
    k: int


class Check(Result):
    """What `check` says. `valid` is None if a limit came first."""

    _answer = "valid"
    valid: bool | None
    shows: str | None
    reason: str | None
    detail: str


class Report(Result):
    """What `report` has written."""

    _answer = "partial"
    figures: list[str]
    partial: bool
