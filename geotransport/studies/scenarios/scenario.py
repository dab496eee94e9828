"""One variation, in terms of the rows of the whole network: the base case and every site that any adds."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from geotransport.errors import Fault, InputError
from geotransport.model.arrays import Bools, Floats
from geotransport.model.columns import Role
from geotransport.model.edits import excusing, keeping, with_values
from geotransport.model.freight.pricing import changes_card_costs, priced_by_card
from geotransport.model.problem import Problem
from geotransport.model.rounding import tidy
from geotransport.model.settings import Settings
from geotransport.studies.depots.proposals import NewSite

Rows = tuple[int, ...]


@dataclass(frozen=True)
class Resizing:
    rows: Rows | Role
    """A role stands for all of the base case's sites that have it."""
    value: float
    is_factor: bool


@dataclass(frozen=True)
class Draw:
    seed: int
    number: int
    spread: float


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """Its `repr` says all that its result depends on, besides the network."""

    settings: Settings
    """Without their geography, which the network has."""
    time_limit_s: float | None = None
    resizings: tuple[Resizing, ...] = ()
    draw: Draw | None = None
    closed: Rows = ()
    opened: Rows = ()
    lost: Rows = ()
    added: tuple[tuple[int, NewSite], ...] = ()


@dataclass(frozen=True, eq=False)
class Whole:
    """The first `own_count` sites are the base case's."""

    problem: Problem
    own_count: int

    def is_kept(self, scenario: Scenario) -> Bools:
        is_kept = np.arange(len(self.problem.sites)) < self.own_count
        is_kept[list(scenario.closed)] = False
        is_kept[[row for row, _ in scenario.added]] = True
        return is_kept

    def varied(self, scenario: Scenario) -> Problem:
        columns = self._site_columns(scenario)
        is_lost = np.isin(np.arange(len(self.problem.sites)), scenario.lost)
        problem, draft = with_values(self.problem, **columns), with_values(self.problem.draft, **columns)
        problem = replace(
            problem, draft=draft, settings=replace(scenario.settings, geography=problem.settings.geography)
        )
        if changes_card_costs(self.problem, scenario.settings):
            problem = priced_by_card(problem)
        if scenario.lost:  # A supplier that is lost owes no minimum.
            listed = draft.lanes and excusing(draft.lanes, is_lost[draft.lanes.origin])
            lanes = excusing(problem.lanes, is_lost[problem.lanes.origin])
            problem = replace(problem, draft=replace(draft, lanes=listed), lanes=lanes)
        if scenario.opened and (choose := problem.settings.rules.choose) is not None:
            if (opened := int(problem.sites.facilities.is_first[list(scenario.opened)].sum())) > choose:
                cause = f"It opens more candidates than the {choose} to choose."
                raise InputError(Fault("rival-options", cause, "Raise choose."))
            problem = problem.with_rules(choose=choose - opened)
        return keeping(problem, self.is_kept(scenario))

    def _site_columns(self, scenario: Scenario) -> dict[str, Any]:
        sites, quantity = self.problem.sites, self.problem.sites.quantity.copy()
        # A quantity that is stated is for an average period.
        periods = len(self.problem.periods) or 1
        for resizing in scenario.resizings:
            rows = sites.role == resizing.rows if isinstance(resizing.rows, str) else list(resizing.rows)
            # No limit times 0 is 0.
            is_scaled = resizing.is_factor and resizing.value
            quantity[rows] = tidy(quantity[rows] * resizing.value) if is_scaled else resizing.value * periods
        if scenario.draw:
            quantity[sites.is_recipient] = drawn_demand(quantity[sites.is_recipient], scenario.draw)
        quantity[list(scenario.lost)] = 0
        columns: dict[str, Any] = {"quantity": quantity, "candidate": sites.candidate.copy()}
        columns["candidate"][list(scenario.opened)] = False
        for row, new in scenario.added:
            for name, value in {"quantity": new.quantity and new.quantity * periods, **new.figures}.items():
                columns.setdefault(name, getattr(sites, name).copy())[row] = value
        return columns


def drawn_demand(demand: Floats, draw: Draw) -> Floats:
    """Each times its own factor, even over 1 ± spread. Whole demands stay whole, and keep their mean."""
    # NumPy promises the same raw bits in every version, and not the same distributions.
    bits = np.random.PCG64([draw.seed, draw.number]).random_raw((len(demand), 2))
    share, nudge = (bits >> np.uint64(11)).T / 2.0**53
    drawn = demand * (1 + draw.spread * (2 * share - 1))
    return np.floor(drawn + nudge) if (demand == np.floor(demand)).all() else tidy(drawn)
