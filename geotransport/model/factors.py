"""Emission factors: those of `data/emission_factors.csv`, and the user's own."""

import csv
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

from geotransport.errors import Fault, InputError
from geotransport.model import terms
from geotransport.model.checks import number, positive, unfit

TONNE_KM = "tonne-km"
SITES = "sites"
"""Stands among the modes for the handling at sites."""


@dataclass(frozen=True, kw_only=True)
class Factor:
    """The grams of CO₂e for a tonne over a km by one mode, its usual load and empty running included."""

    mode: str
    ttw_g: float
    """Tank to wheel."""
    wtw_g: float | None = None
    """Well to wheel."""
    km_to: float | None = None
    """The longest lane that it holds for."""
    carrier: str = ""
    """It then holds only for that carrier's shipments in a history."""
    description: str = ""
    source: str = ""
    year: str = ""
    licence: str = ""

    def __post_init__(self) -> None:
        number(self.ttw_g, "ttw_g")
        if self.wtw_g is not None and number(self.wtw_g, "wtw_g") < self.ttw_g:
            remedy = f"Well to wheel includes tank to wheel, so give at least {self.ttw_g:g}."
            raise unfit(self.wtw_g, "wtw_g", remedy)
        if self.km_to is not None:
            positive(self.km_to, "km_to")
        texts = (self.mode, self.carrier, self.description, self.source, self.year, self.licence)
        if not all(isinstance(each, str) for each in texts) or self.mode in ("", SITES):
            remedy = "Name a mode of transport. What a site emits goes in its column handling_co2_kg."
            raise InputError(Fault("bad-value", f"A factor's mode is {self.mode!r}.", remedy))

    @property
    def citation(self) -> str:
        source = " ".join(filter(None, (self.source or "your own figures", self.year)))
        return f"{source}, {self.description}" if self.description else source

    @property
    def scope(self) -> str:
        """What it holds for: `air up to 3,700 km`."""
        reach = "" if self.km_to is None else f" up to {terms.length(self.km_to, 0)}"
        return self.mode + (f" with {self.carrier}" if self.carrier else "") + reach


@cache
def shipped_rows() -> tuple[dict[str, str], ...]:
    text = (files("geotransport._data") / "emission_factors.csv").read_text(encoding="utf-8")
    return tuple(csv.DictReader(text.splitlines()))


@cache
def shipped_factors() -> tuple[Factor, ...]:
    return tuple(
        Factor(
            ttw_g=float(row["ttw_g"]),
            wtw_g=float(row["wtw_g"]),
            km_to=float(row["km_to"]) if row["km_to"] else None,
            **{name: row[name] for name in ("mode", "description", "source", "year", "licence")},
        )
        for row in shipped_rows()
        if row["per"] == TONNE_KM
    )


def in_force(own: Sequence[Factor]) -> tuple[Factor, ...]:
    """The user's take the place of ours for their modes. In this order, the first that fits a lane is its factor."""
    replaced = {factor.mode for factor in own if not factor.carrier}
    factors = (*own, *(factor for factor in shipped_factors() if factor.mode not in replaced))
    return tuple(sorted(factors, key=lambda each: (not each.carrier, each.km_to is None, each.km_to)))
