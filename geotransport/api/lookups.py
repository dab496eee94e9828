"""The two steps that can be asked for by themselves: where the sites are, and how far apart."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from geotransport.api.network import Network
from geotransport.api.preparing import hints_of
from geotransport.api.speaking import in_own_terms
from geotransport.io.documents import SCHEMA, notice_records
from geotransport.io.reading import read_draft, sheet_with_positions
from geotransport.io.tables import Table, lane_table, plain_values, records
from geotransport.model import terms
from geotransport.model.arrays import Floats, distinct_part
from geotransport.model.lanes import ESTIMATED_SOURCES, KM_SOURCES, ROAD
from geotransport.model.notices import Notice, counted
from geotransport.model.options import STREET_SOURCES, Options, option
from geotransport.model.problem import Problem
from geotransport.planning.cautions import ferry_warning
from geotransport.render.grid import UNKNOWN, cells, grid, grid_of_rows, sections_text
from geotransport.render.wording import address_credit, pace_sentence

_MOST_COLUMNS = 12
_MOST_ROWS = 200


class FoundPlaces:
    """A bare list of names will do."""

    def __init__(self, inputs: Sequence[str | Path], options: Options) -> None:
        from geotransport.geo.locating import locate

        self._inputs, self._hints, self._geocoder = inputs, hints_of(options), options.get("geocoder")
        draft = read_draft(inputs, self._hints, need_quantities=False)
        everyone = np.ones(len(draft.sites), dtype=bool)
        located = locate(
            draft.sites, country=options.get("country"), geocoder=self._geocoder, required=everyone
        )
        self._sites, self.notes = located.sites, draft.notes
        self.warnings = (
            *(each for each in draft.warnings if each.code != "periods-pooled"),
            *located.warnings,
        )

    def to_dict(self) -> dict[str, Any]:
        table = {
            name: getattr(self._sites, name) for name in ("id", "name", "lat", "lon", "matched", "country")
        }
        if self._sites.postcode.any():
            table["postcode"] = self._sites.postcode
        return {"schema": SCHEMA, "sites": list(records(table)), "warnings": notice_records(self.warnings)}

    def table(self) -> Table:
        """The user's own sheet, with the positions."""
        sheet = sheet_with_positions(self._inputs, self._hints, self._sites)
        return {str(name): np.array(list(map(_typed, texts)), object) for name, texts in sheet.items()}

    def __str__(self) -> str:
        columns = {
            "Site": list(self._sites.id),
            "Found at": [matched or "(as given)" for matched in self._sites.matched],
            "Lat": cells(self._sites.lat, "{:.4f}".format),
            "Lon": cells(self._sites.lon, "{:.4f}".format),
        }
        return sections_text(
            grid(columns, left=2), [address_credit(self._geocoder)] if self._geocoder else []
        )


def _typed(text: str) -> str | float:
    """A number for a workbook, where it is written the same again: 007 and 1.10 stay text."""
    is_number = re.fullmatch(r"(0|[1-9]\d{0,9})(\.\d*[1-9])?", text, re.ASCII)
    return float(text) if is_number and text in (repr(float(text)), f"{float(text):.0f}") else text


@in_own_terms
class DistanceTable:
    """Senders against receivers. Of two modes between them, it shows the road."""

    def __init__(self, network: Network) -> None:
        self._problem: Problem = network._problem
        self._terms = network._terms
        sites, lanes = self._problem.sites, self._problem.lanes
        self._rows, self._columns = np.flatnonzero(~sites.is_recipient), np.flatnonzero(~sites.is_supplier)
        self._sources = [KM_SOURCES[code] for code in np.unique(lanes.km_source) if code]
        self.warnings = (*network.warnings, *ferry_warning(sites, lanes))
        if unmeasured := int(np.isnan(lanes.km).sum()):
            message = f"There is only a cost, and no distance, for {counted(unmeasured, 'lane')}."
            if not sites.is_located.all():
                message += f" Give lat and lon, or {option('country')} to have the names looked up."
            self.warnings = (*self.warnings, Notice("km-missing", message))

    def to_dict(self) -> dict[str, Any]:
        ids, lanes = self._problem.sites.id, self._problem.lanes
        table: dict[str, Any] = {"from": list(ids[self._rows]), "to": list(ids[self._columns])}
        table |= {"km": [*map(plain_values, self._grid(lanes.km))], "km_sources": self._sources}
        if not np.isnan(lanes.hours).all():
            table["hours"] = [*map(plain_values, self._grid(lanes.hours))]
            if (pace := self._problem.settings.geography.pace) or lanes.is_estimated.any():
                table["hours_basis"] = pace_sentence(pace)
        return {"schema": SCHEMA, **table, "warnings": notice_records(self.warnings)}

    def table(self) -> Table:
        return lane_table(self._problem.sites, self._problem.lanes)

    def __str__(self) -> str:
        problem, sources, km = self._problem, self._sources, self._grid(self._problem.lanes.km)
        corner, rows, columns = "from \\ to", problem.sites.id[self._rows], problem.sites.id[self._columns]
        if len(columns) > len(rows):
            corner, rows, columns, km = "to \\ from", columns, rows, km.T
        shown = km[:_MOST_ROWS, :_MOST_COLUMNS]
        body = ([name, *cells(row, terms.far)] for name, row in zip(rows, shown, strict=False))
        lines = grid_of_rows([[corner, *columns[:_MOST_COLUMNS]], *body])
        if shown.size < km.size:
            lines.append(
                f"… {shown.size:,} of {km.size:,} distances; {option('out')} and {option('json')} give them all."
            )
        kind = "Distances" if ESTIMATED_SOURCES.isdisjoint(sources) else "Estimated distances"
        if kind != "Distances" and not STREET_SOURCES.isdisjoint(sources):
            kind = "Partly estimated distances"
        method = problem.router.description if problem.router.km_source in sources else "as given"
        if problem.settings.geography.fill_gaps and sources == ["builtin"]:
            method = "over built-in roads"
        for mode in sorted(set(distinct_part(problem.lanes.mode))):
            if (own := problem.router_by(mode)) is not problem.router and own.km_source in sources:
                method += f"; by {mode}, where no road is shown, {own.description}"
        key = terms.say(
            "{} in km: {}. {} is no road, no lane, or a lane with only a cost.", kind, method, UNKNOWN
        )
        return sections_text(lines, [key])

    def _grid(self, values: Floats) -> Floats:
        lanes, table = self._problem.lanes, np.full((len(self._rows), len(self._columns)), np.nan)
        at = np.searchsorted(self._rows, lanes.origin), np.searchsorted(self._columns, lanes.destination)
        table[at] = values
        if lanes.has_modes:
            is_road = lanes.mode == ROAD
            table[at[0][is_road], at[1][is_road]] = values[is_road]
        return table
