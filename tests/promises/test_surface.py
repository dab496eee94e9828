"""Every public name, flag, JSON key and route. A line of surface.txt is a promise: add lines, never change one."""

import dataclasses
import inspect
from pathlib import Path

import pytest

import geotransport as gt
from geotransport.cli import build_parser
from geotransport.web.app import Launch, create_app

PROMISED = set(Path(__file__).with_name("surface.txt").read_text("utf-8").splitlines())
# They are the same in whichever document they stand.
SHARED_PARTS = {key: f"PLAN.{key}" for key in ("settings", "flows", "warnings")} | {"statement": "STATEMENT"}
TWO_MODES = "from,to,mode,km,unit_cost\nA,X,road,100,5\nA,X,rail,100,9"


def arguments(name, function):
    yield f"python {name}"
    parameters = [each for each in inspect.signature(function).parameters.values() if each.name != "self"]
    for place, parameter in enumerate(parameters):
        if not parameter.name.startswith("_"):
            where = "keyword" if parameter.kind == parameter.KEYWORD_ONLY else f"place {place}"
            default = "" if parameter.default is parameter.empty else f" = {parameter.default!r}"
            yield f"python {name}({parameter.name}{default}) {where}"


def python_names():
    for name in gt.__all__:
        value = getattr(gt, name)
        if not inspect.isclass(value) or name in ("Network", "Rules", "Tariff", "Vehicle"):
            yield from arguments(name, value)
        if inspect.isclass(value):
            yield f"python {name}"
            fields = (
                [field.name for field in dataclasses.fields(value)] if dataclasses.is_dataclass(value) else []
            )
            ours = [each for each in value.__mro__ if each.__module__.startswith("geotransport")]
            for member in {*(member for each in ours for member in vars(each)), *fields}:
                if member.startswith("_"):
                    continue
                if callable(found := getattr(value, member, None)) and inspect.isroutine(found):
                    yield from arguments(f"{name}.{member}", found)
                else:
                    yield f"python {name}.{member}"


def flags():
    for command, parser in build_parser()._subparsers._group_actions[0].choices.items():
        for action in parser._actions:
            if action.help != "==SUPPRESS==":
                yield f"flag {command} {(action.option_strings or [action.dest])[-1]}"


def keys(value, path):
    if isinstance(value, list):
        for item in value:
            yield from keys(item, path)
    elif isinstance(value, dict):
        is_plan = {"status", "totals", "flows"} <= value.keys()
        for key, item in value.items():
            here = f"{'PLAN' if is_plan else path}.{key}"
            yield f"json {here}"
            yield from keys(item, SHARED_PARTS.get(key, here))


def routes():
    description = create_app(Launch()).openapi()
    for path, methods in description["paths"].items():
        for method, route in methods.items():
            yield f"route {method.upper()} {path}"
            yield from (
                f"route {method.upper()} {path}?{each['name']}" for each in route.get("parameters", ())
            )
    for name, schema in description["components"]["schemas"].items():
        for key in schema.get("properties", {}).keys() - {"view"}:
            # Some versions of FastAPI describe a model twice, as it comes in and as it goes out.
            yield f"route {name.removesuffix('-Input').removesuffix('-Output')}.{key}"


@pytest.fixture
def documents(cli, examples, write_csv):
    lines = [
        f"2026-01-{day:02},Plant,Shop {day % 3},{day * 10},{day % 3 * 50 + 20},{day + 30}"
        for day in range(1, 21)
    ]
    history = write_csv("\n".join(["date,from,to,kg,km,freight", *lines, "2026-01-21,Plant,Shop 1,-5,70,"]))
    saved = Path(__file__).with_name("format1")
    runs = {
        "solve": [saved / "plan.json"],
        "methods": [examples / "case-study/costs.csv"],
        "depots": [
            examples / "poland/towns.csv",
            "--anywhere",
            "--supply",
            9,
            "--choose",
            2,
            "--draws",
            2,
            "--min-population",
            3e5,
        ],
        "tradeoff": [saved / "plan.json", "--max-points", 2],
        "scenarios": [saved / "schema-1.toml"],
        "geocode": [examples / "poland/towns.csv"],
        "matrix": [examples / "poland/towns.csv"],
        "cache": [],
        "price": [history, write_csv("price,per\n0.2,kg")],
        "calibrate": [history],
    }
    found = {command: cli(command, *arguments, "--json").json for command, arguments in runs.items()}
    # What the cache holds depends on the tests that ran before.
    found["cache"]["entries"] = None
    found["solve"] = [found["solve"], cli("solve", history, "--ranges", "--draws", 2, "--json").json]
    seasons = examples / "seasons/sites.csv", "--periods", "--service", "0%@90km", "--json"
    found["solve"].append(cli("solve", *seasons).json)
    siting = (
        "--anywhere",
        "--min-population",
        9e5,
        "--objective",
        "farthest",
        "--service",
        "0%@90km",
        "--json",
    )
    customers = write_csv("name,lat,lon,demand\nA,52,21,1\nB,50,20,1\nC,53,21,1")
    found["depots"] = [found["depots"], cli("depots", customers, *siting).json]
    shops = write_csv(
        "name,lat,lon,product,supply,demand,shipment_units,candidate\n"
        "P,52,21,ale,3,,,yes\nQ,52,20,gin,9,,,\nA,52.1,21,ale,,4,2,\nA,52.1,21,gin,,2,1,"
    )
    found["rounds"] = cli("rounds", shops, "--capacity", 9, "--roads", "straight", "--json").json
    found["depots"].append(cli("depots", *seasons).json)
    later = saved.with_name("format2")
    found["solve"] += [
        cli("solve", later / f"{name}.toml", "--json").json for name in ("seasons", "rail", "miles")
    ]
    found["depots"] += [cli("depots", later / name, "--json").json for name in ("siting.toml", "vans.toml")]
    modes = write_csv("name,supply,demand\nA,2,\nX,,2"), write_csv(TWO_MODES)
    found["tradeoff"] = [found["tradeoff"], cli("tradeoff", *modes, "--unit-kg", 1000, "--json").json]
    return found


def test_the_public_surface_is_what_was_promised(documents, tmp_path):
    surface = {*python_names(), *flags(), *routes()}
    surface |= {key for command, document in documents.items() for key in keys(document, command)}
    (tmp_path / "surface.txt").write_text("\n".join(sorted(surface)) + "\n", "utf-8")
    assert sorted(PROMISED - surface) == [], "A promise is broken."
    assert sorted(surface - PROMISED) == [], (
        f"Make these private, or promise them: see {tmp_path}/surface.txt."
    )
