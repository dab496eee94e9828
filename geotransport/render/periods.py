"""A plan over time, in words and tables."""

import numpy as np

from geotransport.io.period_documents import period_table
from geotransport.model import terms
from geotransport.model.notices import amount
from geotransport.model.outcome import Outcome
from geotransport.model.service import percent
from geotransport.model.timetable import Timetable
from geotransport.render import wording
from geotransport.render.findings import TitledTable
from geotransport.render.grid import cells


def by_period(outcome: Outcome, timetable: Timetable, most_rows: int | None = None) -> TitledTable:
    """Beyond `most_rows`, those with the most unmet demand and then the most demand, in their order."""
    table, count = period_table(timetable), len(timetable.plans)
    rows = np.sort(np.lexsort((-table["demand"], -table["unmet"]))[:most_rows])
    name, sign = wording.objective(outcome)
    columns = {"Period": list(table["period"][rows])}
    for key in ("demand", "made", "delivered", "unmet", "stock"):
        if table[key].any() or key in ("demand", "delivered"):
            columns["Stock at end" if key == "stock" else key.capitalize()] = cells(table[key][rows], amount)
    columns[f"{name} {outcome.problem.settings.tariff.currency}"] = cells(
        sign * table["cost"][rows], wording.figure
    )
    if not np.isnan(table["co2_kg"]).all():
        columns["CO₂ kg"] = cells(table["co2_kg"][rows], terms.estimate)
    if "service" in table:
        columns[outcome.problem.targets[0].within.capitalize()] = cells(table["service"][rows], percent)
    most = "unmet demand" if table["unmet"].any() else "demand"
    title = (
        "By period" if len(rows) == count else f"The {len(rows)} of {count:,} periods with the most {most}"
    )
    return TitledTable(title + ", without fixed costs" * bool(outcome.totals.costs.fixed), columns, 1)


def peaks(outcome: Outcome, timetable: Timetable, most_rows: int) -> TitledTable:
    """Of the suppliers and depots that ship anything, the largest first."""
    sites = outcome.problem.sites
    sizes = timetable.sizes(~sites.is_recipient & sites.facilities.whole(outcome.moved > 0))
    shown = sorted(sizes, key=lambda size: -size.peak_throughput)[:most_rows]
    columns = {
        "Site": [sites.label_of[size.id] for size in shown],
        "Busiest in": [size.peak_period for size in shown],
        "Peak throughput": [amount(size.peak_throughput) for size in shown],
        "Peak stock": [amount(size.peak_stock) for size in shown],
    }
    which = "each site" if len(shown) == len(sizes) else f"the busiest {len(shown)} of {len(sizes):,} sites"
    return TitledTable(f"How large {which} must be", columns)


def peak_stock(timetable: Timetable) -> tuple[str, str] | None:
    """The most that all the sites together carry over, and when; None where there is none."""
    stock = period_table(timetable)["stock"]
    peak = int(stock.argmax())
    return (terms.units(stock[peak]), f"at the end of {timetable.labels[peak]}") if stock[peak] else None


def worst_service(timetable: Timetable, target: int) -> str:
    """To follow the share over all periods. `target` is a place among the targets."""
    shares = np.array([plan.totals.service[target].share for plan in timetable.plans], dtype=float)
    if np.isnan(shares).any() or shares.min() == shares.max():
        return ""
    return f", and {percent(shares.min())} at worst, in {timetable.labels[shares.argmin()]}"
