"""delivery rounds that call on several recipients and return"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING

from geotransport.cli import outputs
from geotransport.cli.options import add_flag, add_shared, as_flag
from geotransport.errors import Fault, InputError
from geotransport.model.options import PERIODS, ROUNDS, given, names_in

if TYPE_CHECKING:
    from geotransport.api.formats import Style
    from geotransport.api.network import Network
    from geotransport.api.output import Result
    from geotransport.api.rounds import RoundPlan

_FILES = ("map.png", "rounds.geojson", "rounds.csv", "stops.csv", "sheets.html", "report.html")
_IN_PLACE_OF = {
    "plan.gpkg": "rounds.gpkg",
    "plan.xlsx": "rounds.xlsx",
    "sites.geojson": "stops.geojson",
    "flows.geojson": "lines.geojson",
}
_DETAILS: dict[str, dict[str, str]] = {
    "stops.csv": {"layer": "sites"},
    "stops.geojson": {"layer": "sites"},
    "lines.geojson": {"layer": "flows"},
    "sheets.html": {"figure": "sheets"},
}


def add_options(parser: ArgumentParser, *more: str) -> None:
    group = parser.add_argument_group(ROUNDS)
    for name in (*names_in(ROUNDS), *more):
        add_flag(group, name)


def configure(parser: ArgumentParser) -> None:
    add_options(parser, "seed")
    because = "rounds go by days, which a history or shipment_units give"
    add_shared(parser, writes=", ".join([*_FILES, "rounds.json"]), without=[PERIODS], because=because)
    outputs.add_plan_file_options(parser, [_IN_PLACE_OF[name] for name in outputs.LAYER_FILES])


def file_names(args: Namespace, document: str) -> list[str]:
    """Checked before the work starts."""
    more = [
        _IN_PLACE_OF.get(name, name) for name in outputs.plan_files(args) if name not in outputs.PLAN_FILES
    ]
    unfit = {
        as_flag("format", "graphml"): "plan.graphml" in more and "a round is no arc of a graph",
        as_flag("color_by"): args.color_by and "each round has a colour of its own",
        as_flag("current"): args.current and "today's flows do not tell today's rounds",
    }
    if faults := [
        Fault("option-unused", f"Rounds take no {n}: {why}.", "Leave it out.")
        for n, why in unfit.items()
        if why
    ]:
        raise InputError(faults)
    return list(dict.fromkeys([*_FILES, document, *more, *["rounds.xlsx"] * args.excel])) if args.out else []


def load_network(args: Namespace, names: Iterable[str]) -> Network:
    from geotransport.cli import loading
    from geotransport.model.extras import require

    require("rounds", "pyvrp")
    return loading.load_network(args, names, drives_hops=True)


def save(result: Result, plan: RoundPlan, names: list[str], style: Style, args: Namespace) -> None:
    from geotransport.api.output import result_bytes
    from geotransport.cli import console, loading
    from geotransport.io.csv_file import csv_bytes
    from geotransport.model.progress import track

    if not plan._found.plan.problem.sites.is_located.all():
        names = [name for name in names if not name.startswith("map.")]
        console.tell("note: There is no map, since some sites have no position.")
    files = {
        args.out / name: result_bytes(result, args.out / name, replace(style, **_DETAILS.get(name, {})))  # type: ignore[arg-type]
        for name in track(names, "Drawing and writing")
    }
    files |= {
        args.out / f"{name}.csv": csv_bytes(table) for name, table in loading.left_out(args.history).items()
    }
    loading.save(files, args)


def run(args: Namespace) -> None:
    from geotransport.api.rounds import plan_rounds
    from geotransport.cli import console

    style, names = outputs.style_of(args), file_names(args, "rounds.json")
    network = load_network(args, names)
    request = given({name: getattr(args, name) for name in (*names_in(ROUNDS), "seed")})
    with console.step("Measuring and routing"):
        plan = plan_rounds(network, **request, time_limit_s=args.time_limit)
    console.show(plan.to_dict() if args.json else str(plan))
    console.warn(plan.warnings)
    if names:
        save(plan, plan, names, style, args)
