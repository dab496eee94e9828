"""The charts of the depot study and of the cost-CO₂ front."""

from collections.abc import Mapping

import numpy as np

from geotransport.io.study_tables import front_table
from geotransport.model import terms
from geotransport.model.notices import amount, listing
from geotransport.model.outcome import Outcome
from geotransport.planning.service import demand_in
from geotransport.render import wording
from geotransport.render.charts import Chart, Series
from geotransport.studies.depots.findings import DepotFindings
from geotransport.studies.front import SolvedFront

_MOST_PRICES_SHOWN = 8
_MOST_TOWNS_NAMED = 15


def count_chart(study: DepotFindings) -> Chart:
    """Of what the objective counts. Each number has its towns under the chart."""
    currency, fairly = study.after.problem.settings.tariff.currency, ", on equal terms" * study.is_repriced
    title, y_title, figure, scale = "Cost", f"{currency}, with fixed costs{fairly}", "cost", 1.0
    if study.request.objective == "farthest":
        title, y_title, figure, scale = (
            "The longest last leg",
            terms.symbol(),
            "longest_km",
            terms.distance(1.0),
        )
    elif study.siting:
        title, y_title, figure, scale = f"Demand {study.siting.reach.within}", "% of demand", "share", 100
    comparable = [count for count in study.counts if np.isclose(count.unmet, study.after.shortfall)]
    depots, values = np.array([(count.depots, getattr(count, figure)) for count in comparable], dtype=float).T
    is_unproven, values = np.array([count.status != "optimal" for count in comparable]), values * scale
    series = [Series("Best plan", depots, values)]
    if is_unproven.any():
        series.append(Series("Not proven optimal", depots[is_unproven], values[is_unproven], is_joined=False))
    is_chosen = depots == study.opened_count
    series.append(Series("Chosen", depots[is_chosen], values[is_chosen], is_joined=False))
    left_out = "Numbers that deliver a different amount are left out. " * (
        len(comparable) < len(study.counts)
    )
    towns = [
        f"{count.depots}: {listing(count.opened, most=_MOST_TOWNS_NAMED)}. "
        for count in comparable
        if count.opened
    ]
    return Chart(
        title=f"{title} against the number of new depots",
        x_title="Candidates opened",
        y_title=y_title,
        series=series,
        note="".join(towns) + left_out + wording.basis_line(study.after),
        whole_x=True,
    )


def reach_chart(plans: Mapping[str, Outcome], unit: str) -> Chart | None:
    """The share of demand against the km or hours of its last leg. None where one is unknown."""
    legs = {name: plan.last_legs for name, plan in plans.items()}
    lengths = np.concatenate([getattr(each, unit) for each in legs.values()])
    if not len(lengths) or np.isnan(lengths).any():
        return None
    scale = terms.distance(1.0) if unit == "km" else 1
    at, series = np.linspace(0, 1.02 * lengths.max(), 400), []
    for name, plan in plans.items():
        order = np.argsort(own := getattr(legs[name], unit))
        shares = np.r_[0, legs[name].units[order].cumsum()] / (demand_in(plan.problem) or 1)
        series.append(Series(name, at * scale, 100 * shares[np.searchsorted(own[order], at, side="right")]))
    *_, plan = plans.values()
    targets = [target for target in plan.problem.targets if target.unit == unit and target.share]
    if targets:
        reach, share = np.array([(target.reach, 100 * target.share) for target in targets]).T
        series.append(Series("Target", reach * scale, share, is_joined=False))
    is_estimated = wording.has_estimates(plan) if unit == "km" else wording.has_estimated_hours(plan)
    return Chart(
        title=f"Demand within each {'distance' if unit == 'km' else 'driving time'}",
        x_title=f"The last leg, in {terms.say(unit)}{', by estimate' * is_estimated}",
        y_title="% of demand",
        series=series,
    )


def front_chart(front: SolvedFront, current: Outcome | None) -> Chart:
    table, first = front_table(front), front.points[0]
    currency, co2_kg, cost = first.problem.settings.tariff.currency, table["co2_kg"], table["cost"]
    series = [
        Series(
            "The front",
            co2_kg,
            cost,
            is_joined=front.is_linear,
            is_staircase=not front.is_linear and front.is_complete,
        )
    ]
    if current is not None and current.totals.co2_kg is not None:
        today, name = current.totals, "Today"
        if not np.isclose(today.units, first.totals.units):
            name = f"Today, which delivers {amount(today.units)}, not {terms.units(first.totals.units)}"
        series.append(Series(name, np.array([today.co2_kg]), np.array([today.cost]), is_joined=False))
    labels = [(co2_kg[0], cost[0], "cheapest")]
    spread = np.linspace(co2_kg[0], co2_kg[-1], _MOST_PRICES_SHOWN)
    for point in sorted({int(np.abs(co2_kg - kg).argmin()) for kg in spread} - {0}):
        labels.append((co2_kg[point], cost[point], f"{table['cost_per_tonne'][point]:,.0f} {currency}/t"))
    coverage = "" if front.is_complete else "A spread of points, not the whole front. "
    return Chart(
        title="The price of going greener",
        x_title="CO₂ in kg",
        y_title=f"Cost in {currency}",
        series=series,
        labels=labels,
        note=f"{coverage}Labels give the cost of each tonne saved since the next cheaper plan. "
        + wording.basis_line(front.with_most_modes),
    )
