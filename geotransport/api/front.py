"""The trade-off between cost and CO₂."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from geotransport.api.comparison import current_plan
from geotransport.api.formats import Formats, as_frame, picture_formats, side_by_side, table_formats
from geotransport.api.network import Network, as_network
from geotransport.api.plan import Plan
from geotransport.api.speaking import in_own_terms
from geotransport.io.documents import json_bytes
from geotransport.io.study_documents import front_document, shift_records
from geotransport.io.study_tables import front_table
from geotransport.model import terms
from geotransport.model.checks import whole
from geotransport.model.clock import Clock
from geotransport.model.options import Rules, Terms
from geotransport.model.settings import Accounting
from geotransport.model.vehicle import Vehicle
from geotransport.render.front import front_text
from geotransport.studies import front

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd


@in_own_terms
@dataclass(frozen=True, eq=False, repr=False)
class Front:
    """What `pareto_front` returns.

    `write` takes png, svg and pdf (the chart, or with `figure="ends"` the maps of both ends), csv, xlsx
    and json.
    """

    _front: front.SolvedFront
    _inputs: tuple[Path, ...]
    _current: Plan | None

    @property
    def _terms(self) -> Terms:
        return self._front.points[0].problem.terms

    @property
    def points(self) -> tuple[Plan, ...]:
        """Cheapest first. Each is the cheapest plan that emits no more than it does."""
        return tuple(Plan(point, self._inputs) for point in self._front.points)

    @property
    def complete(self) -> bool:
        """False where the points are only a spread, or some are not proven."""
        return self._front.is_complete

    @property
    def table(self) -> pd.DataFrame:
        """One row a point, with `cost_per_tonne` saved since the row above."""
        return as_frame(front_table(self._front))

    @property
    def shifts(self) -> list[dict[str, Any]]:
        """The moves of freight between modes, each with the `carbon_price` a tonne from which it pays."""
        return shift_records(self._front)

    def to_dict(self) -> dict[str, Any]:
        """The document that `--json` prints."""
        return front_document(self._front) | ({"current": self._current.to_dict()} if self._current else {})

    def _formats(self) -> Formats:
        from geotransport.render.charts import chart_bytes
        from geotransport.render.study_charts import front_chart

        points = self._front.points
        chart = front_chart(self._front, self._current._outcome if self._current else None)
        ends = {"Cheapest": points[0], "Cleanest": points[-1]}
        if len(points) == 1:
            ends = {"Cheapest and cleanest" if self.complete else "Cheapest": points[0]}
        return {
            **picture_formats(partial(chart_bytes, chart)),
            **picture_formats(side_by_side(list(ends.values()), list(ends)), "ends"),
            **table_formats("front", lambda _: front_table(self._front)),
            "json": lambda _: json_bytes(self.to_dict()),
        }

    def __str__(self) -> str:
        return front_text(self._front, self._current._outcome if self._current else None)

    def __repr__(self) -> str:
        return f"<Front: {len(self._front.points)} points, {'complete' if self.complete else 'a spread'}>"


def pareto_front(
    network: Network | nx.DiGraph[Any],
    *,
    rules: Rules | None = None,
    vehicle: Vehicle | None = None,
    fleet: Sequence[Vehicle] | None = None,
    emissions: Accounting | None = None,
    max_points: int = 50,
    time_limit_s: float | None = None,
) -> Front:
    """Every plan that no other beats on both cost and CO₂; for a linear problem, the corners between them.

    A front of more than `max_points` comes back as a spread, with `complete` false.
    """
    clock = Clock(time_limit_s)
    max_points = whole(max_points, "max points", least=2)
    network = as_network(network).replace(rules=rules, vehicle=vehicle, fleet=fleet, emissions=emissions)
    with terms.used(network._terms):
        return Front(
            front.find_front(network._problem, clock, most_points=max_points),
            network._inputs,
            current_plan(network),
        )
