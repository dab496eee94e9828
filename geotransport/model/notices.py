"""Things the user should know that do not stop the job."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Notice:
    """A warning or a broken rule. `code` is stable, for programs; `sites` are the ids it concerns."""

    code: str
    message: str
    sites: tuple[str, ...] = ()


def listing(items: Sequence[str], most: int = 8, *, total: int = 0) -> str:
    """`A, B and C`, cut short with a count where there are many. `total` is for a list already cut."""
    total, shown = max(total, len(items)), items[:most]
    if total > len(shown):
        return f"{', '.join(shown)} and {total - len(shown):,} more"
    if len(items) < 2:
        return "".join(items)
    return f"{', '.join(items[:-1])} and {items[-1]}"


def amount(value: float) -> str:
    """A quantity as people write it: `1,200.5`, `18`, `0.004`. From 100,000 up it is whole."""
    return f"{value:,.0f}" if abs(value) >= 1e5 else with_decimals(value)


def with_decimals(value: float) -> str:
    """However large, for a working that is checked by hand."""
    if value != 0 and abs(value) < 1:
        return f"{value:.4g}"
    return f"{value + 0.0:,.3f}".rstrip("0").rstrip(".")


def counted(count: float, noun: str) -> str:
    """`1 lane`, `13 lanes`."""
    return f"{amount(count)} {noun}{'' if count == 1 else 's'}"
