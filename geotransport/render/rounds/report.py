"""One page on a plan of rounds, and on the depots that were chosen by them."""

import base64
from collections.abc import Sequence

from geotransport.model import terms
from geotransport.model.notices import amount
from geotransport.render import wording
from geotransport.render.findings import TitledTable
from geotransport.render.pages import page_text
from geotransport.render.pictures import Look
from geotransport.render.report.listings import titled_listing
from geotransport.render.rounds import words
from geotransport.render.rounds.round_map import map_bytes
from geotransport.studies.rounds.study import RoundFindings

_MOST_LISTED = 500


def report_bytes(
    found: RoundFindings, title: str | None, remarks: Sequence[str] = (), tables: Sequence[TitledTable] = ()
) -> bytes:
    """`remarks` and `tables` are those of a study of depots, and come first."""
    delivery, totals, day = found.delivery, found.plan.totals, words.shown_day(found.delivery)
    has_map = bool(found.plan.problem.sites.is_located.all())
    picture = map_bytes(found, day, Look(title="", dpi=150), "png") if has_map else b""
    numbers = [*range(len(delivery.rounds))]
    if len(numbers) > _MOST_LISTED:
        numbers = [number for number in numbers if delivery.rounds[number].day == day][:_MOST_LISTED]
    own = [words.comparison_table(found), words.bases_table(delivery)]
    own.append(words.rounds_table(delivery, numbers, most_named=30))
    weight, _, unit = words.co2(totals.co2_kg).partition(" ")
    about = "" if delivery.days.is_whole else "an estimate, from a sample of days"
    figures = [
        (
            "Cost",
            wording.figure(totals.cost),
            words.currency_of(delivery),
            words.other_costs(delivery) or about,
        ),
        ("Rounds", f"{delivery.count:,.0f}", "", f"{terms.units(totals.units)} delivered"),
        (
            "Driven on them",
            words.driven(delivery.total("km")),
            terms.symbol(),
            "an estimate" * words.has_estimated_km(delivery),
        ),
        ("CO₂", weight, unit, "tank to wheel"),
        *[("Unmet", amount(totals.unmet), terms.say("units"), "")] * bool(totals.unmet),
    ]
    return page_text(
        "rounds/report.html",
        title=title or ("Depots, priced by their rounds" if remarks else "Delivery rounds"),
        remarks=[*(remarks or [words.delivery_sentence(delivery)]), words.saving_sentence(found)],
        figures=figures,
        basis=" ".join([words.days_sentence(delivery), words.NOT_PROVEN]),
        warnings=found.warnings,
        picture=base64.b64encode(picture).decode(),
        tables=[(each.title, titled_listing(each, at, "rounds")) for at, each in enumerate([*tables, *own])],
        left_out=len(delivery.rounds) - len(numbers),
        assumptions=words.assumptions(delivery),
    ).encode()
