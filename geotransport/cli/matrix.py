"""the distance table"""

from argparse import ArgumentParser, Namespace

from geotransport.cli.options import add_shared


def configure(parser: ArgumentParser) -> None:
    add_shared(
        parser,
        writes="lanes.csv, which repeats the study anywhere,",
        takes=["reading", "periods", "distances", "your terms"],
        because="matrix only measures distances, and needs no rate card",
    )


def run(args: Namespace) -> None:
    from geotransport.api.lookups import DistanceTable
    from geotransport.cli import console, loading

    distances = DistanceTable(loading.load_network(args, ["lanes.csv"] if args.out else []))
    console.show(distances.to_dict() if args.json else str(distances))
    console.warn(distances.warnings)
    if args.out:
        loading.save_table("lanes", distances.table(), args)
