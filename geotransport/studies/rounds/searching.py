"""Run PyVRP's searches side by side, within a number of steps or a time. It lets other threads run meanwhile."""

import math
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Self

from geotransport.model.clock import Clock
from geotransport.model.parallel import core_count
from geotransport.model.progress import announce
from geotransport.solvers.routing import Found, Routing, Tour, improve

_MOST_STEPS, _MOST_STEPS_OF_ONE = 150_000, 40_000
_MOST_THREADS = 8
_SECONDS_BETWEEN_REPORTS = 0.25


@dataclass(frozen=True)
class Effort:
    """Unless it `is_timed`, a search takes a number of steps that suits its size, so a seed gives one answer."""

    clock: Clock
    seed: int
    is_timed: bool
    scale: float = 1.0
    """Of that number. At 0, a search stops at its first local optimum."""
    label: str = "Routing"

    @contextmanager
    def share(self, part: float, turn: int = 0) -> Iterator[Self]:
        """With that part of the steps, and of the time that is left."""
        with self.clock.share(part) as clock:
            yield replace(self, clock=clock, seed=self.seed + 1009 * turn, scale=self.scale * part)

    def counted(self, scale: float) -> Self:
        return replace(self, is_timed=False, scale=scale)


@dataclass(frozen=True)
class Job:
    routing: Callable[[], Routing]
    """Its tables are made only when its turn comes."""
    start: list[Tour]
    size: int
    weight: float = 1.0


def search_all(jobs: Sequence[Job], effort: Effort, currency: str) -> list[Found]:
    """A lone job is searched twice, from two seeds, and the better answer kept."""
    tries = 2 if len(jobs) == 1 and effort.scale else 1
    runs = [
        _Run(job, effort.seed * 2 + turn + 7919 * at) for at, job in enumerate(jobs) for turn in range(tries)
    ]
    threads = max(min(core_count(), _MOST_THREADS, len(runs)), 1)
    wanted = sum(run.steps for run in runs)
    waiting, lock, is_abandoned = [wanted], threading.Lock(), threading.Event()

    def work(run: _Run) -> Found:
        with lock:
            share = min(threads * run.steps / waiting[0], 1.0)
            waiting[0] -= run.steps
        if effort.is_timed:
            return run.search(math.inf, share * effort.clock.seconds_left, effort.clock, is_abandoned)
        steps = run.steps * effort.scale * min(_MOST_STEPS / wanted, 1)
        return run.search(steps, math.inf, effort.clock, is_abandoned)

    with ThreadPoolExecutor(threads) as pool:
        answers = {run: pool.submit(work, run) for run in sorted(runs, key=lambda run: -run.steps)}
        try:
            while wait(answers.values(), _SECONDS_BETWEEN_REPORTS).not_done:
                done = sum(run.steps * run.done for run in runs) / wanted
                costs = [run.cost * run.job.weight for run in runs]
                cost = min(costs) if tries > 1 else sum(costs)
                best = f", best so far {cost:,.0f} {currency} for the shared rounds" * math.isfinite(cost)
                announce(f"{effort.label}: {done:.0%}{best}.", is_search=True)
        finally:
            is_abandoned.set()
        found = [answers[run].result() for run in runs]
    return [min(found[at : at + tries], key=lambda each: each.cost) for at in range(0, len(found), tries)]


class _Run:
    def __init__(self, job: Job, seed: int) -> None:
        self.job, self._seed, self.cost, self.done = job, seed, math.inf, 0.0
        self.steps = min(min(10 * job.size**2, 600) + job.size * min(job.size, 100), _MOST_STEPS_OF_ONE)

    def search(self, steps: float, seconds: float, clock: Clock, is_abandoned: threading.Event) -> Found:
        """It also ends after so many steps with no gain that more are of no use at its size."""
        started, patience, taken, gained_at = time.monotonic(), 20 * self.job.size**2, 0, 0

        def is_done(cost: float) -> bool:
            nonlocal taken, gained_at
            taken += 1
            if cost < self.cost:
                self.cost, gained_at = cost, taken
            self.done = min(max(taken / max(steps, 1), (time.monotonic() - started) / max(seconds, 1e-9)), 1)
            is_stuck = taken - gained_at > patience
            return self.done >= 1 or is_stuck or not clock.seconds_left or is_abandoned.is_set()

        job, steps_at_most = self.job, min(steps, patience)
        found = improve(
            job.routing(), job.start, is_done, seed=self._seed, steps=steps_at_most, seconds=seconds
        )
        self.done = 1.0
        return found
