"""Service and siting, in words and tables."""

from itertools import pairwise

import numpy as np

from geotransport.model import terms
from geotransport.model.notices import amount, counted, listing
from geotransport.model.options import option
from geotransport.model.outcome import Outcome
from geotransport.model.service import Target, percent
from geotransport.planning.pricing import share_of
from geotransport.planning.service import demand_in
from geotransport.render import wording
from geotransport.render.findings import TitledTable
from geotransport.render.grid import cells
from geotransport.studies.depots.findings import DepotFindings
from geotransport.studies.service import Steps

_MOST_LISTED = 25


def service_remarks(study: DepotFindings) -> list[str]:
    """What the objective came to, and each share before and after."""
    before, after, remarks = study.before, study.after, _siting_remarks(study)
    for target in study.offered.targets if before else ():
        share, earlier = (share_within(plan, target) for plan in (after, before or after))
        if share is not None and earlier is not None:
            remarks.append(f"Demand {target.within} goes from {percent(earlier)} to {percent(share)}.")
    if before and study.offered.binding_targets and not before.problem.binding_targets:
        remarks.append(
            "The plan before is the cheapest with no target for service, so the two differ in service too."
        )
    if study.is_greenfield:
        size = (
            f"at most {terms.units(study.request.supply)}"
            if study.request.supply and study.request.has_limit
            else "unlimited supply"
        )
        remarks.append(
            f"With no supplier given, each depot has {size}, and bringing its goods in is not counted."
        )
    return remarks


def target_remarks(plan: Outcome, before: Outcome | None = None) -> list[str]:
    remarks = []
    for target in plan.problem.targets:
        if (share := share_within(plan, target)) is not None:
            earlier = share_within(before, target) if before else None
            was = "" if earlier is None else f", against {percent(earlier)} before"
            aim = f" The target is {100 * target.share:g} %." * bool(target.share)
            remarks.append(f"{percent(share)} of demand has a last leg {target.within}{was}.{aim}")
    return remarks


def share_within(plan: Outcome, target: Target) -> float | None:
    return share_of(plan.problem, plan.flows, target) if demand_in(plan.problem) else None


def _siting_remarks(study: DepotFindings) -> list[str]:
    if (siting := study.siting) is None:
        return []
    sited, depots, demand = (
        siting.sited,
        counted(study.opened_count, "new depot"),
        demand_in(siting.offered) or 1,
    )
    if siting.objective == "coverage":
        claim = f"With {depots}, {percent(sited.value / demand)} of demand comes from {siting.reach.within}"
        best, bound = "no other choice gives more", f"no choice gives over {100 * sited.bound / demand:.2f} %"
    elif siting.objective == "fewest":
        claim = f"It takes {depots} to give this service"
        best, bound = "fewer cannot", f"it takes at least {sited.bound:g}"
    else:
        claim = f"With {depots}, the longest last leg is {terms.length(sited.value, 1)}"
        best, bound = (
            "no other choice makes it shorter",
            f"no choice gets below {terms.length(sited.bound, 1)}",
        )
    proof = "Proven" if sited.is_checked else "Proven by HiGHS, whose search we cannot check"
    remarks = [f"{claim}. {f'{proof}: {best}' if sited.is_proven else f'Not proven best: {bound}'}."]
    if siting.objective == "fewest" and (count := study.opened_count):
        remarks.append(
            "Cost played no part in choosing the sites, so others may give this service for less. "
            f"{option('choose', str(count))} in place of {option('objective')} finds the cheapest."
        )
    return remarks


def reach_tables(study: DepotFindings) -> list[TitledTable]:
    if study.siting is None or not (best := study.siting.best_alone):
        return []
    sites, demand = study.offered.sites, demand_in(study.offered)
    columns = {
        "#": [str(place + 1) for place in range(len(best))],
        "Site": [sites.label_of[row.id] for row in best],
        terms.say("Units"): [amount(row.units) for row in best],
        "Of demand": [percent(row.units / demand) for row in best],
    }
    offered = counted(sites.facilities.count(sites.candidate), "candidate")
    return [
        TitledTable(f"Of {offered}, those that alone bring the most {study.siting.reach.within}", columns)
    ]


def count_table(study: DepotFindings) -> TitledTable:
    counts, targets = study.counts, study.offered.targets
    columns = {
        "Depots": [str(count.depots) for count in counts],
        "Where": [listing(count.opened, most=20) for count in counts],
        f"Cost {study.after.problem.settings.tariff.currency}": cells(
            [c.cost for c in counts], wording.figure
        ),
    }
    if targets:
        columns[targets[0].within.capitalize()] = [
            percent(c.share) if c.share is not None else "" for c in counts
        ]
    if any(count.longest_km is not None for count in counts):
        columns[f"Longest {terms.symbol()}"] = cells([count.longest_km for count in counts], terms.far)
    if any(count.unmet for count in counts):
        columns["Unmet"] = cells([count.unmet for count in counts], amount)
    if any(count.status != "optimal" for count in counts):
        columns["Proven"] = ["yes" if count.status == "optimal" else "no" for count in counts]
    aim = {"cost": "cheapest plan", "farthest": "shortest longest leg"}.get(
        study.request.objective, "most within reach"
    )
    return TitledTable(f"The {aim} for each number of depots", columns)


def step_table(steps: Steps, plan: Outcome) -> TitledTable:
    currency, rows = plan.problem.settings.tariff.currency, steps.rows
    per_point = [(b.cost - a.cost) / (100 * (b.share - a.share)) for a, b in pairwise(rows)]
    columns = {plan.problem.targets[0].within.capitalize(): [percent(row.share) for row in rows]}
    if has_choice := any(row.opened for row in rows):
        columns["Open"] = [listing(row.opened, most=12) or "none" for row in rows]
    columns |= {
        f"Cost {currency}": cells([row.cost for row in rows], wording.figure),
        "Over the cheapest": cells([row.cost - rows[0].cost for row in rows], wording.figure),
        "For each further point": cells([None, *per_point], wording.figure),
    }
    if not all(row.is_proven for row in rows):
        columns["Proven"] = ["yes" if row.is_proven else "no" for row in rows]
    return TitledTable("What each further point of service costs", columns, text_columns=1 + has_choice)


def far_table(plan: Outcome) -> TitledTable:
    target, legs, labels = plan.problem.targets[0], plan.last_legs, plan.problem.sites.label
    far = legs.take(getattr(legs, target.unit) > target.reach)
    shown = far.take(np.argsort(-far.units, kind="stable")[:_MOST_LISTED])
    columns = {
        "Recipient": list(labels[shown.destination]),
        "From": list(labels[shown.origin]),
        terms.say("Units"): cells(shown.units, amount),
        terms.symbol() if target.unit == "km" else "Hours": cells(
            terms.distance(shown.km) if target.unit == "km" else shown.hours, "{:,.1f}".format
        ),
    }
    part = f": the largest {len(shown)} of {len(far):,} deliveries" if len(far) > len(shown) else ""
    return TitledTable(f"Out of reach{part}", columns)
