"""An engine behind the cache: it is started, and asked, only for what the cache lacks."""

import threading
import time
import warnings
import zlib
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, cast

import numpy as np

from geotransport.errors import GeotransportError
from geotransport.geo.outside.cache import Shelf
from geotransport.geo.outside.client import Unavailable
from geotransport.geo.roads import BuiltinRouter
from geotransport.geo.streets import blocks, points
from geotransport.geo.streets.engine import Engine, Route, Unroutable
from geotransport.geo.streets.valhalla import Valhalla
from geotransport.model import terms
from geotransport.model.arrays import Bools, Floats, Ints
from geotransport.model.notices import counted
from geotransport.model.pairs import every_pair
from geotransport.model.progress import track
from geotransport.model.routing import OFF_MAP_KM, Distances, Legs, Traces

# An origin's cells are stored together, since a row of SQLite for each would cost more than OSRM's search.
_CELL = np.dtype([("destination", "<i8"), ("figures", "<f8", 4)])
# No km and endless hours: a single route was sought too, and there is none.
_SURELY_NO_ROAD = (np.nan, np.inf)
# A line that failed is not cached, but neither is it asked for again by each file of a run.
_FAULTS_KEPT_FOR_S = 300.0


@dataclass(eq=False)
class StreetRouter:
    km_source: str
    description: str
    source: str
    """Its name in the cache. It holds all that the answers depend on, and no secret."""
    start_engine: Callable[[], Engine]
    fills_gaps: bool

    def __post_init__(self) -> None:
        # Valhalla's searches share their working memory.
        self._lock = threading.Lock()
        self._faults: dict[str, tuple[str, float]] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy starts an engine of its own."""
        return type(self), tuple(getattr(self, field.name) for field in fields(self))

    def __repr__(self) -> str:
        return f"<StreetRouter: {self.source}>"

    def measure(self, origins: Floats, destinations: Floats) -> Distances:
        row, column = every_pair(np.arange(len(origins)), np.arange(len(destinations)))
        legs = self.measure_pairs(origins[row], destinations[column])
        return Distances(legs.km.reshape(len(origins), len(destinations)))

    def measure_pairs(self, origins: Floats, destinations: Floats) -> Legs:
        km, hours, origin_gap_km, destination_gap_km = self._figures(origins, destinations).T
        ferry_km, is_filled = np.full(len(km), np.nan), np.zeros(len(km), dtype=bool)
        if self.fills_gaps and (is_gap := np.isnan(km)).any():
            km[is_gap], ferry_km[is_gap], hours[is_gap] = _estimated(origins[is_gap], destinations[is_gap])
            is_filled = is_gap & ~np.isnan(km)
        return Legs(km, hours, origin_gap_km, destination_gap_km, ferry_km, is_filled)

    def trace(self, origins: Floats, destinations: Floats) -> list[Floats]:
        traces = self.trace_pairs(origins, destinations)
        if traces.faults:
            traces.tell()
        return traces.lines

    def trace_pairs(self, origins: Floats, destinations: Floats) -> Traces:
        """A pair with no road gets the built-in route if that fills its gap, and else just its two ends."""
        lines, outage = list(np.stack([origins, destinations], axis=1)), ""
        try:
            # Lanes whose km were given have not been measured yet.
            km = self._figures(origins, destinations)[:, 0]
        except GeotransportError as error:
            km, outage = self._figures(origins, destinations, may_ask=False)[:, 0], str(error)
        (routed,), (gaps,) = np.nonzero(km > 0), np.nonzero(np.isnan(km))
        faults: dict[int, str] = {}
        if self.fills_gaps and len(gaps) and not outage:
            estimates = BuiltinRouter().trace(origins[gaps], destinations[gaps])
            for pair, line in zip(gaps.tolist(), estimates, strict=True):
                lines[pair] = line
        else:
            faults = dict.fromkeys(gaps.tolist(), outage or "The engine found no road.")
        fetched = self._lines(origins[routed], destinations[routed])
        for pair, found in zip(routed.tolist(), fetched, strict=True):
            if isinstance(found, str):
                faults[pair] = found
            else:
                lines[pair] = np.vstack([origins[pair], found, destinations[pair]])
        return Traces(lines, faults)

    @cached_property
    def _engine(self) -> Engine:
        return self.start_engine()

    def _figures(self, origins: Floats, destinations: Floats, *, may_ask: bool = True) -> Floats:
        """For each pair, the four fields that open `Legs`."""
        origin, destination = points.numbered(origins), points.numbered(destinations)
        shelf = Shelf("distances", self.source)
        known = defaultdict(list, shelf.get(map(str, np.unique(origin).tolist())))

        def keep(rows: Ints, columns: Ints, table: Floats) -> None:
            records = np.empty(table.shape[:2], _CELL)
            records["destination"], records["figures"] = columns, table
            if records.size:
                values = dict(zip(map(str, rows.tolist()), map(np.ndarray.tobytes, records), strict=True))
                shelf.add(values, items_each=len(columns))
                for key, value in values.items():
                    known[key].append(value)

        figures, is_missing = _looked_up(known, origin, destination)
        if may_ask and is_missing.any():
            with self._lock:
                blocks.fetch(self._engine, origin[is_missing], destination[is_missing], keep)
            figures, _ = _looked_up(known, origin, destination)
        is_unsure = np.isnan(figures[:, 1]) & ~_is_off_map(figures) & (origin != destination)
        if may_ask and self.km_source == "valhalla" and is_unsure.any():
            self._ask_singly(origin[is_unsure], destination[is_unsure], figures[is_unsure], keep)
            figures, _ = _looked_up(known, origin, destination)
        figures[_is_off_map(figures) | np.isnan(figures[:, 0]), :2] = np.nan
        figures[origin == destination, :2] = 0.0
        return figures

    def _ask_singly(self, origin: Ints, destination: Ints, figures: Floats, keep: blocks.Keep) -> None:
        """A Valhalla server's table gives up on long detours and on roads open only for access."""
        pairs, first = np.unique(np.column_stack([origin, destination]), axis=0, return_index=True)
        for pair, old in track(list(zip(pairs, figures[first], strict=True)), "Checking lanes with no road"):
            with self._lock, blocks.understanding(engine := cast(Valhalla, self._engine)):
                try:
                    cell = engine.cell_by_route(*points.positions(pair))
                except Unroutable:
                    cell = np.array([[[*_SURELY_NO_ROAD, *old[2:]]]])
            keep(pair[:1], pair[1:], cell)

    def _lines(self, origins: Floats, destinations: Floats) -> list[Floats | str]:
        """Each pair's line, or why there is none."""
        pairs = np.column_stack([points.numbered(origins), points.numbered(destinations)])
        keys, shelf = [f"{start} {end}" for start, end in pairs.tolist()], Shelf("routes", self.source)
        known = {key: values[-1] for key, values in shelf.get(set(keys)).items()}
        faults, since = self._faults, time.monotonic() - _FAULTS_KEPT_FOR_S
        missing = {
            key: pair
            for key, pair in zip(keys, pairs, strict=True)
            if key not in known and (key not in faults or faults[key][1] < since)
        }
        for key in track(list(missing), "Fetching routes"):
            try:
                with self._lock, blocks.understanding(engine := self._engine):
                    known[key] = _packed(engine.route(*points.positions(missing.pop(key))))
            except GeotransportError as error:
                is_outage = isinstance(error, Unavailable) or "_engine" not in vars(self)
                failed = [key, *missing] if is_outage else [key]
                faults |= dict.fromkeys(failed, (str(error), time.monotonic()))
                if is_outage:
                    break
            else:
                shelf.add({key: known[key]})
        routes = {key: _unpacked(value) for key, value in known.items()}
        if ferries_km := [routes[key].ferry_km for key in keys if key in routes and routes[key].ferry_km > 0]:
            message = terms.say(
                "Ferry fares are not counted, and km at sea are priced like km of road: the plan has a ferry on "
                "{}, for {} in all.",
                counted(len(ferries_km), "lane"),
                terms.length(sum(ferries_km), 1),
            )
            warnings.warn(message, stacklevel=1)
        lost = "The engine gave a distance but no route."
        lines = {key: route.line if len(route.line) else lost for key, route in routes.items()}
        return [lines[key] if key in lines else faults[key][0] for key in keys]


def _is_off_map(figures: Floats) -> Bools:
    """If the engine gave a distance, it has measured from some other place."""
    return np.asarray((figures[:, 2:] > OFF_MAP_KM).any(axis=1))


def _looked_up(known: dict[str, list[bytes]], origin: Ints, destination: Ints) -> tuple[Floats, Bools]:
    """The figures, and which pairs have none."""
    figures, is_missing = np.full((len(origin), 4), np.nan), np.ones(len(origin), dtype=bool)
    for start, pairs in points.grouped(origin):
        if values := known.get(str(start)):
            cells = np.frombuffer(b"".join(reversed(values)), _CELL)
            ends, newest = np.unique(cells["destination"], return_index=True)
            at = np.searchsorted(ends, destination[pairs]).clip(max=len(ends) - 1)
            is_found = ends[at] == destination[pairs]
            figures[pairs[is_found]], is_missing[pairs] = cells["figures"][newest[at[is_found]]], ~is_found
    return figures, is_missing


def _estimated(origins: Floats, destinations: Floats) -> tuple[Floats, Floats, Floats]:
    """km, ferry km and a car's hours over the built-in roads."""
    (starts, row), (ends, column) = (
        np.unique(side, axis=0, return_inverse=True) for side in (origins, destinations)
    )
    table, cell = BuiltinRouter().measure(starts, ends), (row.ravel(), column.ravel())
    km = table.km[cell]
    ferry_km, hours = (0 * km if each is None else each[cell] for each in (table.ferry_km, table.car_hours))
    return km, ferry_km, hours


def _packed(route: Route | None) -> bytes:
    """The metres by ferry, then the step to each point of the line."""
    line, ferry_km = route or (np.empty((0, 2)), 0.0)
    steps = np.diff(points.numbered(line[:, :2]), prepend=0)
    return zlib.compress(np.append(round(ferry_km * 1000), steps).astype("<i8").tobytes())


def _unpacked(value: bytes) -> Route:
    numbers = np.frombuffer(zlib.decompress(value), "<i8")
    return Route(points.positions(numbers[1:].cumsum()), float(numbers[0]) / 1000)
