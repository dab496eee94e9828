"""The report's section on time, and the figures behind its map's control for time."""

import base64
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from geotransport.model import terms
from geotransport.model.arrays import Floats, Ints
from geotransport.model.notices import amount, listing
from geotransport.model.outcome import Outcome
from geotransport.model.timetable import Timetable
from geotransport.render.wording import money

_MOST_FIGURES = 2_000_000


@dataclass(frozen=True)
class PeriodSection:
    lead: str
    pictures: dict[str, str]
    """PNG files in base 64, by what they show."""


def period_section(outcome: Outcome, timetable: Timetable) -> PeriodSection:
    from geotransport.render.pictures import Look
    from geotransport.render.pictures.seasons import period_maps_bytes, timeline_bytes

    painters = {"Chart of demand, deliveries and stock in each period": timeline_bytes}
    if outcome.problem.sites.is_located.all():
        painters["A small map for each period"] = period_maps_bytes
    look = Look(title="", dpi=130)
    pictures = {
        name: base64.b64encode(paint(outcome, look, "png")).decode() for name, paint in painters.items()
    }
    return PeriodSection(_lead(timetable), pictures)


def _lead(timetable: Timetable) -> str:
    labels, stock = timetable.labels, timetable.kept.sum(axis=1)
    unmet = np.array([plan.totals.unmet for plan in timetable.plans])
    demand = np.array([plan.totals.units for plan in timetable.plans]) + unmet
    if np.allclose(demand, demand[0]):
        sentences = [f"Demand is {terms.units(demand[0])} in every period."]
    else:
        peak = f"Demand peaks in {labels[demand.argmax()]} at {terms.units(demand.max())}"
        sentences = [f"{peak}, {demand.max() / demand.mean() - 1:.0%} above the average period."]
    if stock.any():
        sentences.append(
            f"Stock is highest at the end of {labels[stock.argmax()]}, at {terms.units(stock.max())}."
        )
    if unmet.any():
        sentences.append(f"Demand goes unmet in {listing(labels[unmet > 0].tolist())}.")
    return " ".join(sentences)


def periods_payload(
    outcome: Outcome, timetable: Timetable, sites: Ints, lanes: Ints, beside: Sequence[Outcome]
) -> dict[str, Any] | None:
    """For these rows of the sites and the flows. None where that is too much for a page.

    The scales also suit the plans `beside` it.
    """
    if len(timetable.plans) * (len(lanes) + 2 * len(sites)) > _MOST_FIGURES:
        return None
    units = np.zeros((len(timetable.plans), len(outcome.flows)))
    units[timetable.period, timetable.pooled_row] = timetable.flows.units
    (moved, left), currency = _at_sites(outcome), outcome.problem.settings.tariff.currency
    frames = []
    for period, plan in enumerate(timetable.plans):
        totals, stock = plan.totals, timetable.kept[period]
        amounts = {"delivered": totals.units, "unmet": totals.unmet, "in stock": stock.sum()}
        parts = [
            f"{amount(figure)} {name}" for name, figure in amounts.items() if figure or name == "delivered"
        ]
        frames.append(
            {
                "label": timetable.labels[period],
                "summary": " · ".join([*parts, money(totals.cost - totals.costs.fixed, currency)]),
                "units": _short(units[period, lanes]),
                "moved": _short(moved[period, sites]),
                "left": _sparse(left[period, sites]),
                "stock": _sparse(stock[sites]),
            }
            | ({"far": _sparse(plan.out_of_reach[sites])} if totals.service else {})
        )
    scales = [_scale(plan, plan.timetable) for plan in (outcome, *beside) if plan.timetable is not None]
    return {"frames": frames, "scale": {name: max(each[name] for each in scales) for name in scales[0]}}


def _at_sites(outcome: Outcome) -> tuple[Floats, Floats]:
    """With a row a period: what each site moves, and the demand or supply that it has left."""
    left = outcome.in_time("unmet") + outcome.in_time("unused")
    return outcome.in_time("moved"), np.where(outcome.problem.sites.is_depot | ~np.isfinite(left), 0, left)


def _scale(outcome: Outcome, timetable: Timetable) -> dict[str, float]:
    size = np.add(*_at_sites(outcome))
    needs = size[:, outcome.problem.sites.is_recipient]
    tables = {"site": size, "recipient": needs, "lane": timetable.flows.units, "stock": timetable.kept}
    return {name: float(table.max(initial=0)) for name, table in tables.items()}


def _short(values: Floats) -> list[float]:
    return [int(value) if value.is_integer() else float(f"{value:.7g}") for value in values.tolist()]


def _sparse(values: Floats) -> dict[str, float]:
    (rows,) = values.nonzero()
    return dict(zip(map(str, rows), _short(values[rows]), strict=True))
