"""Targets for service: a share of the demand, and the reach that its last leg must be within."""

import re
from dataclasses import dataclass, replace
from typing import Any, Self

from geotransport.model.checks import KM_IN, unfit

_TARGET = re.compile(r"(?:(\d+(?:[.,]\d+)?)\s*%\s*@)?\s*(\d+(?:\.\d+|,\d{1,2})?)\s*([a-z]+)")
_IN_AN_HOUR = {"h": 1, "hr": 1, "hour": 1, "hours": 1, "min": 60}


@dataclass(frozen=True)
class Service:
    """A target, and how a plan does by it. Shares are of all demand, from 0 to 1."""

    within_km: float | None
    within_hours: float | None
    target: float
    share: float | None = None
    """None where the length of a last leg is unknown."""


@dataclass(frozen=True)
class Target:
    share: float
    reach: float
    unit: str
    """The column of the lanes: km or hours."""

    @classmethod
    def of(cls, text: Any, subject: str = "it") -> Self:
        parts = _TARGET.fullmatch(text.strip().lower()) if isinstance(text, str) else None
        if parts and parts[3] in KM_IN | _IN_AN_HOUR:
            percent, length = (float((part or "0").replace(",", ".")) for part in parts.groups()[:2])
            share = round(percent / 100, 15)
            if share <= 1 and length < 1e9:
                if parts[3] in KM_IN:
                    return cls(share, length * KM_IN[parts[3]], "km")
                return cls(share, length / _IN_AN_HOUR[parts[3]], "hours")
        raise unfit(text, subject, "Write a share of up to 100% and a reach, as 95%@250km or 80%@4h.")

    def at(self, share: float) -> Self:
        return replace(self, share=share)

    def met_by(self, share: float | None) -> Service:
        km, hours = (self.reach, None) if self.unit == "km" else (None, self.reach)
        return Service(km, hours, self.share, share)

    def holding(self, share: float) -> Self:
        """A hair lower, so that the plan which has this share still meets it after rounding."""
        return self.at(1.0 if share > 1 - 1e-12 else int(share * 1e10) / 1e10)

    @property
    def within(self) -> str:
        from geotransport.model import terms  # It reads the options, which read this module.

        if self.unit == "km":
            return f"within {round(terms.distance(self.reach), 2):,g} {terms.symbol()}"
        return f"within {round(self.reach, 2):,g} hour{'s' * (self.reach != 1)}"

    @property
    def typed(self) -> str:
        """As its user would write it."""
        from geotransport.model import terms

        if self.unit != "km" or terms.symbol() == "km":
            return str(self)
        return f"{str(self).partition('@')[0]}@{_plain(round(terms.distance(self.reach), 9))}{terms.symbol()}"

    def __str__(self) -> str:
        return (
            f"{_plain(round(100 * self.share, 13))}%@{_plain(self.reach)}{'km' if self.unit == 'km' else 'h'}"
        )


def _plain(number: float) -> str:
    """With no exponent, and no digit lost."""
    return (f"{number:.20f}" if "e" in repr(number) else repr(float(number))).rstrip("0").rstrip(".")


def percent(share: float) -> str:
    """Rounded down, so that a share just short of a target never reads as if it met it."""
    return f"{int(share * 1000 + 1e-6) / 10:g} %"


def service_targets(value: Any, subject: str = "it") -> tuple[str, ...]:
    """One text or several, each in its usual spelling. In a scenario file, false lifts them."""
    texts = value if isinstance(value, list | tuple) else () if value is None or value is False else [value]
    return tuple(dict.fromkeys(str(Target.of(text, subject)) for text in texts))
