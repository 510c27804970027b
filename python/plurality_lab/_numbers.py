"""Whole numbers from users, and tables of exact numbers for them."""

import numbers
from collections.abc import Collection, Sequence
from decimal import Decimal
from typing import Any

import pandas as pd

from ._core import InputError


def whole(what: str, value: object) -> int:
    """A count that fits 64 bits. It may be written as 4e8, but nothing is ever rounded."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real | Decimal):
        raise TypeError(f"{what} must be a whole number, not {value!r}")
    number: Any = value
    if number != number or not 0 <= number < 2**64 or int(number) != number:
        raise InputError(f"{what} must be a whole number from 0 to 2⁶⁴ − 1, not {value!r}")
    return int(number)


def whole_or_none(what: str, value: object) -> int | None:
    return None if value is None else whole(what, value)


def integer(digits: str) -> int:
    """Unlike `int`, it takes any number of digits."""
    return int(Decimal(digits))


def exact(values: Sequence[int | None], is_huge: bool = False) -> "pd.Series[Any]":
    """A column of 64 bits if that holds all the values, and else of Python's own integers."""
    fits = not is_huge and all(value is not None and value < 2**63 for value in values)
    return pd.Series(values, dtype="int64" if fits else object)


def frame(
    cells: tuple[list[str], list[list[str]]],
    *,
    texts: Collection[str] = (),
    reals: Collection[str] = (),
    huge: Collection[str] = (),
) -> pd.DataFrame:
    """A sheet of the library. Columns that are not named hold whole numbers, but for `partial`."""
    headings, rows = cells

    def column(heading: str, values: list[str]) -> "pd.Series[Any]":
        if heading in texts:
            return pd.Series(values, dtype=str)
        if heading in reals:
            return pd.Series([float(value or "nan") for value in values], dtype=float)
        if heading == "partial":
            return pd.Series([value == "true" for value in values], dtype=bool)
        return exact([integer(value) if value else None for value in values], heading in huge)

    return pd.DataFrame(
        {heading: column(heading, [row[at] for row in rows]) for at, heading in enumerate(headings)}
    )
