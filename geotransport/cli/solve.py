"""the optimal plan, its map and its totals"""

from argparse import ArgumentParser, Namespace

from geotransport.cli import draws, outputs
from geotransport.cli.options import add_shared
from geotransport.errors import Fault, InputError
from geotransport.model.methods import METHODS

_COMPARISON_FILES = ("comparison.png", "changes.csv", "report.html", "plan.json")


def configure(parser: ArgumentParser) -> None:
    add_shared(parser, writes=", ".join(outputs.PLAN_FILES))
    parser.add_argument(
        "--method", choices=METHODS, default="exact", help="a classic method gives its starting plan"
    )
    parser.add_argument(
        "--ranges",
        action="store_true",
        default=None,
        help="how far each lane's unit cost can move before the plan should change; with --out, ranges.csv",
    )
    outputs.add_statement_option(
        parser, "tonne-km and CO₂ by mode, leg, site, product and recipient; with --out, co2.csv and co2.html"
    )
    draws.add_options(parser)
    outputs.add_plan_file_options(parser)
    outputs.add_wall_map_option(parser)


def run(args: Namespace) -> None:
    from geotransport.api.comparison import compare, current_plan, draws_asked, with_draws
    from geotransport.api.output import Result, figure_names
    from geotransport.api.plan import solve
    from geotransport.cli import console, loading
    from geotransport.io.tables import records
    from geotransport.planning.ranges import require_ranges
    from geotransport.render.grid import sections_text
    from geotransport.render.history import bridge_lines
    from geotransport.render.ranges import ranges_text

    style, files = outputs.style_of(args), outputs.plan_files(args)
    repeats = draws_asked(vars(args), args.time_limit)
    network = loading.load_network(args, [*files, "ranges.csv"] if files and args.ranges else files)
    if repeats and network._problem.draft.current is None:
        cause = "--draws tells how sure a saving is, and there are no flows to save against."
        raise InputError(
            Fault("option-lacking", cause, "Give today's with --current FILE, or a shipment history.")
        )
    if args.ranges:
        require_ranges(network._problem, args.method)
    with console.step("Solving"), draws.resumable(args):
        plan = solve(network, method=args.method, time_limit_s=args.time_limit)
        current = current_plan(network)
        comparison = with_draws(compare(current, plan), repeats) if current else None
        tables = {"ranges": plan._range_table()} if args.ranges else {}
    statement = plan.statement() if args.statement else None
    draws.tell_reused(comparison)
    if args.json:
        document = (comparison or plan).to_dict() | {key: records(table) for key, table in tables.items()}
        console.show(document | ({"statement": statement.to_dict()} if statement else {}))
    else:
        bridge = bridge_lines(comparison._bridge if comparison else None, network.tariff.currency)
        how_sure, differences = comparison._texts() if comparison else ("", "")
        print(sections_text(bridge, [how_sure], [str(plan)], [differences]))
        if args.ranges:
            print(f"\n{ranges_text(plan._outcome, plan._ranges)}")
        if statement:
            print(f"\n{statement}")
    console.warn(plan.warnings)
    if files:
        compared: dict[str, Result] = dict.fromkeys(_COMPARISON_FILES, comparison) if comparison else {}
        compared |= dict.fromkeys(figure_names(plan), plan)
        compared |= dict.fromkeys(figure_names(comparison), comparison) if comparison else {}
        compared |= dict.fromkeys(("co2.csv", "co2.html"), statement) if statement else {}
        loading.save_results(dict.fromkeys(files, plan) | compared, style, args, tables)
