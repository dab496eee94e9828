"""what each name was matched to"""

from argparse import ArgumentParser, Namespace

from geotransport.cli.options import add_shared


def configure(parser: ArgumentParser) -> None:
    add_shared(
        parser,
        writes="geocoded.csv, the sheet with coordinates,",
        takes=["reading", "your terms"],
        without=["unit_name"],
        because="geocode only finds places",
    )


def run(args: Namespace) -> None:
    from geotransport.api.lookups import FoundPlaces
    from geotransport.cli import console, loading

    loading.check_files(args, ["geocoded.csv"] if args.out else [])
    with console.step("Finding towns"):
        places = FoundPlaces(args.inputs, loading.options_of(args))
    loading.tell_notes(places.notes)
    console.show(places.to_dict() if args.json else str(places))
    console.warn(places.warnings)
    if args.out:
        loading.save_table("geocoded", places.table(), args)
