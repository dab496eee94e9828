"""The cost-CO₂ front in words and tables."""

import numpy as np

from geotransport.io.study_tables import front_table
from geotransport.model import terms
from geotransport.model.notices import amount
from geotransport.model.options import option
from geotransport.model.outcome import Outcome
from geotransport.render import wording
from geotransport.render.grid import cells, grid, printable, sections_text
from geotransport.render.summary import assumption_lines
from geotransport.studies.front import SolvedFront
from geotransport.studies.shifts import Moved, shifts_along

_MOST_SHIFTS = 12


def front_text(front: SolvedFront, current: Outcome | None) -> str:
    table, currency = front_table(front), front.points[0].problem.settings.tariff.currency
    columns = {
        "": [str(number + 1) for number in range(len(front.points))],
        "Status": list(table["status"]),
        f"Cost {currency}": cells(table["cost"], wording.figures_apart(table["cost"])),
        "CO₂ kg": cells(table["co2_kg"], _kg),
        "Lanes": [f"{count:,}" for count in table["lanes"]],
    }
    if not np.isnan(table["cost_per_tonne"]).all():
        columns[f"{currency} a tonne saved"] = cells(table["cost_per_tonne"], wording.figure)
    remarks = map(printable, front_remarks(front, current))
    return sections_text(
        grid(columns, left=2), _shift_lines(front), remarks, assumption_lines(front.with_most_modes)
    )


def _kg(kg: float) -> str:
    """With more digits than a total has elsewhere, since neighbouring points must differ."""
    return f"{kg:,.0f}" if kg >= 1e4 and terms.in_force().has_rough_km else terms.estimate(kg)


def _shift_lines(front: SolvedFront) -> list[str]:
    if not (shifts := shifts_along(front)):
        return []
    problem, count = front.points[0].problem, len(shifts)
    largest = sorted(shifts, key=lambda shift: -shift.co2_saved_kg)[:_MOST_SHIFTS]
    shifts = sorted(largest, key=lambda shift: shift.point)
    label = problem.sites.label_of

    def named(lane: Moved) -> str:
        change = f"{'+' if lane.units > 0 else '−'}{amount(abs(lane.units))}"
        return f"{change} by {lane.mode}, {label[lane.origin]} → {label[lane.destination]}"

    columns = {
        "Plan": [str(shift.point + 1) for shift in shifts],
        terms.say("Units"): ["; ".join(map(named, s.lanes[:2])) + "; …" * (len(s.lanes) > 2) for s in shifts],
        f"From {problem.settings.tariff.currency} a tonne": [wording.figure(s.carbon_price) for s in shifts],
        "CO₂ saved": [wording.mass(shift.co2_saved_kg) for shift in shifts],
    }
    doubt = "" if front.is_complete else " Each step may join several, so its price is their average."
    lines = [f"The carbon price at which each shift between modes pays.{doubt}", *grid(columns, left=2)]
    rest = f"… and {count - len(shifts):,} more that save less CO₂; {option('json')} gives them all."
    return lines + [rest] * (count > len(shifts))


def front_remarks(front: SolvedFront, current: Outcome | None) -> list[str]:
    cheapest, cleanest = front.points[0].totals, front.points[-1].totals
    currency = front.points[0].problem.settings.tariff.currency
    if front.is_proportional:
        remarks = [
            "CO₂ is simply proportional to cost here, so the cheapest plan is already the cleanest.",
            "They differ when lanes go by other modes, when lanes or suppliers have their own vehicles, unit costs "
            f"or handling costs, when depots have fixed costs, with {option('whole_trucks')} and a vehicle whose "
            f"emissions follow its load, or with {option('emissions', 'per-lane')}.",
        ]
    elif len(front.points) == 1:
        remarks = [
            "The cheapest plan is already the cleanest."
            if front.is_complete
            else "No cleaner plan was found in time."
        ]
    else:
        saved_kg, extra = (cheapest.co2_kg or 0) - (cleanest.co2_kg or 0), cleanest.cost - cheapest.cost
        remarks = [
            f"The cleanest plan emits {wording.mass(saved_kg)} less than the cheapest and costs "
            f"{wording.money(extra, currency)} more: {wording.money(1000 * extra / saved_kg, currency)} a tonne.",
            _coverage(front),
        ]
    if current is not None and current.totals.co2_kg is not None:
        today = (
            f"{wording.money(current.totals.cost, currency)} and emit {wording.mass(current.totals.co2_kg)}"
        )
        remarks.append(f"Today's flows cost {today}, for {terms.units(current.totals.units)}.")
    if cheapest.units == cleanest.units:
        remarks.append(f"Every plan here delivers {terms.units(cheapest.units)}.")
    else:
        remarks.append(
            f"The cheapest delivers {terms.units(cheapest.units)} and the cleanest {amount(cleanest.units)}, so some "
            "of the difference in CO₂ is demand that is left short, at its shortage cost."
        )
    return remarks


def _coverage(front: SolvedFront) -> str:
    if not front.is_complete:
        limits = f"{option('max_points')} or {option('time_limit')}"
        return f"This is a spread of points, not the whole front. Raise {limits} for more."
    if front.is_linear:
        return "These are all the corners of the front; any mix of two neighbours lies on it too."
    return "This is the whole front: no other plan is both as cheap and as clean as these and better in one."
