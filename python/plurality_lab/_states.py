"""Numbers the states of a protocol that is written in Python, for the compiled part."""

import copy
import dataclasses
import enum
import numbers
from collections.abc import Callable, Hashable, Mapping
from decimal import Decimal
from fractions import Fraction
from threading import get_ident
from typing import Any

from ._core import InputError

Pair = tuple[Any, Any]
Meeting = Pair | Mapping[Pair, Any] | None


def default_name(state: object) -> str:
    """A string is its own name. Any other state is written out, alike in every process."""
    return state if type(state) is str else _written(state)


def _written(value: object) -> str:
    if isinstance(value, frozenset):
        return "{" + ", ".join(sorted(map(_written, value))) + "}"
    if isinstance(value, enum.Enum):
        return value.name
    if isinstance(value, tuple):
        return _record(value) if _fields(value) else _sequence(value)
    if dataclasses.is_dataclass(value):
        return _record(value)
    return str(value) if isinstance(value, numbers.Number) else repr(value)


def _fields(record: Any) -> list[str]:
    if isinstance(record, tuple):
        return list(getattr(record, "_fields", ()))
    return [field.name for field in dataclasses.fields(record) if field.compare]


def _record(record: object) -> str:
    fields = (f"{name}={_written(getattr(record, name))}" for name in _fields(record))
    return f"{type(record).__name__}({', '.join(fields)})"


def _sequence(items: tuple[object, ...]) -> str:
    return f"({', '.join(map(_written, items))}{',' if len(items) == 1 else ''})"


def _is_frozen(value: Any) -> bool:
    """Whether no function could change it in place so that it equals something else."""
    if isinstance(value, tuple | frozenset):
        return all(map(_is_frozen, value))
    if params := getattr(value, "__dataclass_params__", None):
        return params.frozen and all(_is_frozen(getattr(value, name)) for name in _fields(value))
    return value is None or isinstance(value, str | bytes | numbers.Number | enum.Enum)


class States:
    """Its methods are called under one lock, and `meet` once for each pair."""

    def __init__(
        self,
        colors: list[str],
        input: Callable[[int], Hashable],
        interact: Callable[[Any, Any], Meeting],
        output: Callable[[Any], object],
        name: Callable[[Any], object],
        is_symmetric: bool,
    ) -> None:
        self.colors, self.is_symmetric = colors, is_symmetric
        self._input, self._interact, self._output, self._name = input, interact, output, name
        self._numbers: dict[Hashable, int] = {}
        self._states: list[Any] = []
        self._are_frozen: list[bool] = []
        self._inputs: dict[int, int] = {}
        self._by_name: dict[str, Hashable] = {}
        self._results: dict[tuple[int, int], Meeting] = {}
        self.busy_thread: int | None = None

    def name(self, state: Hashable) -> str:
        """Its name, by which `find` knows it from now on."""
        name = str(self._name(state))
        if (other := self._by_name.setdefault(name, state)) != state:
            raise InputError(
                f"the states {other!r} and {state!r} are both named `{name}`; "
                "give each its own name"
            )
        return name

    def _number(self, state: Hashable) -> int:
        try:
            number = self._numbers.get(state)
        except TypeError:
            raise TypeError(
                f"the state {state!r} is not hashable; use tuples or frozen dataclasses"
            ) from None
        if number is None:
            is_frozen = _is_frozen(state)
            kept = state if is_frozen else copy.deepcopy(state)
            if kept != state:
                raise InputError(
                    f"the state {state!r} does not equal a copy of itself; "
                    "use strings, numbers, tuples or frozen dataclasses"
                )
            self._states.append(kept)
            self._are_frozen.append(is_frozen)
            number = self._numbers[kept] = len(self._states) - 1
        return number

    def _lent(self, number: int) -> Any:
        state = self._states[number]
        return state if self._are_frozen[number] else copy.deepcopy(state)

    def find(self, name: str) -> int | None:
        return self._number(self._by_name[name]) if name in self._by_name else None

    def input(self, color: int) -> int:
        if color not in self._inputs:
            self._inputs[color] = self._number(self._input(color))
        return self._inputs[color]

    def describe(self, number: int) -> tuple[str, int | None]:
        """The name and the output."""
        name, output = self.name(self._lent(number)), self._output(self._lent(number))
        if output is None:
            return name, None
        if isinstance(output, str) and output in self.colors:
            return name, self.colors.index(output)
        if isinstance(output, numbers.Integral) and 0 <= int(output) < len(self.colors):
            return name, int(output)
        raise InputError(
            f"the output of `{name}` is {output!r}, which is not a colour; "
            f"return 0 to {len(self.colors) - 1}, a colour's name, or None for no output"
        )

    def _ask(self, i: int, j: int) -> Meeting:
        """As in ppsim, a function may change mutable states in place and return nothing."""
        a, b = self._lent(i), self._lent(j)
        self.busy_thread = get_ident()
        try:
            result = self._interact(a, b)
        finally:
            self.busy_thread = None
        return (a, b) if result is None else result

    def _either_way(self, i: int, j: int) -> Meeting:
        """What the pair does, or if that is nothing, the mirror image of the other order."""
        a, b = self._states[i], self._states[j]
        for pair in (i, j), (j, i):
            if pair not in self._results:
                self._results[pair] = self._ask(*pair)
            result = self._results[pair]
            if pair == (i, j) and not _is_idle(result, (a, b)):
                return result
        if isinstance(result, Mapping):
            return {_pair(to, (b, a))[::-1]: chance for to, chance in result.items()}
        return _pair(result, (b, a))[::-1]

    def meet(self, i: int, j: int) -> tuple[int, int] | list[tuple[float | str, int, int]]:
        result = self._either_way(i, j) if self.is_symmetric else self._ask(i, j)
        met = self._states[i], self._states[j]
        if type(result) is not tuple and isinstance(result, Mapping):
            return [(_chance(p), *self._numbered(to, met)) for to, p in result.items()]
        return self._numbered(result, met)

    def _numbered(self, result: object, met: Pair) -> tuple[int, int]:
        a, b = _pair(result, met)
        return self._number(a), self._number(b)


def _is_idle(result: Meeting, met: Pair) -> bool:
    return all(
        _pair(to, met) == met for to in (result if isinstance(result, Mapping) else [result])
    )


def _pair(result: object, met: Pair) -> Pair:
    # A state that is a named tuple of two fields is no pair of states.
    if (type(result) is tuple or type(result) is list) and len(result) == 2:
        return result[0], result[1]
    raise InputError(
        f"the meeting of {met[0]!r} and {met[1]!r} gives {result!r}; it must give the two new "
        "states, or None for no change, or a dictionary from such pairs to their probabilities"
    )


def _chance(probability: Any) -> float | str:
    """As text if it is exact."""
    is_exact = isinstance(probability, str | Fraction | Decimal | numbers.Integral)
    return str(probability) if is_exact else float(probability)
