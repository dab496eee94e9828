"""What a truck carries and emits."""

import math
from dataclasses import KW_ONLY, dataclass
from decimal import Decimal
from typing import NamedTuple

from geotransport.errors import Fault, InputError
from geotransport.model import terms
from geotransport.model.checks import number, positive
from geotransport.model.factors import shipped_rows
from geotransport.model.options import Declared, option


def _kg(row: dict[str, str]) -> tuple[float, float]:
    """At the exhaust, and upstream."""
    exhaust_g, all_g = Decimal(row["ttw_g"]), Decimal(row["wtw_g"])
    return float(exhaust_g / 1000), float((all_g - exhaust_g) / 1000)


_ROWS = {(row["vehicle"], row["per"]): row for row in shipped_rows()}
DIESEL = _ROWS["", "litre"]
_DIESEL_KG_PER_L, _DIESEL_UPSTREAM_KG_PER_L = _kg(DIESEL)
_DESNZ = f"{DIESEL['source']} {DIESEL['year']}"


class Factors(NamedTuple):
    """For one vehicle over one km. CO₂ is CO₂e, tank to wheel and well to wheel. NaN is unknown."""

    fuel_l: float
    co2_kg: float
    co2_wtw_kg: float


class Specification(NamedTuple):
    empty: Factors
    full: Factors
    payload_kg: float | None
    source: str


def _emitting(exhaust_kg: float, upstream_kg: float) -> Factors:
    return Factors(exhaust_kg / _DIESEL_KG_PER_L, exhaust_kg, exhaust_kg + upstream_kg)


def _burning(diesel_l: float) -> Factors:
    return _emitting(diesel_l * _DIESEL_KG_PER_L, diesel_l * _DIESEL_UPSTREAM_KG_PER_L)


PRESETS = {
    "medium": Specification(
        _burning(0.28), _burning(0.28), None, f"0.28 L/km of diesel at the {_DESNZ} factors"
    ),
    **{
        name: Specification(
            _emitting(*_kg(_ROWS[name, "empty km"])),
            _emitting(*_kg(row)),
            int(row["payload_kg"]) if row["payload_kg"] else None,
            f"{row['source']} {row['year']}, {row['description']}",
        )
        for (name, per), row in _ROWS.items()
        if per == "full km"
    },
}
# A preset's payload is the one that its factors imply, and no limit. No load can outweigh the laden truck.
_GROSS_KG = {"rigid": 17_000, "heavy-rigid": 32_000, "articulated": 44_000}
_ENERGIES = ("fuel_l_per_km", "kwh_per_km", "co2_kg_per_km")
_OWN_FIGURES = (*_ENERGIES, "grid_kg_per_kwh", "co2_wtw_kg_per_km", "empty_share")


@dataclass(frozen=True)
class Vehicle(Declared):
    """The truck that does the work. By default one unit is one truckload.

    It is a preset (medium, van, rigid, heavy-rigid, articulated), or your own: a new name with one of
    `fuel_l_per_km`, `kwh_per_km` and `co2_kg_per_km`, each for a full load.
    """

    name: str = "medium"
    _: KW_ONLY
    capacity: float | None = None
    """Units on one truck."""
    unit_kg: float | None = None
    """The weight of a unit. With the vehicle's payload it gives the capacity."""
    return_empty: bool = False
    """Count the emissions of driving back empty."""
    payload_kg: float | None = None
    fuel_l_per_km: float | None = None
    """Of diesel."""
    kwh_per_km: float | None = None
    grid_kg_per_kwh: float | None = None
    """The CO₂e of the electricity, which counts from well to wheel only."""
    co2_kg_per_km: float | None = None
    co2_wtw_kg_per_km: float | None = None
    empty_share: float | None = None
    """What it emits empty, as a share of what it emits full; 1 unless given."""
    source: str = ""
    """Where your figures come from, and their year, for the outputs to cite."""
    load_factor: float | None = None
    """The share of its capacity that is in use when it is laden, on average. It does not change the cost."""
    empty_running: float | None = None
    """The share of all its km that it drives empty. `return_empty` is the same as 0.5."""

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in ("payload_kg", *_OWN_FIGURES):
            if (value := getattr(self, name)) is not None:
                object.__setattr__(self, name, (positive if name == "payload_kg" else number)(value, name))
        if fault := _fault_in_figures(self) or _fault_in_load(self):
            raise InputError(Fault("bad-vehicle", f"Vehicle {self.name!r} {fault}", value=self.name))
        if self.return_empty and self.empty_running is not None:
            cause = (
                f"{option('return_empty')} and {option('empty_running')} both say how far trucks run empty."
            )
            raise InputError(Fault("rival-options", cause, "Give one of them."))


def _fault_in_figures(vehicle: Vehicle) -> str | None:
    given = {name for name in _OWN_FIGURES if getattr(vehicle, name) is not None}
    if not (isinstance(vehicle.name, str) and vehicle.name and isinstance(vehicle.source, str)):
        return "needs text for its name and its source."
    if vehicle.name in PRESETS:
        return "is a preset. Give a vehicle with figures of your own a name of its own." if given else None
    if len(given.intersection(_ENERGIES)) != 1:
        return f"is none of {', '.join(PRESETS)}. A vehicle of your own needs one of {', '.join(_ENERGIES)}."
    if ("kwh_per_km" in given) != ("grid_kg_per_kwh" in given):
        return "needs both kwh_per_km and grid_kg_per_kwh, or neither."
    if "co2_wtw_kg_per_km" in given and "co2_kg_per_km" not in given:
        return "takes co2_wtw_kg_per_km only beside co2_kg_per_km."
    return "has an empty_share above 1. Give a share from 0 to 1." if (vehicle.empty_share or 0) > 1 else None


def lacks_payload(vehicle: Vehicle) -> bool:
    """Whether a unit has a weight, and nothing tells how many go on the vehicle."""
    return vehicle.unit_kg is not None and vehicle.capacity is None and not specification(vehicle).payload_kg


def _fault_in_load(vehicle: Vehicle) -> str | None:
    most_kg = vehicle.payload_kg or _GROSS_KG.get(vehicle.name)
    if most_kg and _exceeds(vehicle, most_kg):
        limit = (
            f"carries {most_kg:,.0f} kg" if vehicle.payload_kg else f"weighs at most {most_kg:,.0f} kg laden"
        )
        return terms.say(
            "{}, less than {:g} units of {:g} kg. Lower the capacity or choose a larger vehicle.",
            limit,
            vehicle.capacity,
            vehicle.unit_kg,
        )
    return None


def _exceeds(vehicle: Vehicle, limit_kg: float) -> bool:
    return (vehicle.capacity or 0) * (vehicle.unit_kg or 0) / limit_kg > 1 + 1e-9


def specification(vehicle: Vehicle) -> Specification:
    if preset := PRESETS.get(vehicle.name):
        payload_kg, source = vehicle.payload_kg or preset.payload_kg, preset.source
        if payload_kg and _exceeds(vehicle, payload_kg / (vehicle.load_factor or 1)):
            source += f", extrapolated beyond its load of {payload_kg / 1000:g} t"
        return preset._replace(payload_kg=payload_kg, source=source)
    source = vehicle.source or "your own figures"
    if vehicle.fuel_l_per_km is not None:
        full, source = _burning(vehicle.fuel_l_per_km), f"{source}, with diesel at the {_DESNZ} factors"
    elif vehicle.kwh_per_km is not None:
        full = Factors(0.0, 0.0, vehicle.kwh_per_km * (vehicle.grid_kg_per_kwh or 0.0))
    else:
        wtw_kg = vehicle.co2_wtw_kg_per_km
        full = Factors(math.nan, vehicle.co2_kg_per_km or 0.0, math.nan if wtw_kg is None else wtw_kg)
    share = 1.0 if vehicle.empty_share is None else vehicle.empty_share
    return Specification(Factors(*(share * value for value in full)), full, vehicle.payload_kg, source)


def units_per_truck(vehicle: Vehicle) -> float:
    payload_kg = specification(vehicle).payload_kg
    if vehicle.capacity is not None:
        return vehicle.capacity
    return payload_kg / vehicle.unit_kg if payload_kg and vehicle.unit_kg else 1.0


def _load_share(vehicle: Vehicle) -> float:
    """The share of the payload that a truck full of units weighs; all of it where no weight is known."""
    payload_kg = specification(vehicle).payload_kg
    return units_per_truck(vehicle) * vehicle.unit_kg / payload_kg if payload_kg and vehicle.unit_kg else 1.0


def factors(vehicle: Vehicle, *, filled: float) -> Factors:
    """Emissions grow linearly with the load. `filled` is the share of the capacity in use."""
    empty, full, *_ = specification(vehicle)
    load = filled * _load_share(vehicle)
    return Factors(*(round(low + load * (high - low), 12) for low, high in zip(empty, full, strict=True)))
