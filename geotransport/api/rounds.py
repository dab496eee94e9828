"""Delivery rounds."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from geotransport.api import formats
from geotransport.api.formats import Formats, Style
from geotransport.api.network import Network, as_network
from geotransport.api.plan import Plan
from geotransport.api.speaking import in_own_terms
from geotransport.io.csv_file import csv_bytes
from geotransport.io.documents import json_bytes
from geotransport.model import terms
from geotransport.model.checks import whole
from geotransport.model.clock import Clock
from geotransport.model.extras import require
from geotransport.model.notices import Notice
from geotransport.model.options import Options, Rounds, Rules, Terms, among, given, option
from geotransport.model.vehicle import Vehicle

if TYPE_CHECKING:
    import geopandas as gpd
    import networkx as nx

    from geotransport.io.tables import Table
    from geotransport.render.pictures.look import FileFormat, Look
    from geotransport.studies.rounds.study import RoundFindings


@in_own_terms
@dataclass(frozen=True, eq=False, repr=False)
class RoundPlan:
    """What `plan_rounds` returns. It is feasible, and never proven the cheapest.

    `write` takes png, svg and pdf (the map; `figure` names another day), html (the report, or `figure="sheets"` for
    the drivers), json, geojson, gpkg, xlsx and csv. The `layer` of the stops is `sites`, and of the rounds `flows`.
    """

    _found: RoundFindings
    _inputs: tuple[Path, ...] = ()

    @cached_property
    def _terms(self) -> Terms:
        """A round's cost goes by its own km, whatever the lanes say."""
        from geotransport.render.rounds.words import has_estimated_km

        own = self._found.plan.problem.terms
        is_rough = has_estimated_km(self._found.delivery)
        return replace(own, has_rough_km=True, has_rough_costs=True) if is_rough else own

    @property
    def cost(self) -> float:
        """Of the rounds alone, over the whole period."""
        return self._found.delivery.total("cost")

    @property
    def total_cost(self) -> float:
        """With the legs into depots, and the fixed and other costs."""
        return self._found.plan.totals.cost

    @property
    def totals(self) -> dict[str, Any]:
        """The rounds' `cost`, `km`, `hours`, `rounds`, `co2_kg`, `unmet` and so on, as in the JSON document."""
        from geotransport.io.rounds.documents import round_totals

        return round_totals(self._found.delivery)

    @property
    def rounds(self) -> gpd.GeoDataFrame:
        """One row a round, with its line along the roads. Where there are days, `weight` is how often it is driven."""
        from geotransport.io.frames import line_frame
        from geotransport.io.rounds.layers import whole_lines

        return line_frame(self._table("flows"), whole_lines(self._found))

    @property
    def stops(self) -> gpd.GeoDataFrame:
        """One row for each product at each stop, in the order in which they are driven."""
        from geotransport.io.frames import point_frame

        return point_frame(self._table("sites"))

    @property
    def plan(self) -> Plan:
        """The whole network's flows, with each last leg at its share of the rounds."""
        return Plan(self._found.plan, self._inputs)

    @property
    def direct(self) -> Plan:
        """The same deliveries, with a trip there and back for each drop."""
        return Plan(self._found.direct, self._inputs)

    @property
    def saving_against_direct(self) -> float:
        """The cost of `direct` less `total_cost`."""
        return self._found.saving

    @property
    def warnings(self) -> tuple[Notice, ...]:
        return self._found.warnings

    def to_dict(self) -> dict[str, Any]:
        """The document that `--json` prints."""
        from geotransport.io.rounds.documents import rounds_document

        return rounds_document(self._found)

    def _table(self, layer: str | None) -> Table:
        from geotransport.io.rounds.tables import round_table, stop_table

        return (stop_table if layer == "sites" else round_table)(self._found.delivery)

    def _formats(self) -> Formats:
        from geotransport.io.rounds import layers
        from geotransport.render.rounds.words import shown_day

        found, days = self._found, self._found.delivery.days

        def paint(day: int, look: Look, file_format: FileFormat) -> bytes:
            from geotransport.render.rounds.round_map import map_bytes

            return map_bytes(found, day, look, file_format)

        def report(style: Style) -> bytes:
            from geotransport.render.rounds.report import report_bytes

            return report_bytes(found, style.title)

        def sheets(style: Style) -> bytes:
            from geotransport.render.rounds.sheets import sheets_bytes

            return sheets_bytes(found, style.title)

        def workbook(_: Style) -> bytes:
            from geotransport.io.workbook import tables_workbook_bytes

            return tables_workbook_bytes({"rounds": self._table("flows"), "stops": self._table("sites")})

        return {
            **formats.picture_formats(partial(paint, shown_day(found.delivery))),
            **formats.figure_formats(
                {label: partial(paint, day) for day, label in enumerate(days.labels) if label}
            ),
            "html": report,
            "sheets.html": sheets,
            "csv": lambda style: csv_bytes(self._table(style.layer)),
            "xlsx": workbook,
            "json": lambda _: json_bytes(self.to_dict()),
            "gpkg": lambda style: layers.geopackage_bytes(found, straight_lines=style.straight_lines),
            "geojson": lambda s: layers.geojson_bytes(found, straight_lines=s.straight_lines, layer=s.layer),
        }

    def __str__(self) -> str:
        from geotransport.render.rounds.text import rounds_text

        return rounds_text(self._found)

    def __repr__(self) -> str:
        from geotransport.render.rounds.words import totals_line

        return f"<RoundPlan: {totals_line(self._found.delivery)}>"


def rounds_asked(keywords: Options) -> tuple[Rounds, int]:
    """The options and the seed. PyVRP is an extra, so it is asked for before anything imports it."""
    options, seed = Rounds(**given(among(keywords, Rounds))), whole(keywords["seed"] or 0, option("seed"))
    require("rounds", "pyvrp")
    return options, seed


def plan_rounds(
    network: Network | nx.DiGraph[Any],
    *,
    round_cost: float = 0.0,
    max_stops: int | None = None,
    shift_hours: float | None = None,
    stop_minutes: float = 0.0,
    days: int | None = None,
    delivery_days: int | None = None,
    seed: int = 0,
    rules: Rules | None = None,
    vehicle: Vehicle | None = None,
    fleet: Sequence[Vehicle] | None = None,
    time_limit_s: float | None = None,
) -> RoundPlan:
    """Rounds that leave a supplier or depot, call on several recipients and return. It needs the `rounds` extra.

    A round costs `round_cost` and its km at `Tariff.truck_rate`, and carries `Vehicle.capacity`. Sites that are
    marked `candidate` are opened where that pays.

    Args:
        shift_hours: The longest that a round may take, with `stop_minutes` at each stop.
        days: How many days to route, of a history or of typical ones. By default, as many as suit the size.
        delivery_days: The days over which the deliveries of `shipment_units` are spread. By default, as many as
            the most frequent recipient has deliveries.
        seed: The same seed gives the same rounds, unless there is a time limit.
        time_limit_s: Search for so long. Without it, the search takes a number of steps that suits its size.

    Raises:
        InfeasibleError: No plan obeys the rules.
    """
    (options, seed), clock = rounds_asked(locals()), Clock(time_limit_s)
    from geotransport.studies.rounds.study import study_rounds

    network = as_network(network).replace(rules=rules, vehicle=vehicle, fleet=fleet)
    with terms.used(network._terms):
        return RoundPlan(study_rounds(network._problem, options, seed, clock), network._inputs)
