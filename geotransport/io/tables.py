"""A plan's tables, with the column names that every format shares."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from geotransport.errors import Fault, GeotransportError
from geotransport.model.arrays import Ints, column
from geotransport.model.changes import LaneChange, lane_changes
from geotransport.model.columns import Column
from geotransport.model.haulage import counts_tonnes
from geotransport.model.lanes import KM_SOURCES, LANE_COLUMNS, AnyLanes, GivenFlows, Lanes
from geotransport.model.outcome import Flows, Outcome
from geotransport.model.problem import Problem
from geotransport.model.sites import SITE_COLUMNS, Sites

Table = dict[str, NDArray[Any]]
_SITE_IDENTITY = ("id", "name", "role", "product", "lat", "lon", "matched", "quantity")


def site_table(sites: Sites) -> Table:
    """What describes the sites, in the shape that the readers take back."""
    return _written(SITE_COLUMNS, sites)


def _written(declared: dict[str, Column], rows: Sites | Lanes) -> Table:
    """Where no limit is the default, it is left empty."""
    return {
        each.key or name: np.where(np.isinf(values), np.nan, values) if each.default == np.inf else values
        for name, each in declared.items()
        if each.is_written(values := getattr(rows, name))
    }


def solved_site_table(outcome: Outcome) -> Table:
    sites = site_table(outcome.problem.sites)
    results = {
        "moved": outcome.moved,
        "unmet": outcome.unmet,
        "unused": outcome.unused,
        "price": outcome.prices,
        "open": outcome.is_open,
    } | ({"cost_to_serve": outcome.cost_to_serve} if outcome.problem.draft.carriage.is_used else {})
    results |= {"out_of_reach": outcome.out_of_reach} if outcome.totals.service else {}
    if (timetable := outcome.timetable) is not None:
        moved, _, held = np.where(outcome.problem.sites.is_recipient, np.nan, timetable.peaks)
        results |= {"peak_throughput": moved, "peak_stock": held}
    return {name: sites[name] for name in _SITE_IDENTITY} | results | sites


def lane_table(sites: Sites, lanes: Lanes) -> Table:
    ends = {"from": sites.id[lanes.origin], "to": sites.id[lanes.destination]}
    columns = _written(LANE_COLUMNS, lanes)
    if columns.keys() & {"shared_min", "shared_max"}:
        columns = columns | {"shared_min": lanes.shared_min_units}
        columns.setdefault("shared_max", np.full(len(lanes), np.nan))
    return ends | {"km": lanes.km, "km_source": np.array(KM_SOURCES, dtype=object)[lanes.km_source]} | columns


def lane_names(problem: Problem, lanes: AnyLanes) -> Table:
    """The columns that tell lanes apart. `mode` is there only where the network has others than road."""
    ids, mode = problem.sites.id, {"mode": lanes.mode} if problem.lanes.has_modes else {}
    return {
        "from": ids[lanes.origin],
        "to": ids[lanes.destination],
        "product": problem.sites.product_on(lanes),
    } | mode


def flow_table(outcome: Outcome) -> Table:
    """With periods, a row for each lane in each: `pooled_rows` tells their lanes."""
    if (timetable := outcome.timetable) is None:
        return flow_columns(outcome.problem, outcome.flows)
    table = flow_columns(outcome.problem, timetable.flows)
    return {"from": table["from"], "to": table["to"], "period": timetable.labels[timetable.period]} | table


def pooled_rows(outcome: Outcome) -> Ints:
    """For each row of `flow_table`, its place in `outcome.flows` and `outcome.routes`."""
    return np.arange(len(outcome.flows)) if outcome.timetable is None else outcome.timetable.pooled_row


def flow_columns(problem: Problem, flows: Flows) -> Table:
    """`mode` and `tonne_km` are there only for those who gave a weight, a mode or the like."""
    hidden = ("origin", "destination", "product", "mode", "tonne_km")
    table = {name: values for name, values in lane_names(problem, flows).items() if name != "mode"}
    table |= {name: values for name, values in flows.columns().items() if name not in hidden}
    # They come last, so that programs find the other columns where they always are.
    return table | ({"mode": flows.mode, "tonne_km": flows.tonne_km} if counts_tonnes(problem) else {})


def given_table(sites: Sites, flows: GivenFlows) -> dict[str, list[Any]]:
    """Today's flows as they are saved."""
    table = {"from": sites.id[flows.origin], "to": sites.id[flows.destination], "units": flows.units}
    table |= {name: values for name in ("mode", "product") if (values := getattr(flows, name)).any()}
    table |= {"by_period": flows.by_period} if flows.by_period.size else {}
    return {name: values.tolist() for name, values in table.items()}


def flows_by_id(table: Mapping[str, Any], sites: Sites) -> GivenFlows:
    """Undo `given_table`, for the flows between sites that still exist in roles that fit."""
    if len({len(values) for values in table.values() if values is not None}) > 1:
        raise ValueError("its columns differ in length")
    origin, destination = (sites.rows_of(table[end]) for end in ("from", "to"))
    fits = np.append(~sites.is_recipient, False)[origin] & np.append(~sites.is_supplier, False)[destination]
    mode, product = (column(table.get(name) or "", len(fits), object)[fits] for name in ("mode", "product"))
    by_period = (
        np.array(table["by_period"], float).reshape(len(fits), -1)[fits] if table.get("by_period") else None
    )
    units = np.array(table["units"], float)[fits]
    return GivenFlows.create(origin[fits], destination[fits], units, mode, product, by_period)


def change_table(before: Outcome, after: Outcome) -> Table:
    changes = table_of(lane_changes(before, after), LaneChange)
    table = {"from": changes.pop("origin"), "to": changes.pop("destination")} | changes
    return {n: v for n, v in table.items() if n not in LANE_COLUMNS or LANE_COLUMNS[n].is_used(v)}


def not_built(kind: str, error: Exception) -> GeotransportError:
    """For a format whose library works in temporary files."""
    remedy = "Check that the temporary folder has room."
    return GeotransportError(Fault("cannot-write", f"The {kind} could not be built ({error}).", remedy))


def plain_values(values: NDArray[Any]) -> list[Any]:
    """Python values, with None for an unknown number, no limit, or empty text."""
    if values.dtype == np.bool_:
        return list(values.tolist())
    is_unknown = values == "" if values.dtype == object else ~np.isfinite(values)
    plain = values.astype(object)
    plain[is_unknown] = None
    return list(plain.tolist())


def records(table: Table) -> Iterator[dict[str, Any]]:
    for row in zip(*map(plain_values, table.values()), strict=True):
        yield dict(zip(table, row, strict=True))


def table_of(rows: Sequence[Any], kind: type) -> Table:
    """From instances of a dataclass. A number that is None becomes NaN."""
    dtypes: dict[Any, Any] = {str: object, list[str]: object, int: np.int64}
    table = {field.name: np.empty(len(rows), dtypes.get(field.type, float)) for field in fields(kind)}
    for name, values in table.items():
        for at, row in enumerate(rows):
            values[at] = getattr(row, name)
    return table
