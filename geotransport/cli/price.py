"""what a rate card charges for each shipment of a history, and their CO₂"""

from argparse import ArgumentParser, Namespace

from geotransport.cli import outputs
from geotransport.cli.options import add_shared
from geotransport.model.options import DISTANCES, PRICES, READING, TERMS, VEHICLE

_FILES, _STATEMENT_FILES = ("charges.csv", "charges.json"), ("co2.csv", "co2.html")
_UNUSED = (
    "headroom",
    "max_left_out",
    "other_lanes",
    "pace",
    "rate",
    "truck_rate",
    "inbound_rate",
    "carbon_price",
)


def configure(parser: ArgumentParser) -> None:
    add_shared(
        parser,
        writes=", ".join((*_FILES, *_STATEMENT_FILES)),
        takes=[READING, TERMS, DISTANCES, PRICES, VEHICLE],
        without=[*_UNUSED, "maximise", "emissions"],
        because="price charges the shipments as they were",
    )
    outputs.add_statement_option(parser, "print the whole statement of CO₂, for which no rate card is needed")


def run(args: Namespace) -> None:
    from geotransport.api.formats import Style
    from geotransport.api.history import audit_of
    from geotransport.api.output import Result
    from geotransport.cli import console, loading

    loading.check_files(args, (*_FILES, *_STATEMENT_FILES) if args.out else ())
    with console.step("Reading and charging the shipments"):
        audit = audit_of(args.inputs, loading.options_of(args))
    loading.tell_notes(audit._audit.notes)
    texts = [audit] * bool(len(audit._audit.card)) + [audit.statement()] * bool(args.statement)
    console.show(audit.to_dict() if args.json else "\n\n".join(map(str, texts)))
    console.warn(audit.warnings)
    if args.out:
        results: dict[str, Result] = dict.fromkeys(_FILES, audit)
        results |= dict.fromkeys(_STATEMENT_FILES, audit.statement())
        loading.save_results(results, Style(), args, loading.left_out(audit._history))
