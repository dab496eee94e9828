"""What a network's freight goes by, in place of one rate: a card, and the sizes of the real deliveries."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from geotransport.errors import Fault, InputError
from geotransport.model.arrays import ArrayTable, Floats, Ints, Texts
from geotransport.model.freight.rates import RateCard
from geotransport.model.lanes import ROAD
from geotransport.model.options import option
from geotransport.model.vehicle import Vehicle, lacks_payload, specification

FULL_VEHICLE_KG = 24_000


@dataclass(frozen=True, eq=False)
class Drops(ArrayTable):
    """The shipments that each site received. Those that are alike stand once."""

    site: Ints
    """A place in `Carriage.ids`, ascending."""
    kg: Floats
    units: Floats
    """With `kg`, of the whole shipment."""
    count: Floats
    """A shipment of several products counts for each by its share of the weight."""
    own_units: Floats
    """Of this site's product, in all of them."""
    mode: Texts
    carrier: Texts


@dataclass(frozen=True)
class Fitted:
    """The range of the shipments that a card was fitted to."""

    shipments: int
    km_spans: dict[str, list[float]]
    """For each leg, the shortest and the longest."""
    measure: str
    """`kg` or `units`."""
    most_size: float


@dataclass(frozen=True, eq=False)
class Carriage:
    card: RateCard | None = None
    fitted: Fitted | None = None
    ids: Texts | None = None
    drops: Drops | None = None
    """None without a history."""

    @property
    def has_history(self) -> bool:
        return self.drops is not None

    @property
    def is_used(self) -> bool:
        return self.has_history or self.card is not None

    @cached_property
    def unit_kg(self) -> float | None:
        if self.drops is None or np.isnan(self.drops.kg).any() or not len(self.drops):
            return None
        return float(f"{self.drops.kg @ self.drops.count / self.drops.own_units.sum():.9g}")

    @cached_property
    def usual_modes(self) -> Texts | None:
        """For each of `ids`, the one mode that brings all its shipments, or else road. None if all are road."""
        if self.drops is None or self.ids is None or set(self.drops.mode) <= {ROAD}:
            return None
        usual = np.full(len(self.ids), ROAD, dtype=object)
        usual[self.drops.site] = self.drops.mode
        usual[self.drops.site[self.drops.mode != usual[self.drops.site]]] = ROAD
        return usual

    def loading(self, vehicle: Vehicle) -> Vehicle:
        if self.unit_kg == 1 and vehicle.unit_kg not in (None, 1):
            cause = f"The history was read in kilograms, and {option('unit_kg')} is {vehicle.unit_kg:g}."
            raise InputError(
                Fault("rival-values", cause, "Give it when the history is read, or leave it out.")
            )
        if self.drops is not None and len(self.drops):
            return loaded(vehicle, self.unit_kg, float(self.drops.units.max()))
        return loaded(vehicle, None, 1.0) if self.card is not None and lacks_payload(vehicle) else vehicle


def loaded(vehicle: Vehicle, unit_kg: float | None, most_units: float) -> Vehicle:
    """A history tells what a unit weighs. Unless the user says, a vehicle takes 24 t, or the largest shipment."""
    unit_kg, capacity = vehicle.unit_kg or unit_kg, vehicle.capacity
    if capacity is None and not (unit_kg and specification(vehicle).payload_kg):
        capacity = FULL_VEHICLE_KG / unit_kg if unit_kg else most_units
    return replace(vehicle, unit_kg=unit_kg, capacity=capacity)


NO_CARRIAGE = Carriage()
