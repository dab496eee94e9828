"""A scenario study in words and tables."""

import numpy as np

from geotransport.io.scenarios.tables import comparison_table, extra_cost_on_equal_terms, lane_use_table
from geotransport.io.tables import Table
from geotransport.model import terms
from geotransport.model.notices import amount, counted
from geotransport.model.options import option
from geotransport.model.outcome import Outcome
from geotransport.model.problem import how
from geotransport.render import wording
from geotransport.render.grid import UNKNOWN, cells, grid, headed, printable, sections_text
from geotransport.studies.scenarios.study import SolvedScenarios

_MOST_SCENARIOS = 100
_MOST_LANES = 25
LEVELLED = "*"


def scenarios_text(study: SolvedScenarios, current: Outcome | None) -> str:
    table, first = shown_table(study), next(iter(study.solved), None)
    sections = [_comparison_lines(study, table), list(map(printable, _remarks(study, table, current)))]
    if first is not None and (outcome := study.outcome(first)):
        basis = headed(
            f'Assumptions of "{printable(first)}"',
            wording.assumptions(outcome, shows_hours=wording.is_about_hours(outcome)),
        )
        sections += [_lane_lines(study), basis]
    return sections_text(*sections)


def shown_table(study: SolvedScenarios) -> Table:
    """Its `extra_cost` is on equal terms, and `is_levelled` marks the rows where that is another figure."""
    table = comparison_table(study)
    is_levelled = np.array([bool(getattr(result, "caveats", ())) for result in study.results.values()])
    extra_cost = np.where(is_levelled, extra_cost_on_equal_terms(study, table), table["extra_cost"])
    return table | {"extra_cost": extra_cost, "is_levelled": is_levelled}


def caveat_remarks(study: SolvedScenarios) -> list[str]:
    """The first of each kind."""
    firsts: dict[str, str] = {}
    for name, plan in study.solved.items():
        for caveat in plan.caveats:
            firsts.setdefault(caveat.code, f'In "{name}": {caveat.message}')
    lead = f"{LEVELLED} On equal terms, which the cost itself is not."
    return [lead, *firsts.values()] if firsts else []


def against_base(table: Table, row: int) -> str:
    """The change in cost, or why there is none to give."""
    extra_cost, base_cost = table["extra_cost"][row], table["cost"][0]
    if table["serves_less"][row]:
        return "falls short" if table["unmet"][row] else "less demand"
    mark = f" {LEVELLED}" if table["is_levelled"][row] else ""
    if np.isnan(extra_cost):
        return UNKNOWN + mark
    if not extra_cost:
        return f"the same{mark}" if row else ""
    share = f" ({extra_cost / base_cost:+.1%})" if base_cost > 0 else ""
    return f"{'+' if extra_cost > 0 else ''}{wording.figure(extra_cost)}{share}{mark}"


def _comparison_lines(study: SolvedScenarios, table: Table) -> list[str]:
    count, currency = len(table["name"]), study.whole.problem.settings.tariff.currency
    shown = {name: values[:_MOST_SCENARIOS] for name, values in table.items()}
    columns = {
        "Scenario": list(shown["name"]),
        "Status": list(shown["status"]),
        "Delivered": cells(shown["units"], amount),
        "Unmet": cells(shown["unmet"], amount),
        f"Cost {currency}": cells(shown["cost"], wording.figure),
        "Against base": [against_base(table, row) for row in range(len(shown["name"]))],
    }
    if not np.isnan(shown["co2_kg"]).all():
        columns["CO₂ kg"] = cells(shown["co2_kg"], terms.estimate)
    more = f"… and {counted(count - _MOST_SCENARIOS, 'more scenario')}; {option('out')} gives them all."
    return grid(columns, left=2) + ([more] if count > _MOST_SCENARIOS else [])


def _remarks(study: SolvedScenarios, table: Table, current: Outcome | None) -> list[str]:
    currency, count, remarks = study.whole.problem.settings.tariff.currency, len(table["name"]), list[str]()
    remarks += caveat_remarks(study)
    if (is_comparable := ~np.isnan(table["extra_cost"]) & ~table["is_levelled"])[1:].any():
        low, high = (wording.figure(end(table["cost"][is_comparable])) for end in (np.min, np.max))
        apart = f", apart from those with a {LEVELLED}" if table["is_levelled"].any() else ""
        span = low if low == high else f"{low} to {high}"
        remarks.append(f"Scenarios that serve as much as the base case cost {span} {currency}{apart}.")
    if less := int(table["serves_less"].sum()):
        remarks.append(
            f"Serving less than the base case: {less:,} of {count:,}. A lower cost or CO₂ there is no saving."
        )
    if (table["unmet"] > 0).any():
        worst = int(np.nanargmax(table["unmet"]))
        remarks.append(
            f'The most unmet is {terms.units(table["unmet"][worst])}, in "{table["name"][worst]}".'
        )
    if study.failures:
        remarks.append(f"Without a plan: {len(study.failures):,} of {count:,}.")
    is_charged = any("free_stock" in codes for codes in table["caveats"])
    if not (is_charged or study.whole.problem.sites.is_depot[study.whole.own_count :].all()):
        remarks.append(wording.STOCKING)
    if current is not None:
        today = wording.money(current.totals.cost, currency)
        remarks.append(f"Today's flows cost {today}, for {terms.units(current.totals.units)}.")
    return remarks


def _lane_lines(study: SolvedScenarios) -> list[str]:
    table, plans = lane_use_table(study), len(study.solved)
    shown = {name: values[:_MOST_LANES] for name, values in table.items()}
    sites = study.whole.problem.sites
    origin, destination = sites.rows_of(shown["from"]), sites.rows_of(shown["to"])
    products = np.where(sites.product[origin] + sites.product[destination] == "", shown["product"], "")
    modes = shown.get("mode", [""] * len(products))
    columns = {
        "From": list(sites.label[origin]),
        "To": [
            f"{end}{how(*way)}" for end, *way in zip(sites.label[destination], modes, products, strict=True)
        ],
        "Used in": [f"{count:,} of {plans:,}" for count in shown["scenarios"]],
        terms.say("Base units"): cells(shown["base_units"], amount),
        "Mean": cells(shown["mean_units"], "{:,.1f}".format),
        "Most": cells(shown["max_units"], amount),
    }
    left_out = len(table["from"]) - _MOST_LANES
    more = f"… and {counted(left_out, 'more lane')}; {option('out')} gives them all."
    return grid(columns, left=2) + ([more] if left_out > 0 else []) if len(table["from"]) else []
