"""Every choice that a result depends on, and its form in saved files."""

import re
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields, replace
from typing import Any, Literal, Self, get_args

from geotransport.errors import Fault, InputError
from geotransport.model.checks import check_choice, unfit
from geotransport.model.factors import Factor
from geotransport.model.notices import Notice
from geotransport.model.options import (
    DEFAULT_RATE,
    OPTIONS,
    Geography,
    Options,
    Rules,
    Tariff,
    Terms,
    among,
    given,
    option,
    rival_rates,
    saved_form,
)
from geotransport.model.vehicle import Vehicle, lacks_payload

Accounting = Literal["trips", "per-lane"]
LOAD_OPTIONS = ("capacity", "unit_kg", "return_empty", "load_factor", "empty_running")
"""They stay when another vehicle is named."""
RIVAL_RATES = ("rate", "truck_rate")
VEHICLE_FIGURES = tuple(each.name for each in fields(Vehicle) if each.name not in ("name", "return_empty"))


@dataclass(frozen=True, kw_only=True)
class Settings:
    geography: Geography = field(default_factory=Geography)
    tariff: Tariff = field(default_factory=Tariff)
    vehicle: Vehicle = field(default_factory=Vehicle)
    rules: Rules = field(default_factory=Rules)
    emissions: Accounting = "trips"
    fleet: tuple[Vehicle, ...] = ()
    """The user's own vehicles, for sites and lanes to name."""
    factors: tuple[Factor, ...] = ()
    """The user's own."""
    factor_warnings: tuple[Notice, ...] = ()
    """From reading them. They are not saved."""
    terms: Terms = field(default_factory=Terms)

    def __post_init__(self) -> None:
        if not isinstance(self.fleet, list | tuple) or not all(isinstance(v, Vehicle) for v in self.fleet):
            raise unfit(self.fleet, "fleet", "Give a list of geotransport.Vehicle.")
        object.__setattr__(self, "fleet", tuple(self.fleet))
        check_choice(option("emissions"), self.emissions, get_args(Accounting))
        for name, kind in (("tariff", Tariff), ("vehicle", Vehicle), ("rules", Rules)):
            if not isinstance(getattr(self, name), kind):
                raise unfit(getattr(self, name), name, f"Give a geotransport.{kind.__name__}.")
        if self.emissions == "per-lane" and (self.vehicle.name != "medium" or self.vehicle.return_empty):
            cause = (
                "The per-lane accounting has fixed factors and one trip a lane, so it takes no vehicle "
                "and no empty return."
            )
            raise InputError(Fault("rival-options", cause, "Leave those out, or use the trips accounting."))
        vehicles = (self.vehicle, *self.fleet)
        for name, neutral in (("load_factor", 1), ("empty_running", 0)):
            if all(getattr(each, name) in (None, neutral) for each in vehicles):
                continue
            lifting = f"{option(name, f'{neutral:.0%}')} lifts that of a saved plan."
            if self.emissions == "per-lane":
                cause = f"The per-lane accounting has one trip a lane, so it takes no {option(name)}."
                remedy = f"Leave it out, or use the trips accounting. {lifting}"
                raise InputError(Fault("rival-options", cause, remedy))
            if self.rules.whole_trucks and name == "load_factor":
                cause = (
                    f"With {option('whole_trucks')} the plan decides how full each truck is, so it takes no "
                    f"{option(name)}."
                )
                raise InputError(Fault("rival-options", cause, f"Leave one out. {lifting}"))

    def with_options(self, options: Options) -> Self:
        """Prices, vehicles and rules that are there replace these. None lifts a limit."""
        rates = [name for name in RIVAL_RATES if options.get(name) is not None]
        if len(rates) > 1:
            raise rival_rates()
        tariff = replace(self.tariff, rate=DEFAULT_RATE, truck_rate=None) if rates else self.tariff
        defined = {own.name: own for own in map(own_vehicle, options.get("own_vehicle", ()))}
        fleet = {own.name: own for own in self.fleet} | defined
        vehicle = defined.get(self.vehicle.name, self.vehicle)
        if "vehicle" in options:
            named = options["vehicle"]
            vehicle = named if isinstance(named, Vehicle) else fleet.get(named) or Vehicle(named)
        load = {n: options.get(n, getattr(vehicle, n) or getattr(self.vehicle, n)) for n in LOAD_OPTIONS}
        # One way of stating the empty km takes the place of the other.
        if options.get("return_empty") and options.get("empty_running") is None:
            load["empty_running"] = None
        elif options.get("empty_running") is not None and not options.get("return_empty"):
            load["return_empty"] = False
        return replace(
            self,
            tariff=replace(tariff, **among(options, Tariff)),
            vehicle=replace(vehicle, **load),
            rules=replace(self.rules, **among(options, Rules)),
            fleet=tuple(fleet.values()),
            emissions=options.get("emissions", self.emissions),
        )

    @property
    def schema(self) -> int:
        """The first format of saved files that holds them."""
        vehicles = (self.vehicle, *self.fleet)
        if self.factors or lacks_payload(self.vehicle) or any(_later_figures(each) for each in vehicles):
            return 2
        parts = (self.geography, self.tariff, self.rules)
        return max(OPTIONS[name].schema for part in parts for name in saved_form(part))

    def to_dict(self) -> dict[str, Any]:
        rates, rate = saved_form(self.tariff), self.tariff.rate
        return {
            "currency": rates.pop("currency"),
            "rates": rates,
            **({"rate_given": True} if rate == DEFAULT_RATE and rate is not DEFAULT_RATE else {}),
            **self.geography.to_dict(),
            **self.terms.to_dict(),
            "vehicle": _saved_vehicle(self.vehicle),
            "fleet": [_saved_vehicle(vehicle) for vehicle in self.fleet],
            **({"own_factors": [*map(asdict, self.factors)]} if self.factors else {}),
            "accounting": self.emissions,
            "rules": saved_form(self.rules),
        }

    @classmethod
    def from_dict(cls, saved: Mapping[str, Any]) -> Self:
        try:
            rates = dict(saved["rates"])
            if rates.get("rate") == DEFAULT_RATE and not saved.get("rate_given"):
                del rates["rate"]
            return cls(
                geography=Geography.from_dict(saved),
                tariff=Tariff(currency=saved["currency"], **rates),
                vehicle=Vehicle(**saved["vehicle"]),
                fleet=tuple(Vehicle(**vehicle) for vehicle in saved["fleet"]),
                factors=tuple(Factor(**factor) for factor in saved.get("own_factors", ())),
                rules=Rules(**saved["rules"]),
                emissions=saved["accounting"],
                terms=Terms().overridden(saved),
            )
        except InputError:
            raise
        except (KeyError, TypeError, ValueError) as error:
            cause = f"The saved settings are damaged or come from a later version ({error})."
            remedy = "Export the plan again, or upgrade geotransport."
            raise InputError(Fault("damaged-plan", cause, remedy)) from error


def _later_figures(vehicle: Vehicle) -> dict[str, float]:
    return given({"load_factor": vehicle.load_factor, "empty_running": vehicle.empty_running})


def _saved_vehicle(vehicle: Vehicle) -> dict[str, Any]:
    """Without the later options that are not set, so that an earlier version can read the rest."""
    return {
        name: value
        for name, value in asdict(vehicle).items()
        if value is not None or name not in OPTIONS or OPTIONS[name].schema == 1
    }


def own_vehicle(text: str | Vehicle) -> Vehicle:
    """From `NAME:KEY=NUMBER,...`."""
    if isinstance(text, Vehicle):
        return text
    name, _, figures = text.partition(":")
    values: dict[str, Any] = {}
    for key, _, value in (part.partition("=") for part in re.split(r",(?=\s*[\w-]+=)", figures)):
        key = key.strip().replace("-", "_")
        try:
            values[VEHICLE_FIGURES[VEHICLE_FIGURES.index(key)]] = value if key == "source" else float(value)
        except ValueError:
            cause = f'{option("own_vehicle")} "{text}" is not understood at "{key}={value}".'
            remedy = f"Write NAME:KEY=NUMBER,... with keys from {', '.join(VEHICLE_FIGURES)}."
            raise InputError(Fault("bad-value", cause, remedy, value=text)) from None
    return Vehicle(name.strip(), **values)
