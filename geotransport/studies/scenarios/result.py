"""What is kept of a solved scenario: a few numbers a site, and no network."""

import io
import zlib
from collections.abc import Callable
from dataclasses import asdict, dataclass
from typing import Any, Literal, Self

import numpy as np
import orjson
from numpy.typing import NDArray

from geotransport.model.arrays import Bools, Floats
from geotransport.model.notices import Notice
from geotransport.model.outcome import Costs, Outcome, Status, Totals
from geotransport.model.problem import Problem
from geotransport.planning.periods import price_schedule, schedule_of
from geotransport.planning.pricing import price_flows
from geotransport.solvers.timeline import Schedule
from geotransport.solvers.transport import Shipment

_FLOW = np.dtype([("origin", "<i4"), ("destination", "<i4"), ("rank", "<i4"), ("units", "<f8")])
_SITE = np.dtype([("moved", "<f8"), ("unmet", "<f8"), ("unused", "<f8"), ("prices", "<f8"), ("is_open", "?")])


@dataclass(frozen=True)
class Failure:
    message: str
    cause: Literal["rules", "input", "mishap"]
    """Only a mishap, such as a lost worker, may end otherwise on another try."""


@dataclass(frozen=True)
class Solved:
    status: Status
    lower_bound: float | None
    is_bound_checked: bool
    totals: Totals
    warnings: tuple[Notice, ...]
    """Besides the network's own."""
    flow_count: int
    has_prices: bool
    packed: bytes
    overstated: float | None = 0.0
    """The part of its saving over the base case that goes on equal terms; None is unknown."""
    caveats: tuple[Notice, ...] = ()
    schedule_bytes: int = 0
    """With periods, so many bytes at the end of `packed` hold the schedule."""

    @classmethod
    def of(cls, outcome: Outcome, is_kept: Bools, *, with_prices: bool) -> Self:
        flows, sites = np.empty(len(outcome.flows), _FLOW), np.empty(len(outcome.moved), _SITE)
        row = np.flatnonzero(is_kept)
        flows["origin"], flows["destination"] = row[outcome.flows.origin], row[outcome.flows.destination]
        lanes, used = outcome.problem.lanes, outcome.flows
        flows["rank"], flows["units"] = (
            lanes.find(used) - lanes.pairs.find(used.origin, used.destination),
            used.units,
        )
        for name in _SITE.names or ():
            sites[name] = getattr(outcome, name) if with_prices or name != "prices" else np.nan
        schedule = b"" if outcome.timetable is None else _schedule_bytes(schedule_of(outcome))
        packed = zlib.compress(flows.tobytes() + sites.tobytes() + schedule, 1)
        return cls(
            outcome.status,
            outcome.lower_bound,
            outcome.is_bound_checked,
            outcome.totals,
            outcome.warnings,
            len(flows),
            with_prices,
            packed,
            schedule_bytes=len(schedule),
        )

    @property
    def flows(self) -> NDArray[Any]:
        """`origin` and `destination`, as rows of the whole network; the `rank` among their lanes; and `units`."""
        return np.frombuffer(zlib.decompress(self.packed), _FLOW, self.flow_count)

    def outcome(self, problem: Problem, is_kept: Bools, find_prices: Callable[[], Floats]) -> Outcome:
        """`problem` is the scenario's own."""
        flows, row = self.flows, np.cumsum(is_kept) - 1
        data, timetable = zlib.decompress(self.packed), None
        sites = np.frombuffer(data, _SITE, len(problem.sites), flows.nbytes)
        lanes = problem.lanes.pairs.find(row[flows["origin"]], row[flows["destination"]]) + flows["rank"]
        priced = price_flows(problem, Shipment(lanes, flows["units"].copy()))
        if self.schedule_bytes:
            schedule = _schedule_from(data[-self.schedule_bytes :])
            again = price_schedule(
                problem, schedule, status=self.status, method="exact", gap=None, is_open=sites["is_open"]
            )
            priced, timetable = again.flows, again.timetable
        return Outcome(
            problem=problem,
            status=self.status,
            method="exact",
            lower_bound=self.lower_bound,
            is_bound_checked=self.is_bound_checked,
            flows=priced,
            timetable=timetable,
            totals=self.totals,
            find_prices=sites["prices"].copy if self.has_prices else find_prices,
            warnings=(*problem.warnings, *self.warnings),
            moved=sites["moved"].copy(),
            unmet=sites["unmet"].copy(),
            unused=sites["unused"].copy(),
            is_open=sites["is_open"].copy(),
        )


Result = Solved | Failure


def _schedule_bytes(schedule: Schedule) -> bytes:
    file = io.BytesIO()
    on_lanes = (values for each in schedule.shipments for values in (each.lanes, each.units))
    np.savez(file, schedule.taken_in, schedule.kept, schedule.drawn, *on_lanes)
    return file.getvalue()


def _schedule_from(data: bytes) -> Schedule:
    with np.load(io.BytesIO(data)) as arrays:
        taken_in, kept, drawn, *on_lanes = arrays.values()
    return Schedule([*map(Shipment, on_lanes[::2], on_lanes[1::2])], taken_in, kept, drawn)


def result_bytes(result: Result) -> bytes:
    """A line of JSON, and then the arrays."""
    header = asdict(result)
    packed: bytes = header.pop("packed", b"")
    return orjson.dumps(header, option=orjson.OPT_SERIALIZE_NUMPY) + b"\n" + packed


def result_from(data: bytes) -> Result:
    line, _, packed = data.partition(b"\n")
    header = orjson.loads(line)
    if "cause" in header:
        return Failure(**header)
    totals = Totals(**header["totals"] | {"costs": Costs(**header["totals"]["costs"])})
    for key in ("warnings", "caveats"):
        header[key] = tuple(Notice(**notice | {"sites": tuple(notice["sites"])}) for notice in header[key])
    return Solved(**header | {"totals": totals}, packed=packed)
