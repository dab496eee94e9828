"""The km and hours between recipients, and back from them: as given, or else measured as lanes are."""

import pickle
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from geotransport.geo.measuring import hours_by_km, measure
from geotransport.model.arrays import Floats, Ints
from geotransport.model.lanes import KM_SOURCES, Lanes
from geotransport.model.options import STREET_SOURCES, Geography
from geotransport.model.pairs import PairGrid
from geotransport.model.parallel import core_count
from geotransport.model.problem import Problem
from geotransport.model.progress import reporting_to, track
from geotransport.model.routing import Router
from geotransport.model.sites import Sites
from geotransport.model.workers import Worker, WorkerLost

_GIVEN = KM_SOURCES.index("given")
_SITES_WORTH_WORKERS, _MOST_WORKERS = 1_500, 4


class Ways(NamedTuple):
    """Arrays of one shape. Where no way is known, km and hours are NaN."""

    km: Floats
    hours: Floats
    ferry_km: Floats
    km_source: NDArray[np.int8]

    @classmethod
    def joined(cls, parts: Sequence["Ways"]) -> "Ways":
        columns: list[Any] = [np.concatenate([part[at] for part in parts]) for at in range(len(cls._fields))]
        return cls(*columns)

    def take(self, cells: Any) -> "Ways":
        return Ways(self.km[cells], self.hours[cells], self.ferry_km[cells], self.km_source[cells])


def given_between(problem: Problem, starts: Ints, ends: Ints) -> tuple[Floats, Floats]:
    """km and hours, with `starts` as rows. The first table that has a pair wins."""
    km, hours = np.full((2, len(starts), len(ends)), np.nan)
    for hops in problem.draft.hops:
        lacks = np.isnan(km)
        own_km, own_hours = hops.between(problem.sites.id[starts], problem.sites.id[ends])
        km[lacks], hours[lacks] = own_km[lacks], own_hours[lacks]
    return km, hours


@dataclass(frozen=True)
class _Measurer:
    router: Router
    options: Geography

    def among(self, sites: Sites, km: Floats, hours: Floats) -> Ways:
        """Fill in what was not given. A barred way has an infinite km."""
        row, options = np.arange(len(sites), dtype=np.int32), self.options
        source = np.where(np.isnan(km), 0, _GIVEN).astype(np.int8).ravel()
        lanes = Lanes.between(PairGrid(row, row), km=km.ravel(), hours=hours.ravel(), km_source=source)
        lanes = measure(sites, lanes, self.router, local_km=options.local_km, pace=options.pace)
        km = np.where(np.isinf(lanes.km), np.nan, lanes.km).reshape(km.shape)
        hours = lanes.hours.reshape(km.shape).copy()
        np.fill_diagonal(km, 0)
        np.fill_diagonal(hours, 0)
        lacks = np.isnan(hours) & ~np.isnan(km)
        hours[lacks] = hours_by_km(km[lacks], options.pace)
        ferry_km = lanes.ferry_km.reshape(km.shape) if (lanes.ferry_km > 0).any() else np.zeros(())
        return Ways(km, hours, np.broadcast_to(ferry_km, km.shape), lanes.km_source.reshape(km.shape))


def ways_among(problem: Problem, groups: Sequence[Ints]) -> list[Ways]:
    """A square table for each group of rows. A km that is given one way holds both ways."""
    measurer = _Measurer(problem.router, problem.settings.geography)

    def question(rows: Ints) -> tuple[Sites, Floats, Floats]:
        km, hours = given_between(problem, rows, rows)
        lacks = np.isnan(km)
        km, hours = np.where(lacks, km.T, km), np.where(lacks, hours.T, hours)
        if problem.draft.hops:
            np.fill_diagonal(km, 0)
        return problem.sites.take(rows), km, hours

    count = min(core_count(), _MOST_WORKERS, len(groups))
    is_slow = problem.router.km_source == "builtin" and sum(map(len, groups)) > _SITES_WORTH_WORKERS
    if count < 2 or not is_slow or problem.draft.hops:
        return [measurer.among(*question(rows)) for rows in groups]

    # The search of the roads holds Python's lock, so threads would gain nothing.
    idle = [Worker(pickle.dumps(measurer)) for _ in range(count)]
    workers = list(idle)

    def ask(rows: Ints) -> Ways:
        worker = idle.pop()
        try:
            return Ways(*worker.call("among", *question(rows)))
        except WorkerLost:
            if worker.is_closed:
                raise
            with reporting_to(None):
                return measurer.among(*question(rows))
        finally:
            idle.append(worker)

    with ThreadPoolExecutor(count) as pool, closing(_Crew(workers)):
        answers = [pool.submit(ask, rows) for rows in groups]
        return [answer.result() for answer in track(answers, "Measuring between stops")]


@dataclass(frozen=True)
class _Crew:
    workers: list[Worker]

    def close(self) -> None:
        for worker in self.workers:
            worker.close()


def ways_out_and_back(problem: Problem, lanes: Lanes) -> tuple[Ways, Ways]:
    """The way back is as long as the way out, unless a table or the streets say otherwise."""
    sites, options = problem.sites, problem.settings.geography
    hours = np.where(np.isnan(lanes.hours), hours_by_km(lanes.km.copy(), options.pace), lanes.hours)
    out = Ways(lanes.km, hours, lanes.ferry_km, lanes.km_source)
    is_routed = np.isin(lanes.km_source, [KM_SOURCES.index(name) for name in STREET_SOURCES])
    is_routed &= problem.router.km_source in STREET_SOURCES
    if not (problem.draft.hops or is_routed.any()):
        return out, out
    back = out.take(np.arange(len(lanes)))
    if is_routed.any():
        turned = Lanes.create(lanes.destination[is_routed], lanes.origin[is_routed])
        turned = measure(sites, turned, problem.router, local_km=options.local_km, pace=options.pace)
        back.km[is_routed], back.hours[is_routed] = turned.km, turned.hours
    (starts, row), (ends, column) = (
        np.unique(end.astype(np.int64), return_inverse=True) for end in (lanes.destination, lanes.origin)
    )
    km, hours = (table[row, column] for table in given_between(problem, starts, ends))
    is_other = ~np.isnan(km) & ((km != out.km) | ~np.isnan(hours))
    km, hours = np.where(np.isinf(km), np.nan, km)[is_other], hours[is_other]
    back.km[is_other], back.km_source[is_other] = km, _GIVEN
    back.hours[is_other] = np.where(np.isnan(hours), hours_by_km(km, options.pace), hours)
    return out, back
