"""One large search is slow to settle, and cannot be shared among cores. Its two halves are quicker, and can."""

from dataclasses import replace
from functools import partial

import numpy as np

from geotransport.model.arrays import Ints
from geotransport.solvers.routing import Found, Routing, Tour
from geotransport.studies.rounds.searching import Effort, Job, search_all

LARGE = 600
"""Stops. Below that, halving gains nothing."""
_FEWEST_TOURS = 8


def search_in_halves(job: Job, effort: Effort, currency: str) -> Found:
    """A short search gives rounds. Each half of them is searched afresh, and then each half of a cut across that."""
    with effort.share(0.1) as part:
        (best,) = search_all([job], part, currency)
    if len(best.tours) < _FEWEST_TOURS:
        return min(best, *search_all([job], effort, currency), key=lambda each: each.cost)
    routing = job.routing()
    for turn, (share, scale) in enumerate(((0.78, 0.7), (1.0, 0.2))):
        halves = _halves(routing, best.tours, turn)
        drops = [np.concatenate([tour.drops for tour in half]) for half in halves]
        sizes = [
            [len(tour.drops) for tour in half] if turn else [1] * len(own)
            for half, own in zip(halves, drops, strict=True)
        ]
        jobs = [
            Job(partial(_part, routing, own), tours_of(size, [0] * len(size)), len(own), job.weight)
            for own, size in zip(drops, sizes, strict=True)
        ]
        with effort.share(share, turn + 1) as part:
            found = search_all(jobs, replace(part, scale=effort.scale * scale), currency)
        tours = [
            Tour(0, own[tour.drops].tolist())
            for own, half in zip(drops, found, strict=True)
            for tour in half.tours
        ]
        best = min(best, Found(tours, sum(half.cost for half in found)), key=lambda each: each.cost)
    return best


def tours_of(sizes: list[int], bases: list[int]) -> list[Tour]:
    """Of drops that are numbered in the order of their tours."""
    ends = np.cumsum(sizes).tolist()
    return [Tour(base, [*range(end - size, end)]) for base, size, end in zip(bases, sizes, ends, strict=True)]


def _halves(routing: Routing, tours: list[Tour], axis: int) -> tuple[list[Tour], list[Tour]]:
    """The tours are laid out in a plane by the mean km between them, since sites need have no position."""
    weights = np.zeros((len(tours), len(routing.units)))
    for row, tour in enumerate(tours):
        weights[row, tour.drops] = 1 / len(tour.drops)
    squares = (weights @ np.nan_to_num(routing.km, nan=np.nanmax(routing.km)) @ weights.T) ** 2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
    order = np.argsort(np.linalg.eigh(-(centred + centred.T))[1][:, -1 - axis].round(9), kind="stable")
    stops = np.cumsum([len(tours[at].drops) for at in order])
    cut = int(np.clip(np.searchsorted(stops, stops[-1] / 2), 1, len(tours) - 1))
    return [tours[at] for at in order[:cut]], [tours[at] for at in order[cut:]]


def _part(routing: Routing, drops: Ints) -> Routing:
    (base,), cells = routing.bases, np.ix_(drops, drops)
    own = replace(base, **{name: values[drops] for name, values in vars(base).items() if np.ndim(values)})
    return replace(
        routing, bases=[own], units=routing.units[drops], km=routing.km[cells], hours=routing.hours[cells]
    )
