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
    tables = [str(path) for path in files if path.suffix == ".csv"]
    if (history := args.out / "shipments.csv") in files:
        print(f"Next: geotransport depots {shlex.quote(str(history))} --anywhere --choose 2 --out study")
        print(f"Then: geotransport price {shlex.join(tables[::-1])}")
        return
    if args.name == "seasons":
        given = f"{shlex.join(tables)} --choose 1 --rate 0.2 --inbound-rate 0.07"
        print(
            f"Next: geotransport depots {given} --periods --out result\nThen, pooled: geotransport depots {given}"
        )
        return
    if (vans := args.out / "vans.toml") in files:
        print(f"Next: geotransport rounds {shlex.quote(str(vans))} --out result")
        print(f"Then: geotransport depots {shlex.join([str(vans), tables[-1]])} --rounds --out study")
        return
    if args.name == "intermodal":
        given = f"{shlex.join(tables[::-1])} --unit-kg 1000 --vehicle articulated"
        print(
            f"Next: geotransport solve {given} --out result\nThen: geotransport tradeoff {given} --out result"
        )
        return
    print(f"Next: geotransport solve {shlex.join(tables)} --out result")
    if (study := args.out / "study.toml") in files:
        print(f"Then: geotransport scenarios {shlex.quote(str(study))} --out result")
