"""The tables of a study: [[scenario]], [[grid]], [[outage]] and [[random]]."""

from collections.abc import Mapping
from functools import partial
from typing import Any, get_args

from geotransport.errors import Citation, Fault
from geotransport.io.scenarios import keys
from geotransport.io.scenarios.keys import PLAN_CHECKS, READING_CHECKS, Check, KeyFaults, bad_key
from geotransport.model.checks import number, size_or_unlimited, text, unfit, whole
from geotransport.model.options import key_of
from geotransport.model.sites import SITE_FIGURES
from geotransport.studies.depots.proposals import NewSite
from geotransport.studies.scenarios.outline import ROLE_WITH, Block, Kind

KINDS: tuple[Kind, ...] = get_args(Kind)
_DEFAULT_DRAWS = 20
_DEFAULT_SPREAD = 0.2


def _for_sites(value: Any) -> float | dict[str, float]:
    """One number for every site, or one for each that is named."""
    if not isinstance(value, Mapping):
        return number(value)
    faults, numbers = KeyFaults(), {}
    for name, each in value.items():
        with faults.at(str(name)):
            numbers[str(name)] = number(each)
    faults.raise_any()
    return numbers


def _additions(value: Any) -> tuple[NewSite, ...]:
    faults, additions = KeyFaults(), []
    checks: dict[str, Check] = {
        "supply": size_or_unlimited,
        "throughput": size_or_unlimited,
        **{name: number for name, each in SITE_FIGURES.items() if each.default == 0},
    }
    for town, details in keys.table(value, '{ "Łódź" = 60 }').items():
        known = len(faults)
        figures = faults.checked(
            details if isinstance(details, Mapping) else {"supply": details}, checks, town, {}
        )
        sizes = {name: figures.pop(name) for name in ("supply", "throughput") if name in figures}
        if len(sizes) == 1:
            additions.append(NewSite(str(town), "throughput" in sizes, sizes.popitem()[1], figures))
        elif len(faults) == known:
            cause = "give either a supply, or a throughput if it passes goods on."
            faults.append(Fault("bad-key", cause, place=Citation(str(town))))
    faults.raise_any()
    return tuple(additions)


def _spread(value: Any) -> float:
    if number(value) > 1:
        raise unfit(value, "it", "Give a share from 0 to 1, as 0.2 for ±20 %.")
    return float(value)


def _some_texts(value: Any) -> tuple[str, ...]:
    if not (names := keys.texts(value)):
        raise bad_key("it is empty.", "Name a supplier, or leave the key out for all of them.")
    return names


CHANGE_CHECKS: dict[str, Check] = {
    **{key: _for_sites for quantity in ROLE_WITH for key in (quantity, f"scale_{quantity}")},
    "close": keys.texts,
    "open": keys.texts,
    "add": _additions,
    **{name: check for name, check in PLAN_CHECKS.items() if name not in ("currency", "maximise")},
}
_OWN_CHECKS: dict[Kind, dict[str, Check]] = {
    "outage": {"suppliers": _some_texts},
    "random": {"draws": partial(whole, least=1), "seed": whole, "spread": _spread},
}
_MISPLACED = dict.fromkeys(
    (*READING_CHECKS, "currency", "maximise", "schema"),
    ("it is the same in every scenario.", "Move it to the top of the file, above the first [table]."),
)


def read_blocks(document: Mapping[str, Any], label: str, faults: KeyFaults) -> tuple[Block, ...]:
    blocks = []
    for kind in (kind for key in document for kind in KINDS if key == kind):
        tables = document[kind] if isinstance(document[kind], list | tuple) else [document[kind]]
        for count, table in enumerate(tables, 1):
            where = f"{label}, [[{kind}]] {count}"
            with faults.at(where):
                blocks.append(_block(kind, keys.table(table, f"[[{kind}]]"), where, faults))
    return tuple(blocks)


def _block(kind: Kind, table: Mapping[str, Any], where: str, faults: KeyFaults) -> Block:
    own: dict[str, Check] = {"name": text, **_OWN_CHECKS.get(kind, {})}
    stepped = {
        name: partial(_steps, name, CHANGE_CHECKS[name])
        for key, value in table.items()
        if kind == "grid"
        and isinstance(value, list | tuple)
        and (name := keys.field_name(key)) in CHANGE_CHECKS
    }
    changes = faults.checked(table, own | CHANGE_CHECKS | stepped, where, _MISPLACED)
    details: dict[str, Any] = {"draws": _DEFAULT_DRAWS, "spread": _DEFAULT_SPREAD} if kind == "random" else {}
    details |= {name: changes.pop(name) for name in own if name in changes}
    axes = {name: changes.pop(name) for name in stepped if name in changes}
    if kind == "grid" and not stepped:
        raise bad_key("it has no list to step through.", "Give one, as in rate = [2.4, 2.8].")
    if kind == "scenario" and "name" not in table:
        raise bad_key("it has no name.", 'Give one, as in name = "Peak season".')
    return Block(kind=kind, where=where, changes=changes, axes=axes, **details)


def _steps(name: str, check: Check, values: Any) -> list[tuple[str, Any]]:
    if not values:
        raise bad_key("the list is empty.", "Give a value for each step.")
    return [(f"{key_of(name)}={_label(value)}", check(value)) for value in values]


def _label(value: Any) -> str:
    if isinstance(value, Mapping):
        return " + ".join(f"{name} {_label(each)}" for name, each in value.items()) or "none"
    if isinstance(value, list | tuple):
        return " + ".join(map(_label, value)) or "none"
    if isinstance(value, float):
        return f"{value:.12g}"
    return str(value).lower() if isinstance(value, bool) else str(value)
