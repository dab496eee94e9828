"""the cost-CO2 front"""

from argparse import ArgumentParser, Namespace

from geotransport.cli import outputs
from geotransport.cli.options import add_shared

_FILES = ("front.png", "front.csv", "front.json", "ends.png")


def configure(parser: ArgumentParser) -> None:
    add_shared(parser, writes=", ".join(_FILES))
    parser.add_argument(
        "--max-points", type=int, default=50, metavar="N", help="a longer front gives a spread (default 50)"
    )
    outputs.add_picture_options(parser)


def run(args: Namespace) -> None:
    from geotransport.api.front import pareto_front
    from geotransport.cli import console, loading

    style, network = outputs.style_of(args), loading.load_network(args, _FILES if args.out else ())
    with console.step("Tracing the front"):
        front = pareto_front(network, max_points=args.max_points, time_limit_s=args.time_limit)
    console.show(front.to_dict() if args.json else str(front))
    console.warn(front._front.with_most_modes.warnings)
    if args.out:
        loading.save_results(dict.fromkeys(_FILES, front), style, args)
