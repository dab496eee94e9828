"""Solve every scenario that is not solved already."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial

from geotransport.model import terms
from geotransport.model.notices import Notice, amount
from geotransport.model.outcome import Outcome
from geotransport.model.rounding import difference
from geotransport.studies.savings.saving import Saving
from geotransport.studies.scenarios.engine import solve_all
from geotransport.studies.scenarios.outline import BASE
from geotransport.studies.scenarios.result import Failure, Result, Solved
from geotransport.studies.scenarios.runner import Runner
from geotransport.studies.scenarios.scenario import Scenario, Whole


@dataclass(frozen=True, eq=False)
class SolvedScenarios:
    """Both mappings are by name, the base case first."""

    whole: Whole
    scenarios: Mapping[str, Scenario]
    results: Mapping[str, Result]
    reused: int
    """How many results came from an earlier run."""
    runner: Runner

    @property
    def solved(self) -> dict[str, Solved]:
        return {name: result for name, result in self.results.items() if isinstance(result, Solved)}

    @property
    def failures(self) -> dict[str, Failure]:
        return {name: result for name, result in self.results.items() if isinstance(result, Failure)}

    def saving(self, name: str) -> Saving:
        """Over the base case. Other prices or rules are what a scenario asks about, and so are no caveat."""
        base, plan = self.results[BASE], self.results[name]
        if isinstance(base, Failure) or isinstance(plan, Failure):
            return Saving()
        old, new = base.totals, plan.totals
        saving = Saving.as_it_stands(old, new, plan.caveats)
        if max(abs(old.units - new.units), abs(old.unmet - new.unmet)) > 1e-12 * (old.units + old.unmet):
            message = (
                f"It delivers {terms.units(new.units)} and leaves {amount(new.unmet)} unmet, against "
                f"{amount(old.units)} and {amount(old.unmet)} in the base case."
            )
            return replace(saving, caveats=(*plan.caveats, Notice("different_deliveries", message)))
        fair = None if plan.overstated is None else difference(saving.total or 0.0, plan.overstated)
        return replace(saving, fair=fair if plan.overstated != 0 else saving.total, baseline_cost=old.cost)

    def outcome(self, name: str) -> Outcome | None:
        scenario, result = self.scenarios[name], self.results[name]
        if isinstance(result, Failure):
            return None
        find_prices = partial(self.runner.prices, scenario)
        return result.outcome(self.whole.varied(scenario), self.whole.is_kept(scenario), find_prices)


def run_study(
    whole: Whole,
    scenarios: Mapping[str, Scenario],
    *,
    workers: int | None,
    scheduler: str | None,
    with_prices: bool,
) -> SolvedScenarios:
    runner = Runner.of(whole, scenarios[BASE], finds_prices=with_prices)
    results, reused = solve_all(runner, scenarios, "Solving scenarios", workers=workers, scheduler=scheduler)
    return SolvedScenarios(whole, scenarios, results, reused, runner)
