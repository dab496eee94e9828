"""Which vehicle serves each lane."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from geotransport.errors import Citation, Fault, InputError
from geotransport.model.arrays import Floats, Indices, Texts, column, is_uniform
from geotransport.model.freight.carriage import loaded
from geotransport.model.lanes import Lanes
from geotransport.model.options import option
from geotransport.model.settings import Settings
from geotransport.model.sites import Sites
from geotransport.model.vehicle import PRESETS, Vehicle, lacks_payload, units_per_truck


@dataclass(frozen=True, eq=False)
class Fleet:
    """A lane's own vehicle wins over its origin's, and that over the network's, which is the first here."""

    vehicles: tuple[Vehicle, ...]
    of_lane: Indices

    def __post_init__(self) -> None:
        for vehicle in filter(lacks_payload, self.vehicles):
            raise no_payload(vehicle)

    @classmethod
    def of(cls, sites: Sites, lanes: Lanes, settings: Settings) -> Self:
        main = settings.vehicle
        names = sorted(_distinct(sites.vehicle) | _distinct(lanes.vehicle))
        if not names:
            return cls((_with_payload(main),), column(0, len(lanes), np.int32))
        known = {name: Vehicle(name) for name in PRESETS} | {own.name: own for own in (*settings.fleet, main)}
        known = {name.casefold(): vehicle for name, vehicle in known.items()}
        if unknown := [name for name in names if name.casefold() not in known]:
            remedy = f"Choose from {', '.join(known)}, or define it with {option('own_vehicle')}."
            raise InputError(
                Fault("unknown-vehicle", f'no vehicle is called "{name}".', remedy, _cite(sites, name), name)
                for name in unknown
            )
        of_site = np.zeros(len(sites), dtype=np.int32)
        for number, name in enumerate(names, start=1):
            of_site[sites.vehicle == name] = number
        of_lane = of_site[lanes.origin]
        for name in _distinct(lanes.vehicle):
            of_lane[lanes.vehicle == name] = names.index(name) + 1
        vehicles = (main, *(loaded_like(known[name.casefold()], main) for name in names))
        return cls(tuple(map(_with_payload, vehicles)), of_lane)

    @property
    def capacities(self) -> Floats:
        return np.array([units_per_truck(vehicle) for vehicle in self.vehicles])

    def for_lanes(self, values: Floats) -> Floats:
        """From one value a vehicle to one a lane."""
        return column(values[0], len(self.of_lane), float) if len(values) == 1 else values[self.of_lane]


def loaded_like(vehicle: Vehicle, main: Vehicle) -> Vehicle:
    """What a unit is, and how full and how far empty trucks run, hold for the whole fleet."""
    empties = vehicle if vehicle.return_empty or vehicle.empty_running is not None else main
    return replace(
        vehicle,
        capacity=vehicle.capacity or main.capacity,
        unit_kg=vehicle.unit_kg or main.unit_kg,
        return_empty=empties.return_empty,
        empty_running=empties.empty_running,
        load_factor=vehicle.load_factor or main.load_factor,
    )


def no_payload(vehicle: Vehicle) -> InputError:
    cause = f"Vehicle {vehicle.name!r} has no known payload for a unit's weight to fill."
    with_payload = ", ".join(name for name, preset in PRESETS.items() if preset.payload_kg)
    remedy = f"Choose from {with_payload}, or give the capacity."
    return InputError(Fault("bad-vehicle", cause, remedy, value=vehicle.name))


def has_assumed_payload(vehicle: Vehicle) -> bool:
    """The default truck has no size of its own. Given only a unit's weight, it takes what a full vehicle does."""
    return vehicle.name == Vehicle.name and lacks_payload(vehicle)


def _with_payload(vehicle: Vehicle) -> Vehicle:
    return loaded(vehicle, None, 1.0) if has_assumed_payload(vehicle) else vehicle


def _distinct(names: Texts) -> set[str]:
    return set(names[:1] if is_uniform(names) else names) - {""}


def _cite(sites: Sites, name: str) -> Citation:
    rows = np.flatnonzero(sites.vehicle == name)
    return sites.cite(rows[0]) if len(rows) else Citation("The table of lanes")
