"""A plan against the one before it."""

import math
from collections.abc import Callable
from dataclasses import asdict, dataclass

from geotransport.model import terms
from geotransport.model.changes import LaneChange, labels_by_id, lane_changes
from geotransport.model.notices import Notice, amount, counted
from geotransport.model.outcome import Outcome
from geotransport.render.grid import UNKNOWN, cells
from geotransport.render.report.listings import Listing, ListingColumn
from geotransport.render.report.selection import MOST_LANES
from geotransport.render.savings import verdict
from geotransport.render.wording import by_mode, figure, mode_phrase, modes_shown
from geotransport.studies.savings.saving import Saving

Style = Callable[[float], str]
Measure = tuple[float | None, Style]


@dataclass(frozen=True)
class BeforeAndAfter:
    lead: str
    totals: Listing
    lanes_lead: str
    lanes: Listing
    violations: tuple[Notice, ...]
    """The rules that the earlier plan breaks."""


def compare(before: Outcome, after: Outcome, saving: Saving) -> BeforeAndAfter:
    changes = lane_changes(before, after)
    lanes = _lanes(changes, labels_by_id(before, after))
    return BeforeAndAfter(
        _lead(before, after, saving),
        _totals(before, after),
        _lanes_lead(changes) + " Each is summed over the periods." * bool(after.problem.periods),
        lanes,
        before.violations,
    )


def _lead(before: Outcome, after: Outcome, saving: Saving) -> str:
    sentences = [verdict("The plan", saving, after.problem.settings.tariff.currency)]
    if saving.caveats or not _is_same(before.totals.units, after.totals.units):
        sentences.append("The totals below are as they stand, and are not like for like.")
    if before.status == "infeasible":
        sentences.append("The earlier plan breaks the rules.")
    return " ".join(sentences)


def _measures(outcome: Outcome, modes: list[str]) -> dict[str, Measure]:
    totals, currency = outcome.totals, outcome.problem.settings.tariff.currency
    parts = asdict(totals.costs).items()
    return {
        f"Cost, {currency}": (totals.cost, figure),
        **{f"of which {name}, {currency}": (cost, figure) for name, cost in parts if name != "transport"},
        terms.say("Units delivered"): (totals.units, amount),
        terms.say("Units unmet"): (totals.unmet, amount),
        terms.say("Vehicle-km"): (totals.vehicle_km, terms.far),
        "Fuel, L": (totals.fuel_l, terms.estimate),
        "CO₂, kg": (totals.co2_kg, terms.estimate),
        **{
            f"{title} {mode_phrase(mode)}{unit}": (by_mode(outcome, mode, name), style)
            for name, title, unit, style in (
                ("co2_kg", "of which", ", kg", terms.estimate),
                ("tonne_km", terms.say("Tonne-km"), "", terms.far),
            )
            for mode in modes
        },
        "Lanes in use": (len(outcome.flows), amount),
    }


def _totals(before: Outcome, after: Outcome) -> Listing:
    earlier, later = (_measures(plan, modes_shown(before, after)) for plan in (before, after))
    rows = []
    for name, (_, style) in (later | earlier).items():
        old, new = (measures.get(name, (None, style))[0] for measures in (earlier, later))
        if old or new:
            rows.append((name, *cells([old, new], style), *_difference(old, new, style)))
    headings = ("Total", "Before", "After", "Difference", "%")
    columns = [
        ListingColumn(heading, [row[at] for row in rows], at == 0) for at, heading in enumerate(headings)
    ]
    return Listing("totals", columns)


def _difference(old: float | None, new: float | None, style: Style) -> tuple[str, str]:
    if old is None or new is None:
        return UNKNOWN, UNKNOWN
    if _is_same(old, new):
        return "0", "0"
    return _signed(new - old, style), _signed(
        100 * (new - old) / abs(old), "{:,.1f}".format
    ) if old else UNKNOWN


def _lanes_lead(changes: list[LaneChange]) -> str:
    if not changes:
        return "No lane changes."
    new, dropped = sum(not lane.before for lane in changes), sum(not lane.after for lane in changes)
    return (
        f"Of {counted(len(changes), 'lane')} with a change: {new:,} new, {dropped:,} dropped, "
        f"and {len(changes) - new - dropped:,} with another load."
    )


def _lanes(changes: list[LaneChange], labels: dict[str, str]) -> Listing:
    shown = changes[:MOST_LANES]
    columns = [
        ListingColumn("From", [labels[lane.origin] for lane in shown], is_text=True),
        ListingColumn("To", [labels[lane.destination] + lane.how for lane in shown], is_text=True),
        ListingColumn(terms.say("Units before"), [amount(lane.before) for lane in shown]),
        ListingColumn("After", [amount(lane.after) for lane in shown]),
        ListingColumn("Difference", [_signed(lane.after - lane.before, amount) for lane in shown]),
    ]
    left_out = f"These are the largest {len(shown):,} of {len(changes):,} changes."
    return Listing("changes", columns, left_out if len(shown) < len(changes) else "")


def _signed(value: float, style: Style) -> str:
    return ("+" if value > 0 else "−") + style(abs(value))


def _is_same(old: float, new: float) -> bool:
    return math.isclose(old, new, rel_tol=1e-12)
