"""Each rule: what it adds to the model, how a finished plan is held to it, and what would mend a conflict.

A check goes by the network's own data. It takes no solver's word, and nothing that the model was told.
"""

from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from geotransport.errors import Fault, InputError
from geotransport.model import terms
from geotransport.model.arrays import Bools, Floats, Ints, distinct_part
from geotransport.model.lanes import ROAD
from geotransport.model.notices import Notice, amount, counted, listing
from geotransport.model.options import Rules, option
from geotransport.model.outcome import Outcome
from geotransport.model.periods import in_period
from geotransport.model.problem import Problem
from geotransport.model.service import percent
from geotransport.planning.costs import with_co2
from geotransport.planning.parts import Part, limited_lengths
from geotransport.planning.service import budget_for, is_within
from geotransport.planning.stock import Bins
from geotransport.solvers.design import Design, Limit
from geotransport.solvers.ledger import Ledger, lane_slack
from geotransport.solvers.transport import Shipment, Transport

_TOLERANCE = 1e-9


@dataclass(frozen=True, eq=False)
class Audit:
    """A priced plan under check. `bare` is its network's own quantities and lane limits."""

    outcome: Outcome
    shipment: Shipment
    bare: Transport
    ledger: Ledger
    is_store: Bools | None = None
    """In one of several periods, the sites whose balance `StockBalance` holds."""

    def with_stores(self, is_store: Bools, made: Floats) -> "Audit":
        """A supply limits what is made, and stock may add to what is shipped."""
        supply, is_maker = self.bare.quantity, is_store & self.bare.is_supplier
        left = np.where(np.isclose(made, supply, rtol=_TOLERANCE, atol=0), 0, supply - made)
        moved, left = np.where(is_maker, made, self.ledger.moved), np.where(is_maker, left, self.ledger.left)
        return replace(self, ledger=replace(self.ledger, moved=moved, left=left), is_store=is_store)

    @property
    def problem(self) -> Problem:
        return self.outcome.problem

    def on_lanes(self, code: str, what: str, lanes: Ints) -> Iterator[Notice]:
        if len(lanes):
            yield Notice(code, f"{what} {self.problem.name_lanes(lanes)}.", self.problem.ends_of(lanes))

    def at_sites(self, code: str, what: str, is_broken: Bools, by: Floats | None = None) -> Iterator[Notice]:
        sites = self.problem.sites
        if len(rows := np.flatnonzero(is_broken)):
            named = [sites.label[row] + ("" if by is None else f" (by {amount(by[row])})") for row in rows]
            yield Notice(code, f"{what} {listing(named)}.", tuple(sites.id[rows]))

    def owed(self, lanes: Ints) -> Ints:
        """A minimum holds only while both ends are open."""
        pairs, is_open = self.problem.lanes.pairs.take(lanes), self.outcome.is_open
        return lanes[is_open[pairs.origin] & is_open[pairs.destination]]


class Rule(Part):
    spans_periods = False
    """Whether it holds for all periods together, and not for each."""

    def check(self, audit: Audit) -> Iterator[Notice]:
        """One notice for each way in which the plan breaks it."""
        yield from ()


class SiteLimits(Rule):
    def check(self, audit: Audit) -> Iterator[Notice]:
        sites, over = audit.problem.sites, -audit.ledger.left
        for verb, limit, has_role in (
            ("ships", "supply", sites.is_supplier),
            ("passes", "throughput", sites.is_depot),
            ("delivers", "demand", sites.is_recipient),
        ):
            what = f"It {verb} more than the {limit} of"
            yield from audit.at_sites(f"over-{limit}", what, has_role & (over > 0), over)


class SharedSupply(Rule):
    name, is_flow = "a shared supply", False

    def applies(self, problem: Problem) -> bool:
        return bool(np.isfinite(distinct_part(problem.sites.shared_supply)).any())

    def fits_tableau(self, problem: Problem) -> bool:
        return True  # With one product it is only a smaller supply.

    def add_to_flow(self, transport: Transport, problem: Problem) -> Transport:
        return replace(transport, quantity=np.minimum(transport.quantity, problem.sites.shared_supply))

    def add_to_design(self, design: Design, problem: Problem) -> Design:
        sites = problem.sites
        if not (binds := sites.facilities.total(design.transport.quantity) > sites.shared_supply).any():
            return design
        limit = Limit(sites.facilities.first_row, np.where(binds, sites.shared_supply, np.inf))
        return replace(design, limit=limit)

    def check(self, audit: Audit) -> Iterator[Notice]:
        sites = audit.problem.sites
        over = sites.facilities.total(audit.ledger.moved) - sites.shared_supply
        is_over = (over > _TOLERANCE * sites.shared_supply) & sites.facilities.is_first
        yield from audit.at_sites(
            "over-shared-supply", "It ships more than the shared supply of", is_over, over
        )


class DepotBalance(Rule):
    name = "pass-through depots"

    def applies(self, problem: Problem) -> bool:
        return bool(problem.sites.is_depot.any())

    def fits_tableau(self, problem: Problem) -> bool:
        return False

    def check(self, audit: Audit) -> Iterator[Notice]:
        sites, shipment, retained = audit.problem.sites, audit.shipment, np.abs(audit.ledger.retained)
        if sites.has_products:
            carried = sites.product_on(audit.outcome.flows)
            parts = (carried == product for product in set(carried))
            each = (replace(shipment, lanes=shipment.lanes[one], units=shipment.units[one]) for one in parts)
            retained = sum((np.abs(Ledger.of(audit.bare, one).retained) for one in each), 0 * retained)
        retained = retained if audit.is_store is None else retained * ~audit.is_store
        what = "What goes in and what comes out differ at"
        yield from audit.at_sites("depot-balance", what, retained > 0, retained)


class StockBalance(Rule):
    """For each product at each store: what was there + what is made or arrives = what leaves + what is kept."""

    name, spans_periods = "periods", True

    def applies(self, problem: Problem) -> bool:
        return bool(problem.periods)

    def fits_tableau(self, problem: Problem) -> bool:
        return False

    def check(self, audit: Audit) -> Iterator[Notice]:
        timetable, problem, bins = audit.outcome.timetable, audit.problem, Bins(audit.problem)
        assert timetable is not None
        sites, storage = problem.sites, problem.in_time("storage")
        slack = 1e-9 * audit.bare.total_demand
        is_made_up = (timetable.drawn > sites.opening_stock + slack) | (timetable.drawn < 0)
        yield from audit.at_sites("over-opening-stock", "It uses more than the opening stock of", is_made_up)
        held = timetable.drawn[bins.site]
        for period, (label, plan) in enumerate(zip(timetable.labels, timetable.plans, strict=True)):
            stocks = timetable.stocks.take(timetable.stocks.period == period)
            arrived, left = bins.passing(plan.flows, plan.flows.units)
            kept, made = bins.totals(stocks.site, stocks.product, stocks.units), timetable.made[period]
            (off,) = bins.at_sites(np.abs(held + made[bins.site] + arrived - left - kept)[None])
            over, held = timetable.kept[period] - storage[period], kept
            for code, what, by in (
                ("depot-balance", "What goes in, what comes out and the stock do not add up at", off),
                ("over-storage", "It keeps more than the storage of", over),
            ):
                yield from (in_period(label, each) for each in audit.at_sites(code, what, by > slack, by))


class Products(Rule):
    """A depot that takes any product must keep them apart, which `DepotBalance` checks."""

    name, is_flow = "several products", False

    def applies(self, problem: Problem) -> bool:
        return problem.sites.has_products

    def add_to_design(self, design: Design, problem: Problem) -> Design:
        sites, lanes, products = problem.sites, problem.lanes, np.array(["", *problem.sites.products], object)
        own = np.searchsorted(products, sites.product).astype(np.int32) - 1
        if (own[sites.is_depot] >= 0).all():
            return design
        product = np.maximum(own[lanes.origin], own[lanes.destination])
        named = np.searchsorted(products, distinct_part(lanes.product)).astype(np.int32) - 1
        return replace(design, product=np.maximum(product, named, out=product))


class Modes(Rule):
    name = "two modes between the same sites"

    def applies(self, problem: Problem) -> bool:
        return problem.lanes.has_modes

    def fits_tableau(self, problem: Problem) -> bool:
        return not problem.lanes.pairs.has_repeats


class LaneLimits(Rule):
    name = "lane minimums and maximums"

    def fits_tableau(self, problem: Problem) -> bool:
        least, most = problem.lanes.min_units, problem.lanes.max_units
        return not (least.any() or ((most > 0) & np.isfinite(most)).any())

    def check(self, audit: Audit) -> Iterator[Notice]:
        used, (above_min, below_max) = audit.shipment.lanes, lane_slack(audit.bare, audit.shipment)
        yield from audit.on_lanes("lane-max", "It sends more than the maximum on", used[below_max < 0])
        short = np.setdiff1d(audit.bare.required_lanes, used[above_min >= 0])
        yield from audit.on_lanes("lane-min", "It sends less than the minimum on", audit.owed(short))


class SharedLaneLimits(Rule):
    name, is_flow, needs_links = "limits that products share", False, True

    def applies(self, problem: Problem) -> bool:
        least, most = map(distinct_part, (problem.lanes.shared_min_units, problem.lanes.shared_max_units))
        return bool(least.any() or np.isfinite(most).any())

    def add_to_design(self, design: Design, problem: Problem) -> Design:
        links = design.links
        least, most = links.min_units.copy(), links.max_units.copy()
        np.maximum.at(least, links.of_lane, problem.lanes.shared_min_units)
        np.minimum.at(most, links.of_lane, problem.lanes.shared_max_units)
        return replace(design, links=replace(links, min_units=least, max_units=most))

    def check(self, audit: Audit) -> Iterator[Notice]:
        lanes, used = audit.problem.lanes, audit.shipment.lanes
        link = audit.problem.links(lanes)
        load = np.bincount(link[used], audit.shipment.units, len(lanes))[link]
        over = used[(load > lanes.shared_max_units * (1 + _TOLERANCE))[used]]
        short = np.flatnonzero(load < lanes.shared_min_units * (1 - _TOLERANCE))
        yield from audit.on_lanes("lane-max", "It sends more than the maximum on", over)
        yield from audit.on_lanes("lane-min", "It sends less than the minimum on", audit.owed(short))


class Candidates(Rule):
    name, is_flow, spans_periods = "candidate sites", False, True

    def applies(self, problem: Problem) -> bool:
        return bool(problem.sites.candidate.any())

    def add_to_design(self, design: Design, problem: Problem) -> Design:
        sites = problem.sites
        return replace(design, is_candidate=sites.candidate, opens_with=sites.facilities.first_row)

    def check(self, audit: Audit) -> Iterator[Notice]:
        used, is_open = audit.shipment.lanes, audit.outcome.is_open
        yield from audit.on_lanes(
            "closed-site", "It uses a closed site on", np.setdiff1d(used, audit.owed(used))
        )
        is_half_open = audit.problem.sites.facilities.whole(is_open) & ~is_open
        yield from audit.at_sites("half-open", "It opens a facility, but not", is_half_open)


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
            if met.share is not None and met.share < target.share * (1 - 2 * _TOLERANCE):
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
        if co2_kg > cap_kg * (1 + 2 * _TOLERANCE):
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
RULES = (
    LongestLane("km", 10),
    LongestLane("hours", 100),
    ServiceTargets(),
    LaneLimits(),
    SharedLaneLimits(),
    Modes(),
    Candidates(),
    SiteLimits(),
    SharedSupply(),
    DepotBalance(),
    StockBalance(),
    Products(),
    Stated("meet_demand", "all demand is met"),
    SingleSource(),
    Stated("whole_trucks", "whole trucks"),
    Co2Cap(),
    MaxChanges(),
    Choose(),
    Gap(),
    Stated("maximise", "the most profit, which files give as a cost with a minus sign"),
)


def rules_in(problem: Problem) -> list[Rule]:
    return [rule for rule in RULES if rule.applies(problem)]


def settings_in(problem: Problem) -> list[Setting]:
    return [rule for rule in rules_in(problem) if isinstance(rule, Setting)]
