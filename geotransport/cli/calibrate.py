"""fit a rate card to the freight of a shipment history"""

from argparse import ArgumentParser, Namespace

from geotransport.cli.options import add_shared
from geotransport.model.options import DISTANCES, PRICES, READING, TERMS, VEHICLE

_FILES = ("rates.csv", "report.html", "calibration.json")
_UNUSED = (
    "pace",
    "rate",
    "inbound_rate",
    "carbon_price",
    "fuel_surcharge",
    "maximise",
    "emissions",
    "return_empty",
    "load_factor",
    "empty_running",
    "factors",
)


def configure(parser: ArgumentParser) -> None:
    add_shared(
        parser,
        writes="rates.csv, sites.csv, today.csv, study.toml and report.html",
        takes=[READING, TERMS, DISTANCES, PRICES, VEHICLE],
        without=_UNUSED,
        because="calibrate only fits the freight that was paid",
    )


def run(args: Namespace) -> None:
    from geotransport.api.formats import Style
    from geotransport.api.history import calibration_of
    from geotransport.cli import console, loading

    loading.check_files(args, (*_FILES, "sites.csv", "today.csv", "study.toml") if args.out else ())
    with console.step("Reading the shipments and fitting a tariff"):
        calibration = calibration_of(args.inputs, loading.options_of(args))
    loading.tell_notes(calibration._found.draft.notes)
    console.show(calibration.to_dict() if args.json else str(calibration))
    console.warn(calibration.warnings)
    if args.out:
        tables, study = calibration._study()
        others = tables | loading.left_out(calibration._history)
        loading.save_results(
            dict.fromkeys(_FILES, calibration), Style(), args, others, {"study.toml": study.encode()}
        )
