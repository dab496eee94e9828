"""what a new depot would save, which to open, and where is best"""

import math
from argparse import ArgumentParser, ArgumentTypeError, Namespace

from geotransport.cli import draws, outputs, rounds
from geotransport.cli.options import add_flag, add_shared
from geotransport.errors import Fault, InputError
from geotransport.model.checks import UNLIMITED
from geotransport.model.options import DEPOTS, ROUNDS, given, names_in

_STUDY_FILES = ("depots.json", "ranking.csv", "comparison.png", "changes.csv")


def configure(parser: ArgumentParser) -> None:
    group = parser.add_argument_group(DEPOTS)
    for name in names_in(DEPOTS):
        add_flag(group, name, **({"type": _addition} if name == "add" else {}))
    add_shared(parser, writes="the new plan's files, both maps, the ranking and the charts")
    outputs.add_statement_option(parser, "the new plan's tonne-km and CO₂; with --out, co2.csv and co2.html")
    rounds.add_options(parser)
    draws.add_options(parser)
    outputs.add_plan_file_options(parser)
    outputs.add_wall_map_option(parser)


def _addition(text: str) -> tuple[str, float | None]:
    town, mark, supply = text.rpartition("=")
    try:
        return (
            (town, math.inf if supply.strip().lower() == UNLIMITED else float(supply))
            if mark
            else (text, None)
        )
    except ValueError:
        raise ArgumentTypeError(f"{supply!r} is not a supply; write TOWN=SUPPLY, as in Łódź=60") from None


def run(args: Namespace) -> None:
    from geotransport.api.comparison import DRAW_OPTIONS, compare
    from geotransport.api.depots import locate_depots, questions_in
    from geotransport.api.output import Result, figure_names
    from geotransport.cli import console, loading

    style, files = outputs.style_of(args), outputs.plan_files(args)
    if questions_in(vars(args), args.time_limit)[0]:
        if args.statement:
            cause = "--statement goes by each lane's tonne-km, and --rounds has no lanes to recipients."
            raise InputError(Fault("rival-options", cause, "Leave it out: each round has its own CO₂."))
        if args.wall_map:
            cause = "A wall map shows lanes, and --rounds has none."
            raise InputError(Fault("rival-options", cause, "Give --format pdf and --size 841x594mm instead."))
        files = rounds.file_names(args, "depots.json")
        network = rounds.load_network(args, files)
    else:
        network = loading.load_network(args, files and [*files, *_STUDY_FILES])
    request = given({name: getattr(args, name) for name in (*names_in(DEPOTS, ROUNDS), *DRAW_OPTIONS)})
    with console.step("Measuring and solving"), draws.resumable(args):
        result = locate_depots(network, **request, time_limit_s=args.time_limit)
        statement = result.after.statement() if args.statement else None
        stated = {"statement": statement.to_dict()} if statement else {}
        shown = result.to_dict() | stated if args.json else str(result) + f"\n\n{statement}" * bool(stated)
    draws.tell_reused(result)
    console.show(shown)
    console.warn(result.after.warnings)
    if files and result.rounds:
        rounds.save(result, result.rounds, files, style, args)
    if not files or result.rounds:
        return

    names = ["report.html", "depots.json", *figure_names(result)]
    if len(result.ranking):
        names.append("ranking.csv")
    results: dict[str, Result] = dict.fromkeys(names, result)
    results |= dict.fromkeys(("co2.csv", "co2.html"), statement) if statement else {}
    if result.before is not None:
        results |= {"comparison.png": result, "changes.csv": compare(result.before, result.after)}
    loading.save_results(dict.fromkeys(files, result.after) | results, style, args)
