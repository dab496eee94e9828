"""What the user may tell the readers where a file does not speak for itself."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

from geotransport.io.reading.vocabulary import (
    HISTORY_HEADERS,
    IGNORE,
    LANE_HEADERS,
    RATE_HEADERS,
    SITE_HEADERS,
)
from geotransport.model.checks import check_choice, unfit
from geotransport.model.options import OPTIONS, option


def naming(role: str, header: str = "HEADER") -> str:
    """For a message: how its reader gives a column this role."""
    return option("column", f"{role}={header}")


@dataclass(frozen=True, kw_only=True)
class Hints:
    columns: Mapping[str, str | Sequence[str]] = field(default_factory=dict)
    """The header for each role; several where the tables differ."""
    decimal: str | None = None
    """The decimal mark: "," or "."."""
    encoding: str | None = None
    """For text files and Shapefiles."""
    date_order: str | None = None
    headroom: float = 0.0
    max_left_out: float = 0.25
    periods: bool = False
    period_length: str | None = None
    first_period: str | None = None
    recipients_only: bool = False
    """The network may lack suppliers, since they are yet to be sited."""
    is_partial: bool = False
    """The network may lack either side, since more files are to come."""
    dated: Literal["history", "optional", "lanes"] = "history"
    """What a table of dated flows is. With `optional`, flows with no dates are a history too.

    With `lanes`, no table is a history or a rate card.
    """

    def __post_init__(self) -> None:
        if self.decimal not in (None, ",", "."):
            raise unfit(self.decimal, "decimal", 'Give "," or ".".')
        for name in ("date_order", "period_length"):
            if getattr(self, name) is not None:
                check_choice(option(name), getattr(self, name), OPTIONS[name].choices)
        for name in (
            "headroom",
            "max_left_out",
            "periods",
            *["first_period"] * (self.first_period is not None),
        ):
            object.__setattr__(self, name, OPTIONS[name].check(getattr(self, name), option(name)))
        if self.period_length or self.first_period:
            object.__setattr__(self, "periods", True)
        if self.encoding is not None:
            try:
                "a".encode(self.encoding)
            except (LookupError, TypeError, ValueError):
                raise unfit(
                    self.encoding, "encoding", "Give a name such as utf-8, cp1250 or cp1252."
                ) from None
        if not isinstance(self.columns, Mapping):
            raise unfit(self.columns, "columns", "Give a header for each role: ROLE=HEADER.")
        columns: dict[str, str | tuple[str, ...]] = {}
        for given, value in self.columns.items():
            role = str(given).strip().lower().replace("-", "_")
            check_choice(
                "The role of a column",
                role,
                [*SITE_HEADERS | LANE_HEADERS | HISTORY_HEADERS | RATE_HEADERS, "period", IGNORE],
            )
            several = value if isinstance(value, list | tuple) and value else [value]
            if not all(isinstance(header, str) and header.strip() for header in several):
                raise unfit(value, f"The header for {role}", f"Give it as {naming(role)}.")
            headers = tuple(str(header).strip() for header in several)
            columns[role] = headers if len(headers) > 1 else headers[0]
        object.__setattr__(self, "columns", columns)

    @cached_property
    def pairs(self) -> list[tuple[str, str]]:
        """Each role with each of its headers."""
        return [
            (role, header)
            for role, value in self.columns.items()
            for header in ([value] if isinstance(value, str) else value)
        ]

    def header(self, role: str) -> str:
        """The header to write for a role, so that these hints read it back."""
        return next((header for each, header in self.pairs if each == role), role)
