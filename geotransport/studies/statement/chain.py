"""The elements of a transport chain, and whose goods each one moved."""

from dataclasses import dataclass

import numpy as np

from geotransport.model.arrays import ArrayTable, Bools, Floats, Ints, Texts, column, numbered
from geotransport.model.factors import SITES

FIGURES = ("tonne_km", "co2_kg", "co2_wtw_kg")
GIVEN, ROUTED, ESTIMATED = "given", "routed", "estimated"
_MOST_ROUNDS = 1000


@dataclass(frozen=True, eq=False)
class Elements(ArrayTable):
    """Each is one product's leg, or its handling at a site, which is then both its ends. Unknown is NaN."""

    origin: Ints
    """A place in the statement's names."""
    destination: Ints
    goes_on: Bools
    """Whether the goods are not yet at their recipient."""
    product: Texts
    period: Texts
    units: Floats
    """Carried; 0 for handling."""
    mode: Texts
    km_basis: Texts
    factor: Texts
    """What its factor is called."""
    tonne_km: Floats
    co2_kg: Floats
    co2_wtw_kg: Floats

    @property
    def is_leg(self) -> Bools:
        return self.units > 0

    @property
    def leg(self) -> Texts:
        return np.array([SITES, "outbound", "inbound"], dtype=object)[self.is_leg * (1 + self.goes_on)]

    @property
    def figures(self) -> Floats:
        """A row for each of `FIGURES`."""
        return np.array([getattr(self, name) for name in FIGURES])

    def with_handling(self, leaving_kg: Floats, arriving_kg: Floats) -> "Elements":
        """From these legs, and what one unit of each emits at its origin and, if that is a recipient, at its end."""
        parts = [self]
        for site, unit_kg, goes_on in (
            (self.origin, leaving_kg, True),
            (self.destination, arriving_kg * ~self.goes_on, False),
        ):
            rows = np.flatnonzero(unit_kg > 0)
            kg, none, label = (
                (self.units * unit_kg)[rows],
                np.zeros(len(rows)),
                column(SITES, len(rows), object),
            )
            where = (
                site[rows],
                site[rows],
                np.full(len(rows), goes_on),
                self.product[rows],
                self.period[rows],
            )
            parts.append(Elements(*where, none, label, label, label, none, kg, kg))
        return Elements.concatenate(parts)


def sums_by(group: Ints, figures: Floats, count: int) -> Floats:
    return np.array([np.bincount(group, row, count) for row in figures], dtype=float)


def numbered_texts(texts: Texts) -> tuple[list[str], Ints]:
    """The distinct ones as they first appear, and each one's place among them."""
    place = {text: number for number, text in enumerate(dict.fromkeys(texts))}
    return list(place), np.fromiter(map(place.__getitem__, texts), np.int64, len(texts))


def borne_by(elements: Elements, figures: Floats, count: int) -> tuple[Floats, Floats]:
    """For each site, the figures of what it received as a recipient, and of what it took in and did not pass on.

    What a product gathered on its way to a site, and at it, is shared among the units of it that leave.
    """
    ends = np.concatenate([elements.origin, elements.destination])
    products, product = numbered_texts(elements.product)
    # Goods with no product may be any, so a site that passes those on keeps none apart.
    is_mixed = np.zeros(count, dtype=bool)
    is_mixed[elements.origin[elements.product == ""]] = True
    is_mixed[elements.destination[(elements.product == "") & elements.goes_on]] = True
    first, node = numbered(ends * len(products) + np.where(is_mixed[ends], 0, np.tile(product, 2)))
    (start, end), size = node.reshape(2, -1), len(first)

    is_leg, goes_on = elements.is_leg, elements.goes_on
    sent = np.bincount(start, elements.units, size)
    held = np.maximum(sent, np.bincount(end, elements.units * goes_on, size))
    share = np.divide(elements.units, held[start], out=np.zeros(len(start)), where=is_leg)
    inner, last = np.flatnonzero(is_leg & goes_on), np.flatnonzero(is_leg & ~goes_on)

    moving, passed = sums_by(end[goes_on], figures[:, goes_on], size), np.zeros((len(figures), size))
    least = 1e-16 * np.nansum(moving, axis=1, keepdims=True)
    # One round for each depot in a row. Transfers back and forth between two depots die away, or stay there.
    for _ in range(_MOST_ROUNDS):
        was_unknown = np.isnan(passed)
        passed += moving
        moving = sums_by(end[inner], moving[:, start[inner]] * share[inner], size)
        if not (moving > least).any() and np.array_equal(was_unknown, np.isnan(passed)):
            break
    received = sums_by(elements.destination[~goes_on], figures[:, ~goes_on], count)
    received += sums_by(elements.destination[last], passed[:, start[last]] * share[last], count)
    stays = np.divide(held - sent, held, out=np.ones(size), where=held > 0)
    kept = np.where(stays > 1e-12, passed * stays, 0) + np.where(moving > least, moving, 0)
    return received, sums_by(ends[first], kept, count)
