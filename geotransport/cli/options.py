"""Flags, made from the declared options. A command takes a group whole, or refuses it with a reason."""

import argparse
import re
from collections.abc import Callable, Collection
from functools import partial
from pathlib import Path
from typing import Any, NoReturn

from geotransport.model import checks, terms
from geotransport.model.options import OPTIONS, SHARED_GROUPS, key_of, names_in


def _number_or_text(kind: type[float], text: str) -> float | str:
    """Text, such as 250mi or unlimited, is left to the option's check."""
    try:
        return kind(text)
    except ValueError:
        return text


_TYPES: dict[Any, Callable[[str], Any]] = {
    checks.length_km: partial(_number_or_text, terms.Typed),
    checks.per_km: partial(_number_or_text, terms.Typed),
    checks.size_or_unlimited: partial(_number_or_text, float),
    checks.number: float,
    checks.positive: float,
    checks.whole: int,
    checks.whole_above_0: int,
}
# What a first study needs. `--help` lists these first, and the rest by topic.
_COMMON = frozenset(
    {"country", "column", "distance_unit", "unit_name", "rate", "truck_rate", "currency"}
    | {"capacity", "unit_kg", "max_km", "current", "time_limit"}
)


def as_flag(name: str, value: str | None = None) -> str:
    if name == "recipients_only":
        return "--anywhere to `geotransport depots`"
    is_bare = value is None or (
        re.fullmatch(r"[\w:=.%@-]{2,}|\w", value) and (name != "column" or "HEADER" in value)
    )
    return f"--{key_of(name)}" + ("" if value is None else f" {value}" if is_bare else f' "{value}"')


def add_flag(group: "argparse._ActionsContainer", name: str, **special: Any) -> None:
    declared = OPTIONS[name]
    spec: dict[str, Any] = {"action": "store_true", "default": None}
    if declared.check is not checks.switch:
        spec = {
            "type": _TYPES.get(declared.check),
            "metavar": declared.metavar or None,
            "choices": declared.choices or None,
        }
        spec |= {"action": "append"} if declared.is_repeatable else {}
    help_text = declared.help.replace("%", "%%") + "; repeatable" * declared.is_repeatable
    group.add_argument(as_flag(name), dest=name, help=help_text, **spec | special)


def add_shared(
    parser: argparse.ArgumentParser,
    *,
    writes: str | None,
    takes: Collection[str] = SHARED_GROUPS,
    without: Collection[str] = (),
    because: str = "",
) -> None:
    """`because` says why the groups that are not taken, and the groups or options in `without`, do not apply.

    `writes` is None for a command that gives no result itself, and so can do without an input.
    """

    class Refuse(argparse.Action):
        def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> NoReturn:
            parser.exit(2, f"error: {self.option_strings[0]} does not apply here: {because}. Leave it out.\n")

    if writes is None:
        parser.usage = "%(prog)s [INPUT...] [options]"
        parser.add_argument("inputs", nargs="*", metavar="INPUT", help="files to open, or a saved study")
        for flag in ("--out", "--excel", "--json"):
            parser.add_argument(flag, action=Refuse, nargs="?", help=argparse.SUPPRESS)
    else:
        parser.usage = "%(prog)s INPUT... [options]"
        parser.add_argument(
            "inputs", nargs="+", metavar="INPUT", help="files of sites, lanes or costs; - is standard input"
        )
        parser.add_argument("--out", type=Path, metavar="DIR", help=f"write {writes} here")
        parser.add_argument(
            "--excel", action="store_true", help="with --out, also write each CSV table as a workbook"
        )
        parser.add_argument("--json", action="store_true", help="print one JSON document and nothing else")
    common = parser.add_argument_group("common options")
    for title in SHARED_GROUPS:
        group = parser.add_argument_group(title)
        for name in names_in(title):
            if title in takes and title not in without and name not in without:
                add_flag(common if name in _COMMON else group, name)
            else:
                parser.add_argument(
                    as_flag(name), action=Refuse, nargs="?", dest=name, help=argparse.SUPPRESS
                )
