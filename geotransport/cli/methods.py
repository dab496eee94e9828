"""the four classic starts, each improved by potentials"""

from argparse import ArgumentParser, Namespace

from geotransport.cli import outputs
from geotransport.cli.options import add_shared
from geotransport.errors import Fault, InputError
from geotransport.model import terms


def configure(parser: ArgumentParser) -> None:
    add_shared(
        parser,
        writes="the figures, methods.csv and methods.json",
        without=["integer rules"],
        because="the classic methods work on a plain table of costs, and always run to their end",
    )
    parser.add_argument(
        "--steps", action="store_true", help="show the working; with --out, also as steps.html and steps.tex"
    )
    outputs.add_picture_options(parser)


def run(args: Namespace) -> None:
    from geotransport.api.methods import compare_methods
    from geotransport.api.output import figure_names
    from geotransport.cli import console, loading

    style = outputs.style_of(args)
    if args.steps and args.json and not args.out:
        cause = "--json prints nothing but the document, so --steps needs --out DIR for its files."
        raise InputError(Fault("option-lacking", cause))
    network = loading.load_network(args, ["methods.json"] if args.out else [])
    with console.step("Solving"):
        comparison = compare_methods(network)
    if args.json:
        console.show(comparison.to_dict())
    else:
        print(f"{comparison.working()}\n\n{comparison}" if args.steps else comparison)
    console.warn(comparison.warnings)
    if comparison.plan.co2_kg is None:
        console.tell(
            terms.say(
                "note: Without km there is no distance or CO₂. --emissions per-lane counts them as the case study does."
            )
        )
    if args.out:
        names = ["methods.csv", "methods.json", *(["steps.html", "steps.tex"] if args.steps else [])]
        loading.save_results(dict.fromkeys((*names, *figure_names(comparison)), comparison), style, args)
