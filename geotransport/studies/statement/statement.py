"""A statement: the elements of a plan or a history, summed in each way that an auditor asks for."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from geotransport.model.arrays import Bools, Floats, Ints, Texts
from geotransport.model.emissions import known_sum
from geotransport.model.factors import SITES
from geotransport.model.rounding import tidy
from geotransport.model.settings import Accounting
from geotransport.model.vehicle import Vehicle
from geotransport.studies.statement.chain import (
    ESTIMATED,
    FIGURES,
    GIVEN,
    ROUTED,
    Elements,
    borne_by,
    numbered_texts,
    sums_by,
)

SPLITS = ("mode", "leg", "site", "product", "recipient", "period", "km", "factor")
_UNNAMED = {"product": "all goods", "period": "undated"}


@dataclass(frozen=True)
class CitedFactor:
    name: str
    per: str
    ttw_g: float
    wtw_g: float | None
    source: str
    year: str
    licence: str


@dataclass(frozen=True)
class Omission:
    reason: str
    count: int
    of: str
    """What it counts: `lane`, `flow` (a lane in one period), `shipment` or `line`."""
    tonnes: float | None


@dataclass(frozen=True, eq=False)
class Split:
    names: Texts
    figures: Floats
    """A row for each of `FIGURES`."""

    def columns(self) -> dict[str, Floats]:
        tonne_km, *kg = figures = tidy(self.figures)
        grams = (
            np.divide(1000 * each, tonne_km, out=np.full(len(each), np.nan), where=tonne_km > 0)
            for each in kg
        )
        names = (*FIGURES, "g_per_tonne_km", "wtw_g_per_tonne_km")
        return dict(zip(names, (*figures, *map(tidy, grams)), strict=True))


@dataclass(frozen=True, eq=False)
class Stated:
    """Legs whose CO₂ is unknown count in no figure, and are listed under `left_out`."""

    elements: Elements
    names: Texts
    factors: tuple[CitedFactor, ...]
    trucks: tuple[Vehicle, ...]
    """Those whose km are counted."""
    accounting: Accounting
    distances: tuple[str, ...]
    """How the km that were not given were found."""
    left_out: tuple[Omission, ...]
    dates: tuple[str, str] | None = None
    """Of the first and last shipment."""
    is_history: bool = False
    has_ferries: bool = False
    has_whole_trucks: bool = False

    @cached_property
    def _is_counted(self) -> Bools:
        return ~np.isnan(self.elements.co2_kg)

    @cached_property
    def _figures(self) -> Floats:
        return np.where(self._is_counted, self.elements.figures, 0.0)

    @cached_property
    def total(self) -> Split:
        is_unknown = len(self.elements) and not (self._is_counted & self.elements.is_leg).any()
        sums = np.full(len(FIGURES), np.nan) if is_unknown else self._figures.sum(axis=1)
        return Split(np.array(["total"], dtype=object), sums[:, None])

    @cached_property
    def totals(self) -> dict[str, float | None]:
        return {name: known_sum(values) for name, values in self.total.columns().items()}

    @cached_property
    def splits(self) -> dict[str, Split]:
        """Each sums to the total. Periods keep their order, and the rest go from the most CO₂ down."""
        counted, figures = self.elements.take(self._is_counted), self._figures[:, self._is_counted]
        labels = {
            "mode": counted.mode,
            "leg": counted.leg,
            "site": self.names[counted.origin],
            "product": counted.product,
            "period": counted.period,
            "km": counted.km_basis,
            "factor": counted.factor,
        }
        splits = {"recipient": self._by_recipient()}
        for name, texts in labels.items():
            names, group = numbered_texts(texts)
            unnamed = "no product" if name == "product" and any(names) else _UNNAMED.get(name)
            shown = np.array([each or unnamed for each in names], dtype=object)
            splits[name] = Split(shown, sums_by(group, figures, len(names)))
        return {
            name: splits[name] if name == "period" else _largest_first(splits[name])
            for name in SPLITS
            if name != "period" or any(counted.period)
        }

    def _by_recipient(self) -> Split:
        elements = self.elements
        received, kept = borne_by(elements, self._figures, len(self.names))
        recipients = np.unique(elements.destination[~elements.goes_on])
        recipients = recipients[(received[:, recipients] != 0).any(axis=0) | self._reaches(recipients)]
        keepers = np.flatnonzero((kept != 0).any(axis=0))
        names = np.concatenate([self.names[recipients], self.names[keepers] + " (not passed on)"])
        return Split(names, np.hstack([received[:, recipients], kept[:, keepers]]))

    def _reaches(self, sites: Ints) -> Bools:
        return np.isin(sites, self.elements.destination[self._is_counted])

    @cached_property
    def km_shares(self) -> dict[str, dict[str, float | None]]:
        """Of the legs' tonne-km and CO₂, what rests on given, routed and estimated km."""
        split = self.splits["km"]
        legs = split.figures[:2, split.names != SITES].sum(axis=1)
        return {
            basis: {
                name: round(float(part / whole), 12) if whole > 0 else None
                for name, part, whole in zip(
                    FIGURES, split.figures[:2, split.names == basis].sum(axis=1), legs, strict=False
                )
            }
            for basis in (GIVEN, ROUTED, ESTIMATED)
        }


def _largest_first(split: Split) -> Split:
    order = np.argsort(-tidy(split.figures[1]), kind="stable")
    return Split(split.names[order], split.figures[:, order])
