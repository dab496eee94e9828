"""A TOML file that names the inputs, the options and perhaps a study."""

import codecs
import os
import tomllib
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from geotransport.errors import Citation, Fault, InputError
from geotransport.io.scenarios.blocks import CHANGE_CHECKS, KINDS, read_blocks
from geotransport.io.scenarios.keys import (
    PLAN_CHECKS,
    QUESTION_CHECKS,
    READING_CHECKS,
    UNKNOWN,
    Check,
    KeyFaults,
    field_name,
    suggestion,
)
from geotransport.io.scenarios.signs import MAX_BYTES, is_scenario_text
from geotransport.model.checks import whole
from geotransport.model.notices import Notice, listing
from geotransport.model.options import OPTIONS, Geography, Options, among, given, key_of, km_source_of
from geotransport.model.settings import RIVAL_RATES, Settings
from geotransport.model.vehicle import PRESETS
from geotransport.studies.scenarios.outline import Block

T = TypeVar("T")
SCHEMA = 1

_COMMAND_FLAGS = (
    "out",
    "json",
    "method",
    "title",
    "subtitle",
    "wall_map",
    "size",
    "dpi",
    "color_by",
    "workers",
    "scheduler",
)
_MISPLACED = {
    **dict.fromkeys(CHANGE_CHECKS, ("it varies the base case.", "Move it under a [[scenario]] line.")),
    **dict.fromkeys(_COMMAND_FLAGS, ("it belongs to one command.", "Give it on the command line.")),
    **dict.fromkeys(("version", "format"), (UNKNOWN, f"The file's version is written schema = {SCHEMA}.")),
    **dict.fromkeys(("sites", "lanes", "files"), (UNKNOWN, 'Name the files as inputs = ["towns.csv"].')),
}
_TOP_CHECKS: dict[str, Check] = {
    "schema": lambda version: whole(version, least=1),
    **READING_CHECKS,
    **PLAN_CHECKS,
    **QUESTION_CHECKS,
    **dict.fromkeys(KINDS, lambda tables: tables),
}


@dataclass(frozen=True)
class ScenarioFile:
    path: Path | None = None
    """None where no such file was given."""
    inputs: tuple[Path, ...] = ()
    options: dict[str, Any] = field(default_factory=dict)
    """By the names of the settings' fields."""
    blocks: tuple[Block, ...] = ()

    @property
    def paths(self) -> tuple[Path, ...]:
        """Itself and the files that it names, whether or not a flag replaces them."""
        named = [value for value in self.options.values() if isinstance(value, Path)]
        return (
            () if self.path is None else tuple(path.absolute() for path in (self.path, *self.inputs, *named))
        )

    def unasked(self, known: Collection[str] = ()) -> list[Notice]:
        """A warning for the keys that ask what only another command can answer."""
        if not (
            keys := [key_of(name) for name in self.options if name in QUESTION_CHECKS and name not in known]
        ):
            return []
        readers = "`geotransport depots`, `price`, `rounds` or `solve`"
        message = f"{self.path} sets {listing(keys)}, which only {readers} reads from it."
        return [Notice("key-unused", f"{message} That has no effect here.")]

    def under(self, options: Options) -> dict[str, Any]:
        """Those of the options that are not None, and this file's where they leave off."""
        own, theirs = dict(self.options), given(options)
        if theirs.keys() & RIVAL_RATES:
            own = {name: value for name, value in own.items() if name not in RIVAL_RATES}
        if "roads" in theirs:
            geography = Geography(**among(own, Geography)).overridden(roads=theirs["roads"])
            own |= {name: getattr(geography, name) for name in among(own, Geography)}
        if "column" in own and isinstance(theirs.get("column"), Mapping):
            theirs["column"] = {**own["column"], **theirs["column"]}
        if "own_vehicle" in own:
            theirs["own_vehicle"] = (*own["own_vehicle"], *theirs.get("own_vehicle", ()))
        return given(own) | theirs


def unfold(sources: Sequence[T]) -> tuple[list[T | Path], ScenarioFile]:
    """The inputs, with a scenario file replaced by those that it names; and that file."""
    found, inputs = ScenarioFile(), list[T | Path]()
    for source in sources:
        file = open_scenario_file(Path(source)) if isinstance(source, str | os.PathLike) else None
        if file is not None and found.path is not None:
            cause = f"{found.path} and {file.path} are both scenario files."
            raise InputError(Fault("rival-options", cause, "Give one of them."))
        found, inputs = file or found, inputs + ([source] if file is None else [*file.inputs])
    return inputs, found


def open_scenario_file(path: Path) -> ScenarioFile | None:
    """None for any other file, and for one that cannot be read: the readers of tables say why."""
    try:
        # A pipe can be read only once.
        if not path.is_file():
            return None
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except (OSError, ValueError):
        return None
    encoding = "utf-16" if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8-sig"
    if not is_scenario_text(data.decode(encoding, errors="replace"), path.name):
        return None
    if len(data) > MAX_BYTES:
        cause = f"{path.name} is over the limit of {MAX_BYTES >> 20} MiB."
        raise InputError(Fault("too-large", cause, "Split the study."))
    try:
        document = tomllib.loads(data.decode(encoding))
    except UnicodeError:
        cause, remedy = "is not UTF-8 text.", "Save it as UTF-8."
    except (ValueError, RecursionError) as error:
        cause = f"is not valid TOML: {error}."
        remedy = (
            "Put text, and keys with accents or spaces, in quotes: 'single' ones where there is a backslash."
        )
    else:
        return _checked(document, path)
    raise InputError(Fault("unreadable-file", f"{path.name} {cause}", remedy))


def _checked(document: Mapping[str, Any], path: Path) -> ScenarioFile:
    label, faults = path.name, KeyFaults()
    if isinstance(version := document.get("schema"), int) and version > SCHEMA:
        cause = f"{label} has schema = {version}, and this geotransport reads up to {SCHEMA}."
        raise InputError(Fault("unreadable-file", cause, "Upgrade geotransport.", value=version))
    document = _with_rates_in_own_unit(document)
    options = faults.checked(document, _TOP_CHECKS, label, _MISPLACED)
    has_good_options = not faults

    def named(key: str, name: str) -> Path:
        target = path.parent / os.path.expanduser(name)  # noqa: PTH111
        if key == "inputs" and not os.path.exists(target):  # noqa: PTH110
            place, remedy = Citation(f'{label}, key "{key}"'), f"Paths count from the folder of {label}."
            faults.append(Fault("unreadable-file", f"{target} does not exist.", remedy, place, name))
        # A file that is called - is not standard input.
        return target.absolute() if str(target) == "-" else target

    inputs = tuple(named("inputs", name) for name in options.get("inputs", ()))
    options = {name: value for name, value in options.items() if name not in ("schema", "inputs", *KINDS)}
    options |= {key: named(key, options[key]) for key in ("current", "factors") if key in options}
    if km_source_of(options.get("roads", "builtin")) == "osm":
        options["roads"] = named("roads", options["roads"])
    vehicles = PRESETS | {own.name: own for own in options.get("own_vehicle", ())}
    if (vehicle := options.get("vehicle", "medium")) not in vehicles:
        cause, place = f'no vehicle is called "{vehicle}".', Citation(f'{label}, key "vehicle"')
        faults.append(Fault("unknown-vehicle", cause, suggestion(vehicle, vehicles), place, vehicle))
    elif has_good_options:
        with faults.at(label):
            Settings(geography=Geography(**among(options, Geography))).with_options(options)
    blocks = read_blocks(document, label, faults)
    faults.raise_any()
    return ScenarioFile(path, inputs, options, blocks)


def _with_rates_in_own_unit(document: Mapping[str, Any]) -> Mapping[str, Any]:
    """A file's rates go by its own distance-unit, so that no flag changes what it says."""
    if not any(field_name(key) == "distance_unit" and unit == "mi" for key, unit in document.items()):
        return document

    def marked(value: Any, name: str = "") -> Any:
        if isinstance(value, list):
            return [marked(each, name) for each in value]
        if isinstance(value, Mapping) and name in ("", *KINDS):
            return {key: marked(each, field_name(key)) for key, each in value.items()}
        is_bare_rate = name in OPTIONS and OPTIONS[name].is_rate and type(value) in (int, float)
        return f"{value}/mi" if is_bare_rate else value

    return {key: marked(value, field_name(key)) for key, value in document.items()}


def blocks_in(study: Mapping[str, Any], label: str) -> tuple[Block, ...]:
    """Of a study that is given in Python, which has no base case of its own."""
    faults = KeyFaults()
    misplaced = _MISPLACED | dict.fromkeys(_TOP_CHECKS, ("it belongs to the base case.", "Set it on `base`."))
    faults.checked(study, {kind: _TOP_CHECKS[kind] for kind in KINDS}, label, misplaced)
    blocks = read_blocks(study, label, faults)
    faults.raise_any()
    return blocks
