"""Every option, declared once. Flags, the keys of scenario files, checks and saved settings follow from here.

Nothing heavy is imported, since `--help` reads this.
"""

import os
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import asdict, dataclass, field, fields, replace
from functools import partial
from pathlib import Path
from typing import Any, Self

from geotransport.errors import Fault, InputError
from geotransport.model.checks import (
    Check,
    as_given,
    check_choice,
    growth,
    length_km,
    noun,
    number,
    per_km,
    positive,
    share,
    share_above_0,
    share_below_1,
    size_or_unlimited,
    switch,
    text,
    unfit,
    whole,
    whole_above_0,
)
from geotransport.model.service import service_targets

DEFAULT_RATE = 2.62
TRUCK_KMH = 80
"""In estimates, a truck goes at a car's pace, but averages no more than this over a lane."""
DISTANCE_UNITS = ("km", "mi")
PACES = ("truck", "car")
OBJECTIVES = ("cost", "coverage", "fewest", "farthest")
SERVERS = ("osrm", "valhalla", "ors")
STREET_SOURCES = frozenset({"osm", *SERVERS})
_TRUCK_SOURCES = frozenset({"osm", "valhalla"})
READING, DISTANCES, PRICES, VEHICLE = "reading", "distances", "prices", "vehicle and emissions"
RULES, INTEGER_RULES, DEPOTS, HOW_SURE = "rules", "integer rules", "depots", "how sure"
ROUNDS, PERIODS = "rounds", "periods"
TERMS = "your terms"
SHARED_GROUPS = (READING, TERMS, PERIODS, DISTANCES, PRICES, VEHICLE, RULES, INTEGER_RULES)


@dataclass(frozen=True)
class Option:
    group: str
    check: Check
    metavar: str
    help: str
    key: str = ""
    """In flags and scenario files, where it is not the name with hyphens."""
    keyword: str = ""
    """In Python, where it is not the name."""
    choices: tuple[str, ...] = ()
    is_repeatable: bool = False
    schema: int = 1
    """The first format of saved files that holds it. Those of format 1 leave it out unless it is set."""

    @property
    def is_rate(self) -> bool:
        """Whether it is a price for each km."""
        return self.check is per_km


def declare(default: Any, *args: Any, **details: Any) -> Any:
    """A field that is an option. The arguments after its default are those of `Option`."""
    return field(default=default, metadata={"option": Option(*args, **details)})


@dataclass(frozen=True)
class Declared:
    """Each field that is an option is checked as it is declared. One that defaults to None may be None."""

    def __post_init__(self) -> None:
        for each in fields(self):
            value = getattr(self, each.name)
            if each.name in OPTIONS and not (value is None is each.default):
                object.__setattr__(self, each.name, OPTIONS[each.name].check(value, option(each.name)))


@dataclass(frozen=True, kw_only=True)
class Tariff(Declared):
    """Prices for lanes that have a distance and no `unit_cost` of their own. A currency is only a label."""

    rate: float = declare(
        DEFAULT_RATE, PRICES, per_km, "RATE", f"the price of one unit over one km (default {DEFAULT_RATE})"
    )
    currency: str = declare("EUR", PRICES, text, "NAME", "a label for money (default EUR)")
    truck_rate: float | None = declare(
        None, PRICES, per_km, "RATE", "the price of one vehicle over one km, in place of the rate"
    )
    inbound_rate: float | None = declare(
        None, PRICES, per_km, "RATE", "the price of a unit-km into a pass-through depot"
    )
    carbon_price: float = declare(
        0.0, PRICES, number, "PER_TONNE", "the price of a tonne of CO₂, tank to wheel"
    )
    fuel_surcharge: float = declare(
        0.0, PRICES, share, "SHARE", "raises each charge of a rate card, as 12%", schema=2
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.truck_rate is not None and self.rate != DEFAULT_RATE:
            raise rival_rates()

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy of the default rate would count as given."""
        return _tariff_of, ({name: v for name, v in asdict(self).items() if v is not DEFAULT_RATE},)


def _tariff_of(values: dict[str, Any]) -> Tariff:
    return Tariff(**values)


def is_priced_by_default(tariff: Tariff) -> bool:
    """Whether nobody named a rate. A given 2.62 is equal to the default, but is another object."""
    return tariff.rate is DEFAULT_RATE and tariff.truck_rate is None


def rival_rates() -> InputError:
    cause = f"{option('rate')} and {option('truck_rate')} both set the price."
    return InputError(Fault("rival-options", cause, "Give one of them."))


@dataclass(frozen=True, kw_only=True)
class Rules(Declared):
    """Limits on a plan. The defaults set none."""

    max_km: float | None = declare(None, RULES, length_km, "KM", "use no lane longer than this")
    max_hours: float | None = declare(None, RULES, number, "HOURS", "use no lane that takes longer to drive")
    service: Sequence[str] = declare(
        (),
        RULES,
        service_targets,
        "SHARE@REACH",
        "the share of demand whose last leg must be within reach, as 95%@250km or 80%@4h; 0% only reports",
        is_repeatable=True,
        schema=2,
    )
    meet_demand: bool = declare(False, RULES, switch, "", "make unmet demand an error")
    single_source: bool = declare(False, INTEGER_RULES, switch, "", "serve each recipient from one place")
    whole_trucks: bool = declare(
        False, INTEGER_RULES, switch, "", "pay for each trip in full, however little it carries"
    )
    co2_cap_kg: float | None = declare(
        None, INTEGER_RULES, number, "KG", "the most CO₂ allowed, tank to wheel", key="co2-cap"
    )
    max_changes: int | None = declare(
        None, INTEGER_RULES, whole, "N", "use at most this many lanes that today's flows do not"
    )
    choose: int | None = declare(
        None, DEPOTS, whole, "N", "open exactly N candidates; otherwise costs decide"
    )
    maximise: bool = declare(
        False, PRICES, switch, "", "the lanes' figures are profits: find the most", schema=2
    )
    gap: float | None = declare(
        None,
        INTEGER_RULES,
        share,
        "SHARE",
        "stop a search once its plan is proven this close, as 0.1%",
        schema=2,
    )


@dataclass(frozen=True)
class SavedRoads:
    """The street-level source that a saved file names. It is only a label: nothing opens it."""

    name: str

    def __str__(self) -> str:
        return self.name


def km_source_of(roads: str) -> str:
    """The kind of source that a value of `roads` names."""
    kind, has_url, _ = roads.partition(":")
    if roads in ("builtin", "straight") or (has_url and kind in SERVERS):
        return kind
    if roads.lower().endswith(".pbf") and "://" not in roads:
        return "osm"
    remedy = "Choose from builtin, straight, FILE.osm.pbf, osrm:URL, valhalla:URL and ors:URL."
    raise unfit(without_secrets(roads), option("roads"), remedy)


def without_secrets(url: str) -> str:
    """Without its login and query. It cuts too much, never too little, from one that is malformed."""
    before, at, after = url.rpartition("@")
    if at:
        opening = re.match(r"(\w+:)?\w+://|", before)
        # After a ?, the @ may be part of a key and not the end of a login.
        url = (opening[0] if opening else "") + ("…" if "?" in before else after)
    return re.split(r"[?#]", url)[0]


def _roads(value: Any, subject: str) -> str | SavedRoads:
    roads = value if isinstance(value, SavedRoads) else text(value, subject)
    km_source_of(str(roads))
    return roads


def _name(value: Any, subject: str) -> str:
    if not isinstance(value, str):
        # Not shown, since it may hold a password.
        raise InputError(Fault("bad-value", f"{subject} is not text.", "Give a name."))
    return value


def _one_of(choices: tuple[str, ...], value: Any, subject: str) -> str:
    check_choice(subject, value, choices)
    return str(value)


@dataclass(frozen=True, kw_only=True)
class Terms(Declared):
    """The words that people read. `model/terms.py` applies them."""

    distance_unit: str | None = declare(
        None,
        TERMS,
        partial(_one_of, DISTANCE_UNITS),
        "",
        "the unit of what people read, and of the distances and rates in flags (default km)",
        choices=DISTANCE_UNITS,
    )
    unit_name: str | None = declare(None, TERMS, noun, "PLURAL", "what a unit is called, as pallets")
    has_rough_km: bool = False
    has_rough_costs: bool = False
    """These two are no options: `Problem.terms` sets them, so that estimates are shown with fewer digits."""

    def overridden(self, options: Mapping[str, Any]) -> Self:
        return replace(self, **given({name: options.get(name) for name in names_in(TERMS)}))

    def to_dict(self) -> dict[str, Any]:
        return given({name: getattr(self, name) for name in names_in(TERMS)})


def _truck(metavar: str, key: str, default: str, schema: int = 1) -> Any:
    help = f"in {'tonnes, laden' if metavar == 'T' else 'metres'}, for FILE.osm.pbf and valhalla ({default})"
    return declare(None, DISTANCES, positive, metavar, help, key=key, schema=schema)


@dataclass(frozen=True, kw_only=True)
class Geography(Declared):
    """How sites are found and lanes are measured."""

    country: str | None = declare(
        None, READING, _name, "COUNTRY", "where to look for towns that state no country, such as PL"
    )
    roads: str | SavedRoads = declare(
        "builtin",
        DISTANCES,
        _roads,
        "SOURCE",
        "builtin (default) or straight, both estimates; or streets from FILE.osm.pbf, osrm:URL, "
        "valhalla:URL or ors:URL",
    )
    geocoder: str | None = declare(
        None, READING, _name, "NAME", "look street addresses up with this geopy service, as nominatim:URL"
    )
    local_km: float = declare(
        0.0, DISTANCES, length_km, "KM", "the distance between sites in one place (default 0)"
    )
    pace: str | None = declare(
        None,
        DISTANCES,
        partial(_one_of, PACES),
        "",
        f"estimate hours for a truck (default: a car's pace, at most {TRUCK_KMH} km/h, no rests) or a car",
        choices=PACES,
        schema=2,
    )
    other_lanes: bool = declare(False, DISTANCES, switch, "", "keep the lanes that a lanes table leaves out")
    fill_gaps: bool = declare(
        False, DISTANCES, switch, "", "use the built-in estimate where the streets have no route"
    )
    truck_height_m: float | None = _truck("M", "truck-height", "default 4.11")
    truck_weight_t: float | None = _truck("T", "truck-weight", "default 21.77")
    truck_length_m: float | None = _truck("M", "truck-length", "default 21.64; 16.5 is usual in Europe", 2)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.km_source == "osm" and isinstance(self.roads, str):
            # Lanes may be measured later, from another working folder.
            object.__setattr__(self, "roads", os.path.abspath(os.path.expanduser(self.roads)))  # noqa: PTH100, PTH111
        for name in _beyond(self.km_source):
            if getattr(self, name):
                able = "a routing server" if name == "fill_gaps" else "valhalla:URL"
                cause = f"{option(name)} has no effect on {self.km_source} roads."
                remedy = f"Leave it out, or give {option('roads', 'FILE.osm.pbf')} or {able}."
                raise InputError(Fault("option-unused", cause, remedy))

    def __repr__(self) -> str:
        return f"Geography({self.to_dict()})"

    @property
    def km_source(self) -> str:
        return km_source_of(str(self.roads))

    def overridden(self, **options: Any) -> Self:
        """With the options that are not None. Other roads drop what only the old ones could honour."""
        if "roads" in (options := given(options)):
            unfit = _beyond(Geography(roads=options["roads"]).km_source)
            options = {name: getattr(Geography, name) for name in unfit} | options
        return replace(self, **options)

    def to_dict(self) -> dict[str, Any]:
        """With no password, key or folder."""
        return saved_form(self) | {
            "roads": Path(str(self.roads)).name
            if self.km_source == "osm"
            else without_secrets(str(self.roads)),
            "geocoder": self.geocoder and without_secrets(self.geocoder),
        }

    @classmethod
    def from_dict(cls, saved: Mapping[str, Any]) -> Self:
        """Anyone may have written it, so it cannot name a file, a server or a geocoder for us to use."""
        options = among({**saved, "geocoder": None}, cls)
        if isinstance(roads := options.get("roads"), str) and km_source_of(roads) in STREET_SOURCES:
            options["roads"] = SavedRoads(roads if km_source_of(roads) == "osm" else without_secrets(roads))
        return cls(**options)


def _beyond(km_source: str) -> list[str]:
    """The options that this source of distances cannot honour."""
    trucks = [each.name for each in fields(Geography) if each.name.startswith("truck_")]
    return [] if km_source in _TRUCK_SOURCES else trucks + ["fill_gaps"] * (km_source not in STREET_SOURCES)


@dataclass(frozen=True, kw_only=True)
class NewDepots(Declared):
    """What a study of depots asks."""

    objective: str = declare(
        "cost",
        DEPOTS,
        partial(_one_of, OBJECTIVES),
        "",
        "the least cost (default), the most demand within reach, the fewest depots that give the service, "
        "or the shortest longest last leg",
        choices=OBJECTIVES,
    )
    add: Any = declare(
        (), DEPOTS, as_given, "TOWN=SUPPLY", "add a depot by town, postcode or LAT,LON", is_repeatable=True
    )
    close: Any = declare((), DEPOTS, as_given, "NAME", "close a supplier or depot", is_repeatable=True)
    anywhere: bool = declare(False, DEPOTS, switch, "", "every town in and around the network is a candidate")
    supply: float | None = declare(
        None, DEPOTS, size_or_unlimited, "Q", "the size of a depot placed anywhere, or unlimited"
    )
    min_population: float = declare(
        5000, DEPOTS, number, "PEOPLE", "the smallest town that is tried (default 5000)"
    )
    apart_km: float = declare(0.0, DEPOTS, length_km, "KM", "try only the largest town within this distance")
    through: bool = declare(False, DEPOTS, switch, "", "new depots pass goods on instead of being stocked")
    stocked: bool = declare(False, DEPOTS, switch, "", "with a shipment history, new depots are suppliers")
    fixed_cost: float = declare(0.0, DEPOTS, number, "COST", "the fixed cost of each new depot")
    handling_cost: float = declare(
        0.0, DEPOTS, number, "COST", "the cost of each unit handled at a new depot"
    )
    rounds: bool = declare(False, DEPOTS, switch, "", "price the last leg by delivery rounds")
    storage: float = declare(0.0, DEPOTS, number, "UNITS", "what a new depot may carry into the next period")
    holding_cost: float = declare(
        0.0, DEPOTS, number, "COST", "the cost of each unit that a new depot carries into the next period"
    )

    @property
    def has_limit(self) -> bool:
        return self.supply not in (None, float("inf"))


@dataclass(frozen=True, kw_only=True)
class Draws(Declared):
    """How a choice is repeated under the errors that are known."""

    draws: int | None = declare(
        None, HOW_SURE, whole, "N", "repeat the choice N times under the known errors"
    )
    seed: int | None = declare(None, HOW_SURE, whole, "S", "the same seed gives the same answer (default 0)")
    demand_spread: float | None = declare(
        None, HOW_SURE, share, "SHARE", "each recipient's demand may be off by this much, as 20%"
    )
    rate_spread: float | None = declare(
        None, HOW_SURE, share, "SHARE", "the prices of each leg and mode may be off by this much, as 10%"
    )


@dataclass(frozen=True, kw_only=True)
class Rounds(Declared):
    """What a delivery round costs besides its km, and how long it may be."""

    round_cost: float = declare(0.0, ROUNDS, number, "COST", "the cost of each round, besides its km")
    max_stops: int | None = declare(None, ROUNDS, whole_above_0, "N", "the most stops on a round")
    shift_hours: float | None = declare(
        None, ROUNDS, positive, "HOURS", "the longest that a round may take, with its stops"
    )
    stop_minutes: float = declare(0.0, ROUNDS, number, "MINUTES", "the time at each stop")
    days: int | None = declare(
        None, ROUNDS, whole_above_0, "N", "how many days to route, of a history or of typical ones"
    )
    delivery_days: int | None = declare(
        None, ROUNDS, whole_above_0, "N", "the days over which the deliveries of shipment_units are spread"
    )


OPTIONS: dict[str, Option] = {
    **{
        each.name: each.metadata["option"]
        for of in (Geography, Terms, Tariff, NewDepots, Rules, Draws, Rounds)
        for each in fields(of)
        if each.metadata
    },
    "column": Option(
        READING,
        as_given,
        "ROLE=HEADER",
        "name a header that is not recognised, as demand=Pallets",
        keyword="columns",
        is_repeatable=True,
    ),
    "decimal": Option(
        READING, text, "MARK", "the decimal mark, where 1,200 could be read either way", choices=(".", ",")
    ),
    "encoding": Option(READING, text, "NAME", "the encoding of text files, such as cp1250"),
    "date_order": Option(
        READING, text, "", "where 03/04/2026 could be either day", choices=("dmy", "mdy", "ymd")
    ),
    "headroom": Option(
        READING, growth, "SHARE", "what a history's origins can ship beyond what they did, as 20%"
    ),
    "max_left_out": Option(
        READING, share, "SHARE", "the share of a history's lines that may be unusable (default 25%)"
    ),
    "periods": Option(PERIODS, switch, "", "plan each period by itself, with stock between them"),
    "period_length": Option(
        PERIODS,
        text,
        "",
        "split a history, or other dates, into these (default month)",
        choices=("week", "month", "quarter"),
    ),
    "first_period": Option(PERIODS, text, "PERIOD", "where periods with no dates start, as Oct"),
    "vehicle": Option(VEHICLE, text, "NAME", "medium (default), van, rigid, heavy-rigid or articulated"),
    "own_vehicle": Option(
        VEHICLE,
        as_given,
        "NAME:FIGURES",
        "define a vehicle, as ev:kwh_per_km=1.1,grid_kg_per_kwh=0.3",
        keyword="fleet",
        is_repeatable=True,
    ),
    "capacity": Option(VEHICLE, positive, "UNITS", "units on one truck (default 1)"),
    "unit_kg": Option(
        VEHICLE, positive, "KG", "the weight of a unit, for tonne-km; the payload then gives the capacity"
    ),
    "return_empty": Option(VEHICLE, switch, "", "count the emissions of driving back empty"),
    "load_factor": Option(
        VEHICLE,
        share_above_0,
        "SHARE",
        "how full a laden truck is on average, for its CO₂ (default 100%)",
        schema=2,
    ),
    "empty_running": Option(
        VEHICLE,
        share_below_1,
        "SHARE",
        "the share of a truck's km that it drives empty, for its CO₂ (default 0%)",
        schema=2,
    ),
    "factors": Option(VEHICLE, text, "FILE", "your own grams of CO₂e a tonne-km, by mode", schema=2),
    "emissions": Option(
        VEHICLE,
        text,
        "",
        "count CO₂ by trips (default), or by one trip a lane as in the case study",
        choices=("trips", "per-lane"),
    ),
    "current": Option(RULES, text, "FILE", "today's flows (from, to, units), to compare with"),
    "time_limit": Option(
        INTEGER_RULES,
        positive,
        "SECONDS",
        "stop the search then, as Ctrl-C does, with the best plan so far",
        keyword="time_limit_s",
    ),
}
Options = Mapping[str, Any]
"""Values by the options' names."""


def names_in(*groups: str) -> list[str]:
    return [name for name, declared in OPTIONS.items() if declared.group in groups]


def key_of(name: str) -> str:
    return (OPTIONS[name].key if name in OPTIONS else "") or name.replace("_", "-")


def among(options: Options, kind: Any) -> dict[str, Any]:
    """Those that are fields of a class."""
    return {each.name: options[each.name] for each in fields(kind) if each.name in options}


def given(options: Options) -> dict[str, Any]:
    """Flags and keyword arguments that were left out are None."""
    return {name: value for name, value in options.items() if value is not None}


def saved_form(options: Any) -> dict[str, Any]:
    """Without the later options that are not set, so that an earlier version can read the rest."""
    return {name: v for name, v in asdict(options).items() if v or OPTIONS[name].schema == 1}


_IN_PYTHON = {"out": "write", "json": "to_dict"}
Wording = Callable[[str, str | None], str]
"""How a front end's user gives an option, or a value for it."""


def as_keyword(name: str, value: str | None) -> str:
    keyword = (OPTIONS[name].keyword if name in OPTIONS else _IN_PYTHON.get(name)) or name
    if name in ("column", "add") and value and "=" in value:
        return '`{}={{"{}": "{}"}}`'.format(keyword, *value.split("=", 1))
    return f"`{keyword}`" if value is None else f'`{keyword}="{value}"`'


_wording = ContextVar[Wording]("wording", default=as_keyword)


def option(name: str, value: str | None = None) -> str:
    """For a message: the option as its reader knows it, be that a flag, a keyword or a control on a page."""
    return _wording.get()(name, value)


def current_wording() -> Wording:
    return _wording.get()


@contextmanager
def worded_by(wording: Wording) -> Iterator[None]:
    token = _wording.set(wording)
    try:
        yield
    finally:
        _wording.reset(token)
