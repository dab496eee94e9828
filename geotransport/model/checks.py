"""Checks on single values, which come from flags, files and programs alike."""

import math
import os
import re
from collections.abc import Callable, Collection
from numbers import Integral, Real
from typing import Any

from geotransport.errors import Fault, InputError

# Products and sums of such numbers stay finite.
LARGEST_NUMBER = 1e100
UNLIMITED = "unlimited"
KM_IN = {"km": 1, "mi": 1.609344, "mile": 1.609344, "miles": 1.609344}

Check = Callable[[Any, str], Any]
"""From a value and what to call it, to the value as the program takes it; or an `InputError`."""


def unfit(value: object, subject: str, remedy: str) -> InputError:
    return InputError(Fault("bad-value", f"{subject} is {value!r}.", remedy, value=value))


def number(value: Any, subject: str = "it", *, expected: str = "a number, 0 or more") -> float:
    if not isinstance(value, Real) or isinstance(value, bool) or not 0 <= float(value) < math.inf:
        raise unfit(value, subject, f"Give {expected}.")
    if float(value) > LARGEST_NUMBER:
        raise unfit(value, subject, f"Give at most {LARGEST_NUMBER:g}.")
    return float(value)


def positive(value: Any, subject: str = "it") -> float:
    if not number(value, subject, expected="a number above 0"):
        raise unfit(value, subject, "Give a number above 0.")
    return float(value)


def size_or_unlimited(value: Any, subject: str = "it") -> float:
    """No limit is infinity."""
    if isinstance(value, str | float) and str(value).strip().lower() in (UNLIMITED, "inf"):
        return math.inf
    if not number(value, subject, expected=f"a number above 0, or {UNLIMITED}"):
        raise unfit(value, subject, f"Give a number above 0, or {UNLIMITED}.")
    return float(value)


def length_km(value: Any, subject: str = "it") -> float:
    """250 or `"250 mi"`."""
    figure, km_in_one = _with_unit(value, subject, "", "250mi")
    return figure * km_in_one


def per_km(value: Any, subject: str = "it") -> float:
    """2.5 or `"2.5/mi"`."""
    figure, km_in_one = _with_unit(value, subject, "/", "2.5/mi")
    return figure if km_in_one == 1 else figure / km_in_one


def _with_unit(value: Any, subject: str, mark: str, example: str) -> tuple[float, float]:
    if not isinstance(value, str):
        return number(value, subject), 1
    parts = re.fullmatch(rf"(\d*\.?\d+(?:e[+-]?\d+)?)\s*{mark}\s*([a-z]+)", value.strip().lower())
    if parts is None or parts[2] not in KM_IN:
        raise unfit(value, subject, f"Give a number, 0 or more, or one with its unit, as {example}.")
    return number(float(parts[1]), subject), KM_IN[parts[2]]


def noun(value: Any, subject: str = "it") -> str:
    """Only letters and the like, since it goes into sentences, pages and the formats of cells."""
    word = r"[^\W_][\w .-]{0,23}"
    if not isinstance(value, str) or not re.fullmatch(rf"{word}(/ ?{word})?", value.strip()):
        raise unfit(value, subject, "Give a short plural, as pallets, or both forms, as Palette/Paletten.")
    return value.strip()


def whole(value: Any, subject: str = "it", *, least: int = 0) -> int:
    if not isinstance(value, Integral) or isinstance(value, bool) or int(value) < least:
        raise unfit(value, subject, f"Give a whole number, {least} or more.")
    return int(value)


def whole_above_0(value: Any, subject: str = "it") -> int:
    return whole(value, subject, least=1)


def share(value: Any, subject: str = "it", *, most: float = 1) -> float:
    """`"0.1%"` or 0.001."""
    remedy = f"Give a share from 0% to {most:,.0%}, with its percent sign."
    try:
        written = value.strip().replace(",", ".") if isinstance(value, str) else None
        part = (
            number(value)
            if written is None
            else float(written.removesuffix("%")) / (100 if written.endswith("%") else 1)
        )
    except ValueError:
        raise unfit(value, subject, remedy) from None
    if not 0 <= part <= most:
        raise unfit(value, subject, remedy)
    return part


def share_above_0(value: Any, subject: str = "it") -> float:
    if not (part := share(value, subject)) >= 1e-4:
        raise unfit(value, subject, "Give a share from 0.01% to 100%.")
    return part


def share_below_1(value: Any, subject: str = "it") -> float:
    if (part := share(value, subject)) == 1:
        raise unfit(value, subject, "Give a share below 100%.")
    return part


def growth(value: Any, subject: str = "it") -> float:
    """A share that may pass 100% if it is written with its sign."""
    return share(value, subject, most=1 if isinstance(value, str) and "%" not in value else 10_000)


def switch(value: Any, subject: str = "it") -> bool:
    if value not in (True, False):
        raise unfit(value, subject, "Give true or false.")
    return bool(value)


def text(value: Any, subject: str = "it") -> str:
    value = os.fspath(value) if isinstance(value, os.PathLike) else value
    if not isinstance(value, str) or not value.strip() or "\x00" in value:
        raise unfit(value, subject, "Give text, in quotes.")
    return value


def as_given(value: Any, subject: str = "it") -> Any:
    """For a value that only its user can judge."""
    return value


def check_choice(subject: str, value: object, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise unfit(value, subject, f"Choose from {', '.join(choices)}.")
