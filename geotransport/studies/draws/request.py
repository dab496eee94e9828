"""What the user asks of the draws, and what can be varied for it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from geotransport.errors import Fault, InputError
from geotransport.model import terms
from geotransport.model.checks import unfit
from geotransport.model.clock import Clock
from geotransport.model.freight.bill import Bill
from geotransport.model.notices import amount, counted, listing
from geotransport.model.options import Draws, Options, among, option
from geotransport.studies.draws.errors import Errors, Uncertain
from geotransport.studies.history.resampling import Resampling
from geotransport.studies.scenarios.engine import check_workers

_MOST_DRAWS = 100_000


@dataclass(frozen=True)
class Request:
    count: int
    asked: Draws
    workers: int | None
    scheduler: str | None
    time_limit_s: float | None
    """For each draw."""

    @classmethod
    def of(cls, options: Options, time_limit_s: float | None) -> Self:
        """From those that were given. It is checked before any work starts."""
        asked = Draws(**among(options, Draws))
        if asked.draws is None:
            cause = f"{listing([option(name) for name in options])} can only go with {option('draws')}."
            raise InputError(
                Fault("option-lacking", cause, f"Give {option('draws')}; 200 are usually enough.")
            )
        if not 1 <= asked.draws <= _MOST_DRAWS:
            raise unfit(asked.draws, option("draws"), f"Give a whole number from 1 to {_MOST_DRAWS:,}.")
        check_workers(workers := options.get("workers"), scheduler := options.get("scheduler"))
        return cls(asked.draws, asked, workers, scheduler, Clock(time_limit_s).time_limit)


def known_errors(
    asked: Draws, networks: Sequence[Uncertain], bill: Bill | None
) -> tuple[Errors, list[str], list[str]]:
    """With what is varied and what is not, in words. The network after comes last."""
    problem, varied, fixed = networks[-1].problem, list[str](), list[str]()
    carriage, lanes = problem.draft.carriage, [each.problem.lanes for each in networks]
    if asked.rate_spread and problem.settings.rules.maximise:
        cause = (
            f"{option('rate_spread')} varies freight, and with {option('maximise')} the lanes hold profits."
        )
        raise InputError(Fault("rival-options", cause, "Leave one out."))

    if of_km := any(each.km_matter for each in networks):
        varied.append(terms.say("estimated km, by their measured error"))
        if any((~each.is_estimated & (each.km > 0)).any() for each in lanes):
            fixed.append(terms.say("km that were given or measured on streets"))
    elif any(each.is_estimated.any() for each in lanes):
        fixed.append(terms.say("km, on which no price or rule depends"))
    else:
        fixed.append(terms.say("km, since none is an estimate"))

    tariff = Resampling.of(bill, carriage.card) if bill and carriage.card and carriage.fitted else None
    if tariff:
        periods = counted(tariff.count, tariff.period) + (
            "" if tariff.period == "month" else ", for want of months"
        )
        varied.append(f"the fitted tariff's prices, by resampling the history's {periods}")
        fixed.append("the fitted tariff's shape")
    elif carriage.fitted:
        fixed.append(
            f"the fitted tariff, since its shipments {'fall on too few days' if bill else 'are not here'}"
        )
    # A tariff that is fitted to estimated km has already taken in the error that they all share.
    is_absorbed = bool(bill and carriage.fitted and np.isnan(bill.history.kept.km).mean() > 0.5)

    for name, spread, what, whole in (
        ("demand_spread", asked.demand_spread, "each recipient's demand", "demand"),
        ("rate_spread", asked.rate_spread, "the prices of each leg and mode", "the level of prices"),
    ):
        if spread:
            varied.append(f"{what}, by up to {amount(100 * spread)} % either way")
        else:
            fixed.append(f"{whole} (see {option(name)})")
    if asked.demand_spread:
        fixed.append("growth or decline of the whole market")
    fixed.append("supply, capacities and the sites' own costs")
    if not varied:
        cause = f"Nothing would vary from draw to draw. Not varied: {'; '.join(fixed[: 1 + bool(carriage.fitted)])}."
        remedy = f"Give {option('demand_spread')} or {option('rate_spread')}, above 0."
        raise InputError(Fault("nothing-varies", cause, remedy))
    spreads = asked.demand_spread or 0.0, asked.rate_spread or 0.0
    return Errors(asked.seed or 0, *spreads, of_km, not is_absorbed, tariff), varied, fixed
