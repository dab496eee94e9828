"""What a history's shipments were billed, beside what the model charges for them."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from geotransport.model import terms
from geotransport.model.arrays import Bools, Floats, Ints, Texts
from geotransport.model.freight.history import History, Lines

_DISTANCE_STEPS = np.array([25, 50, 100, 200, 300, 500, 750, 1000, 1500, 2000, 3000, 5000])
_MOST_ORIGINS = 12


class Match(NamedTuple):
    """Of some shipments that have both figures."""

    name: str
    shipments: int
    paid: float
    modelled: float
    bias: float
    """Modelled ÷ paid − 1."""
    error: float
    """Σ |modelled − paid| ÷ Σ paid."""


def match(name: str, paid: Floats, modelled: Floats) -> Match:
    total, charged = float(paid.sum()), float(modelled.sum())
    shares = (charged / total - 1, float(np.abs(modelled - paid).sum()) / total) if total else (0.0, 0.0)
    return Match(name, len(paid), round(total, 6), round(charged, 6), *shares)


@dataclass(frozen=True, eq=False)
class Bill:
    history: History
    shipments: Lines
    """With their km."""
    is_inbound: Bools
    charges: Floats
    """Before any surcharge; NaN where no rule applies."""
    rules: Ints
    is_outlier: Bools
    """The fit of a tariff passed these over."""
    place_of_site: Ints
    """For the first rows of the network that was made from it."""

    @cached_property
    def is_compared(self) -> Bools:
        return np.asarray((self.shipments.freight > 0) & ~np.isnan(self.charges))

    def match(self, surcharge: float) -> Match:
        return match(
            "All", self.shipments.freight[self.is_compared], self.charges[self.is_compared] * (1 + surcharge)
        )

    def matches(self, surcharge: float) -> dict[str, list[Match]]:
        """By month, origin and distance."""
        shipments, places = self.shipments.take(self.is_compared), self.history.places
        paid, modelled = shipments.freight, self.charges[self.is_compared] * (1 + surcharge)

        def by(group: Ints, names: list[str] | Texts) -> list[Match]:
            return [
                match(names[each], paid[group == each], modelled[group == each])
                for each in np.unique(group[group >= 0])
            ]

        is_dated = ~np.isnan(shipments.day)
        months, month = np.unique(
            np.nan_to_num(shipments.day).astype("datetime64[D]").astype("datetime64[M]"), return_inverse=True
        )
        largest = np.argsort(-np.bincount(shipments.origin, paid, len(places)), kind="stable")[:_MOST_ORIGINS]
        rank = np.full(len(places), len(largest))
        rank[largest] = np.arange(len(largest))
        bands = [
            f"{low:,} to {high:,} {terms.symbol()}"
            for low, high in zip([0, *_DISTANCE_STEPS], _DISTANCE_STEPS, strict=False)
        ]
        return {
            "month": by(np.where(is_dated, month, -1), list(map(str, months))),
            "origin": by(rank[shipments.origin], [*places.name[largest], "All others"]),
            "distance": by(
                np.where(
                    np.isnan(shipments.km), -1, np.searchsorted(_DISTANCE_STEPS, terms.distance(shipments.km))
                ),
                [*bands, f"Over {_DISTANCE_STEPS[-1]:,} {terms.symbol()}"],
            ),
        }
