"""write an example's input files, or list the examples"""

import shlex
from argparse import ArgumentParser, Namespace
from pathlib import Path

from geotransport.errors import Fault, InputError

EXAMPLES = {
    "poland": "14 Polish towns by name: the case study's suppliers, and recipients whose towns are inferred",
    "case-study": "the 8 × 6 cost table of Szkutnik-Rogoż et al., Energies 14(21), 7010, 2021",
    "europe": "about 300 real towns across Europe, with made-up quantities",
    "distributor": "a made-up company's year of shipments by postcode, with two plants, two depots and a rate card",
    "intermodal": "two made-up works that ship tonnes across Europe by road, or by rail and sea through terminals",
    "seasons": "a made-up bottler's truckloads by month, with a summer peak that decides between two depots",
    "wholesaler": "a made-up drinks wholesaler's week: vans, 60 customers in Yorkshire, and five sites for a depot",
    "usa": "about 5,000 real towns across the USA, with made-up quantities",
}
_SOLVE = "solve towns.csv --out result"
_SEASONS = "sites.csv --rate 0.2 --inbound-rate 0.07 --periods"
_INTERMODAL = "sites.csv rates.csv --unit-kg 1000 --vehicle articulated"
_NEXT = {
    "poland": [_SOLVE, "scenarios study.toml --out study"],
    "case-study": ["solve costs.csv --out result"],
    "distributor": [
        "depots shipments.csv rates.csv --anywhere --choose 2 --min-population 100000 --out study",
        "price shipments.csv rates.csv",
    ],
    "intermodal": [f"solve {_INTERMODAL} --out result", f"tradeoff {_INTERMODAL} --out study"],
    "seasons": [f"depots {_SEASONS} --choose 1 --out result"],
    "wholesaler": ["rounds vans.toml --out result", "depots vans.toml depots.csv --rounds --out study"],
}
"""Each writes to a folder of its own, where no earlier plan's files lie."""


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("name", nargs="?", metavar="NAME", choices=EXAMPLES, help=", ".join(EXAMPLES))
    parser.add_argument(
        "--out", type=Path, default=Path(), metavar="DIR", help="where to write (default: here)"
    )


def run(args: Namespace) -> None:
    from geotransport.geo.resources import data_path
    from geotransport.io.files import write_files

    if args.name is None:
        print("\n".join(f"{name:<12}{about}" for name, about in EXAMPLES.items()))
        return
    sources = sorted(data_path(f"examples/{args.name}").iterdir())
    files = {args.out / source.name: source.read_bytes() for source in sources}
    if taken := [path for path, content in files.items() if path.is_file() and path.read_bytes() != content]:
        cause, remedy = "{} exists and may hold your work.", "Name another folder with --out."
        raise InputError(Fault("cannot-write", cause.format(path), remedy) for path in taken)
    write_files(files)
    print(f"{args.name}: {EXAMPLES[args.name]}.")
    for lead, command in zip(("Next", "Then"), _NEXT.get(args.name, [_SOLVE]), strict=False):
        words = (str(args.out / word) if args.out / word in files else word for word in command.split())
        print(f"{lead}: geotransport {shlex.join(words)}")
