"""The keys of a scenario file: a check for each option, and every fault gathered."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict, fields, replace
from difflib import get_close_matches
from functools import partial
from typing import Any

from geotransport.errors import Citation, Fault, InputError
from geotransport.model.checks import check_choice, number, switch, text, unfit
from geotransport.model.notices import listing
from geotransport.model.options import (
    DEPOTS,
    HOW_SURE,
    OPTIONS,
    PERIODS,
    ROUNDS,
    TERMS,
    Draws,
    Geography,
    NewDepots,
    Rounds,
    Rules,
    Tariff,
    key_of,
    names_in,
)
from geotransport.model.settings import LOAD_OPTIONS, VEHICLE_FIGURES, own_vehicle
from geotransport.model.vehicle import Vehicle

Check = Callable[[Any], Any]
"""Gives the value as the program takes it, or raises an `InputError`."""
Misplaced = Mapping[str, tuple[str, str]]
"""The cause and the remedy for each key that belongs elsewhere."""

UNKNOWN = "it is unknown."
_NAME_OF_KEY = {key_of(name): name for name in OPTIONS}

_DEFAULTS = {
    each.name: each.default
    for of in (Geography, Tariff, Vehicle, Rules, NewDepots, Draws, Rounds)
    for each in fields(of)
}


def field_name(key: object) -> str:
    return _NAME_OF_KEY.get(str(key).replace("_", "-"), str(key).replace("-", "_"))


def bad_key(cause: str, remedy: str = "") -> InputError:
    return InputError(Fault("bad-key", cause, remedy))


class KeyFaults(list[Fault]):
    @contextmanager
    def at(self, where: str) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self += (
                replace(f, place=Citation(f"{where}: {f.place}" if f.place else where)) for f in error.faults
            )

    def checked(
        self, table: Mapping[str, Any], checks: Mapping[str, Check], where: str, misplaced: Misplaced
    ) -> dict[str, Any]:
        """The good values by field name."""
        values, seen = {}, set()
        for key, value in table.items():
            name = field_name(key)
            with self.at(f'{where}, key "{key}"'):
                if name not in checks:
                    raise bad_key(*misplaced.get(name) or (UNKNOWN, suggestion(key, checks)))
                if name in seen:
                    raise bad_key("it is there twice, in two spellings.", "Keep one.")
                seen.add(name)
                values[name] = checks[name](value)
        return values

    def raise_any(self) -> None:
        if self:
            raise InputError({str(fault): fault for fault in self}.values())


def suggestion(key: object, names: Mapping[str, object]) -> str:
    known = [key_of(name) for name in names]
    if near := get_close_matches(str(key).lower().replace("_", "-"), known, n=1):
        return f'Did you mean "{near[0]}"?'
    return f"Choose from {listing(known, most=len(known))}."


def texts(value: Any) -> tuple[str, ...]:
    """One text stands for a list of one."""
    return tuple(map(text, value if isinstance(value, list | tuple) else [value]))


def table(value: Any, example: str) -> Mapping[str, Any]:
    if not isinstance(value, Mapping):
        raise unfit(value, "it", f"Give a table, as in {example}.")
    return value


def _declared(name: str, value: Any) -> Any:
    """TOML has no null, so false lifts a limit."""
    if (value is False or value is None) and _DEFAULTS.get(name) is None and not OPTIONS[name].choices:
        return None
    if OPTIONS[name].choices:
        check_choice("it", value, OPTIONS[name].choices)
    return OPTIONS[name].check(value, "it")


def _checks(*names: str) -> dict[str, Check]:
    """Each value is judged alone. How they fit together is checked afterwards."""
    return {name: partial(_declared, name) for name in names}


def _hint(name: str, value: Any) -> Any:
    from geotransport.io.reading import Hints

    return getattr(Hints(**{name: value}), name)


def _columns(value: Any) -> Any:
    if not isinstance(value, Mapping):
        value = dict(pair.partition("=")[::2] for pair in texts(value))
    return _hint("columns", value)


def _country(value: Any) -> str:
    from geotransport.geo.places.areas import known_country

    return known_country(text(value))


def _own_vehicles(value: Any) -> tuple[Vehicle, ...]:
    if not isinstance(value, Mapping):
        return tuple(map(own_vehicle, texts(value)))
    faults, vehicles = KeyFaults(), []
    checks: dict[str, Check] = {name: text if name == "source" else number for name in VEHICLE_FIGURES}
    for name, figures in value.items():
        figures = faults.checked(table(figures, "{ ev = { co2-kg-per-km = 0.3 } }"), checks, name, {})
        if not faults:
            vehicles.append(Vehicle(name, **figures))
    faults.raise_any()
    return tuple(vehicles)


PLAN_CHECKS: dict[str, Check] = {
    **_checks(*asdict(Tariff()), *LOAD_OPTIONS, "emissions", *asdict(Rules()), "time_limit"),
    "vehicle": text,
    "own_vehicle": _own_vehicles,
}
QUESTION_CHECKS: dict[str, Check] = {
    **_checks(
        *(name for name in names_in(DEPOTS, HOW_SURE, ROUNDS) if name not in ("add", "close", "choose"))
    ),
    "ranges": switch,
    "statement": switch,
}
"""What `depots`, `rounds` or `solve` is to ask of the base case."""
READING_CHECKS: dict[str, Check] = {
    "inputs": texts,
    "current": text,
    "factors": text,
    "column": _columns,
    "decimal": partial(_hint, "decimal"),
    "encoding": partial(_hint, "encoding"),
    **_checks(*asdict(Geography()), "date_order", "headroom", "max_left_out", *names_in(PERIODS, TERMS)),
    "country": _country,
}
