"""The rules that the user sets, each of which can be eased to mend a conflict."""

from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from geotransport.errors import Fault, InputError
from geotransport.model import terms
from geotransport.model.arrays import Bools
from geotransport.model.lanes import ROAD
from geotransport.model.notices import Notice, amount, counted
from geotransport.model.options import Rules, option
from geotransport.model.problem import Problem
from geotransport.model.service import percent
from geotransport.planning.costs import with_co2
from geotransport.planning.parts import limited_lengths
from geotransport.planning.rules.audit import TOLERANCE, Audit, Rule
from geotransport.planning.service import budget_for, is_within
from geotransport.solvers.design import Design
from geotransport.solvers.transport import Transport


class Setting(Rule):
    """A rule that a field of `Rules` sets."""

    field: str
    stated: str
    """For the list of assumptions, with a place for its value."""
    can_conflict = True
    """With the lanes' minimums or with meeting all demand."""

    def value(self, problem: Problem) -> float:
        return float(getattr(problem.settings.rules, self.field))

    def applies(self, problem: Problem) -> bool:
        return getattr(problem.settings.rules, self.field) is not getattr(Rules, self.field)

    def statement(self, problem: Problem) -> str:
        return self.stated.format(amount(self.value(problem)))

    def lifted(self, problem: Problem) -> Problem:
        return problem.with_rules(**{self.field: getattr(Rules, self.field)})

    def looser_values(self, problem: Problem) -> Sequence[float]:
        """Those worth trying, ascending."""
        return ()

    def mend(self, problem: Problem, has_plan: Callable[[Problem], bool]) -> str | None:
        """The least change to this rule that is enough on its own."""
        if not has_plan(self.lifted(problem)):
            return None
        values, name = self.looser_values(problem), option(self.field)
        least = bisect_left(
            values, True, key=lambda value: has_plan(problem.with_rules(**{self.field: value}))
        )
        return f"raise {name} to {self.typed(values[least])}" if least < len(values) else f"leave out {name}"

    def typed(self, value: float) -> str:
        return f"{value:g}"


@dataclass(frozen=True)
class Stated(Setting):
    """It is only listed here: its work is done where costs or shortages are."""

    field: str
    stated: str
    can_conflict = False


@dataclass(frozen=True)
class LongestLane(Setting):
    unit: str
    steps: int
    """To the unit, for a mend."""

    def __post_init__(self) -> None:
        vars(self).update(field=f"max_{self.unit}")

    def statement(self, problem: Problem) -> str:
        return f"no lane longer than {self._worded(self.value(problem))}"

    def _worded(self, limit: float) -> str:
        return terms.length(limit) if self.unit == "km" else f"{amount(limit)} hours"

    def typed(self, value: float) -> str:
        if self.unit == "hours" or terms.symbol() == "km":
            return super().typed(value)
        return f"{np.ceil(terms.distance(value) * self.steps) / self.steps:g}{terms.symbol()}"

    def add_to_flow(self, transport: Transport, problem: Problem) -> Transport:
        lengths = limited_lengths(problem, self.unit)
        return replace(transport, max_units=np.where(lengths > self.value(problem), 0.0, transport.max_units))

    def check(self, audit: Audit) -> Iterator[Notice]:
        limit = self.value(audit.problem)
        over = audit.shipment.lanes[getattr(audit.outcome.flows, self.unit) > limit]
        yield from audit.on_lanes(
            f"max-{self.unit}", f"It uses lanes of more than {self._worded(limit)}:", over
        )

    def looser_values(self, problem: Problem) -> Sequence[float]:
        lengths = np.nan_to_num(getattr(problem.lanes, self.unit))
        return list(np.unique(np.ceil(lengths * self.steps) / self.steps).tolist())


class ServiceTargets(Setting):
    """Like a cap on CO₂, they never change the amount delivered."""

    field, can_conflict = "service", False
    name, is_flow = "a target for service", False

    def applies(self, problem: Problem) -> bool:
        return bool(problem.binding_targets)

    def statement(self, problem: Problem) -> str:
        binding = problem.binding_targets
        return ", ".join(
            f"{100 * each.share:.10g} % of demand {each.within}" for each in binding
        ) + " in each period" * bool(problem.periods)

    def add_to_flow(self, transport: Transport, problem: Problem) -> Transport:
        """A target of 100 % leaves no use for a longer last leg."""
        for target in (target for target in problem.targets if target.share == 1):
            is_far = problem.sites.is_recipient[problem.lanes.destination] & ~is_within(problem, target)
            transport = replace(transport, max_units=np.where(is_far, 0.0, transport.max_units))
        return transport

    def add_to_design(self, design: Design, problem: Problem) -> Design:
        budgets = (budget_for(problem, target, design) for target in problem.binding_targets)
        return replace(design, targets=tuple(budgets))

    def check(self, audit: Audit) -> Iterator[Notice]:
        for target, met in zip(audit.problem.targets, audit.outcome.totals.service, strict=True):
            if met.share is not None and met.share < target.share * (1 - 2 * TOLERANCE):
                message = f"It delivers {percent(met.share)} of demand {target.within}, not {100 * target.share:g} %."
                yield Notice(
                    "service", message, tuple(audit.problem.sites.id[audit.outcome.beyond(target) > 0])
                )


class SingleSource(Setting):
    field, stated = "single_source", "one source for each recipient"
    name, is_flow = "single sourcing", False

    def add_to_design(self, design: Design, problem: Problem) -> Design:
        return replace(design, single_source=True)

    def check(self, audit: Audit) -> Iterator[Notice]:
        sites = audit.problem.sites
        sources = np.bincount(audit.outcome.flows.destination, minlength=len(sites))
        what = "It uses more than one source for"
        yield from audit.at_sites("single-source", what, sites.is_recipient & (sources > 1))


class Co2Cap(Setting):
    """The amount delivered stays what it would be without it, so it conflicts with no other rule."""

    field, stated, can_conflict = "co2_cap_kg", "at most {} kg of CO₂", False
    name, is_flow, spans_periods = "a CO₂ cap", False, True

    def add_to_design(self, design: Design, problem: Problem) -> Design:
        return replace(with_co2(design, problem), co2_cap_kg=self.value(problem))

    def check(self, audit: Audit) -> Iterator[Notice]:
        co2_kg, cap_kg = audit.outcome.totals.co2_kg or 0.0, self.value(audit.problem)
        if co2_kg > cap_kg * (1 + 2 * TOLERANCE):
            yield Notice("co2-cap", f"It emits {amount(co2_kg)} kg of CO₂, over the cap of {amount(cap_kg)}.")


class MaxChanges(Setting):
    field, stated = "max_changes", "new lanes at most {}"
    name, is_flow, needs_links = "the limit on changes", False, True
    spans_periods = True

    def add_to_design(self, design: Design, problem: Problem) -> Design:
        is_new = np.zeros(len(design.links), dtype=bool)
        is_new[design.links.of_lane] = self._is_new(problem)
        links = replace(design.links, is_new=is_new)
        return replace(design, links=links, max_changes=problem.settings.rules.max_changes)

    def check(self, audit: Audit) -> Iterator[Notice]:
        problem = audit.problem
        opened = len(set(problem.links(audit.outcome.flows)[self._is_new(problem)[audit.shipment.lanes]]))
        if opened > (allowed := self.value(problem)):
            yield Notice("max-changes", f"It opens {counted(opened, 'new lane')}; {allowed:g} are allowed.")

    def looser_values(self, problem: Problem) -> Sequence[float]:
        return range(int(self.value(problem)) + 1, len(problem.lanes) + 1)

    def _is_new(self, problem: Problem) -> Bools:
        if (current := problem.draft.current) is None:
            cause = "A limit on changes needs today's flows to count from."
            raise InputError(Fault("option-lacking", cause, f"Give them with {option('current', 'FILE')}."))
        current = current.take(current.units > 0)
        lane = problem.lanes.find(current)
        mode = np.where(lane < 0, np.where(current.mode == "", ROAD, current.mode), problem.lanes.mode[lane])
        offered, in_use = problem.link_keys(problem.lanes, replace(current, mode=mode))
        return ~np.isin(offered, in_use)


class Choose(Setting):
    field, stated = "choose", "candidates to open {}"
    name, is_flow, spans_periods = "a number to choose", False, True

    def add_to_design(self, design: Design, problem: Problem) -> Design:
        number, offered = int(self.value(problem)), len(design.decided)
        self.require_enough(number, offered)
        return replace(design, choose=number if offered else None)

    @staticmethod
    def require_enough(number: int, offered: int) -> None:
        if number > offered:
            cause = f"Cannot choose {number} of {counted(offered, 'candidate')}."
            remedy = "Choose fewer, or mark more sites in a `candidate` column."
            raise InputError(Fault("bad-value", cause, remedy, value=number))

    def check(self, audit: Audit) -> Iterator[Notice]:
        sites, number = audit.problem.sites, self.value(audit.problem)
        if (opened := sites.facilities.count(audit.outcome.is_open & sites.candidate)) != number:
            yield Notice("choose", f"It opens {counted(opened, 'candidate')}, not {number:g}.")

    def looser_values(self, problem: Problem) -> Sequence[float]:
        return range(
            int(self.value(problem)) + 1, problem.sites.facilities.count(problem.sites.candidate) + 1
        )


class Gap(Setting):
    field, stated, can_conflict = "gap", "a search may end within {} of the bound", False

    def statement(self, problem: Problem) -> str:
        return self.stated.format(f"{100 * self.value(problem):g}%")

    def add_to_design(self, design: Design, problem: Problem) -> Design:
        return replace(design, gap=self.value(problem))


# In the order in which they join the model, and are reported.
