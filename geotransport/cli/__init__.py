"""The command line: a thin layer over the Python API, with one module a command.

Modules here import the API inside `run`, so that `--help` stays instant.
"""

import argparse
import gc
import os
import re
import sys
from collections.abc import Sequence

from geotransport import __version__
from geotransport.cli import (
    cache,
    calibrate,
    depots,
    example,
    geocode,
    matrix,
    methods,
    price,
    rounds,
    scenarios,
    serve,
    solve,
    tradeoff,
)
from geotransport.cli.options import as_flag
from geotransport.errors import Fault, GeotransportError, InfeasibleError, InputError
from geotransport.model import terms
from geotransport.model.options import Terms, worded_by

_COMMANDS = (
    example,
    solve,
    serve,
    methods,
    depots,
    rounds,
    tradeoff,
    scenarios,
    calibrate,
    price,
    geocode,
    matrix,
    cache,
)


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="geotransport",
        description="From a spreadsheet of towns to a proven-cheapest distribution plan and its map.",
        epilog="Start with: geotransport example poland && geotransport solve towns.csv --out result",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", dest="command", required=True)
    for module in _COMMANDS:
        name = module.__name__.rpartition(".")[2]
        command = commands.add_parser(
            name, help=module.__doc__, description=module.__doc__, allow_abbrev=False
        )
        module.configure(command)
        command.set_defaults(run=module.run)
    return parser


def _with_southern_places(argv: Sequence[str]) -> list[str]:
    """argparse would take the latitude in `--add -33.9,18.4=60` for an option."""
    joined: list[str] = []
    for word in argv:
        if joined[-1:] == ["--add"] and re.match(r"-\d", word):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined


def main(argv: Sequence[str] | None = None) -> int:
    """Returns the exit status: 0 done, 2 bad input, 3 no plan obeys the rules, 1 anything else."""
    args = build_parser().parse_args(_with_southern_places(sys.argv[1:] if argv is None else argv))
    from geotransport.cli import console

    try:
        with console.attached(), worded_by(as_flag), terms.used(Terms()):
            if getattr(args, "excel", None) and args.out is None:
                raise InputError(Fault("option-lacking", "--excel writes workbooks, so it needs --out DIR."))
            if getattr(args, "inputs", None):
                from geotransport.cli.loading import unfold_scenario_file

                unfold_scenario_file(args)
            args.run(args)
            sys.stdout.flush()
    except GeotransportError as error:
        console.tell(f"error: {error}")
        return 2 if isinstance(error, InputError) else 3 if isinstance(error, InfeasibleError) else 1
    except MemoryError:
        console.tell("error: The memory ran out. List only the lanes that matter, or split the network.")
        return 1
    except KeyboardInterrupt:
        console.tell("Interrupted.")
        return 1
    except BrokenPipeError:
        # The reader, such as `head`, has seen enough. Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    return 0


def run_program() -> int:
    """`main`, in a process of its own. A small job would spend a sixth of its time collecting no garbage."""
    gc.set_threshold(10_000)
    status = main()
    gc.freeze()  # Python would search all the libraries' objects again on its way out.
    return status
