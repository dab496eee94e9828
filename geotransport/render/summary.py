"""A plan as text."""

import numpy as np

from geotransport.model import terms
from geotransport.model.emissions import known_sum
from geotransport.model.notices import amount, counted, listing
from geotransport.model.options import option
from geotransport.model.outcome import Outcome
from geotransport.model.problem import how_of
from geotransport.model.service import percent
from geotransport.render import wording
from geotransport.render.grid import cells, grid, headed, sections_text, table_lines
from geotransport.render.periods import by_period, peak_stock, peaks, worst_service

MOST_ROWS = 40
_MOST_PERIODS, _MOST_PEAKS = 60, 12


def plan_summary(outcome: Outcome) -> str:
    return sections_text(
        _match_lines(outcome),
        flow_lines(outcome),
        *period_lines(outcome),
        mode_lines(outcome),
        total_lines(outcome),
        assumption_lines(outcome),
    )


def assumption_lines(outcome: Outcome) -> list[str]:
    return headed("Assumptions", wording.assumptions(outcome, shows_hours=wording.is_about_hours(outcome)))


def _match_lines(outcome: Outcome) -> list[str]:
    sites = outcome.problem.sites
    found = dict.fromkeys(
        zip(sites.name[sites.matched != ""], sites.matched[sites.matched != ""], strict=True)
    )
    if len(found) > MOST_ROWS:
        return [f"{len(found):,} towns were looked up; `geotransport geocode` lists the matches."]
    names, matches = zip(*found, strict=True) if found else ((), ())
    return grid({"Site": names, "Found at": matches}, left=2) if found else []


def flow_lines(outcome: Outcome) -> list[str]:
    labels, flows = outcome.problem.sites.label, outcome.flows
    if not len(flows):
        return ["Nothing is shipped."]
    name, sign = wording.objective(outcome)
    shown = flows.take(np.sort(np.argsort(-sign * flows.cost, kind="stable")[:MOST_ROWS]))
    columns = {
        "From": list(labels[shown.origin]),
        "To": list(labels[shown.destination] + how_of(shown)),
        terms.say("Units"): cells(shown.units, amount),
    }
    if not np.isnan(shown.km).all():
        columns[terms.symbol() + " (est.)" * wording.has_estimates(outcome)] = cells(shown.km, terms.far)
    if wording.is_about_hours(outcome) and not np.isnan(shown.hours).all():
        is_rough = wording.has_estimated_hours(outcome)
        heading, style = ("Hours (est.)", "{:,.1f}") if is_rough else ("Hours", "{:,.2f}")
        columns[heading] = cells(shown.hours, style.format)
    if outcome.problem.settings.rules.whole_trucks:
        columns["Trucks"] = cells(shown.trips, amount)
    columns[f"Unit {name.lower()}"] = cells(sign * shown.unit_cost, wording.figures_like(shown.unit_cost))
    columns[f"{name} {outcome.problem.settings.tariff.currency}"] = cells(
        sign * shown.cost, wording.figures_like(shown.cost)
    )
    if not np.isnan(shown.co2_kg).all():
        columns["CO₂ kg"] = cells(shown.co2_kg, terms.estimate)
    lines = grid(columns, left=2)
    if periods := outcome.problem.periods:
        lines.insert(0, f"Lanes, summed over {counted(len(periods), 'period')}")
    if len(flows) > len(shown):
        rest = counted(len(flows) - len(shown), "cheaper lane")
        lines.append(f"… and {rest}; {option('out')} and {option('json')} give them all.")
    return lines


def period_lines(outcome: Outcome) -> list[list[str]]:
    if (timetable := outcome.timetable) is None:
        return []
    tables = by_period(outcome, timetable, _MOST_PERIODS), peaks(outcome, timetable, _MOST_PEAKS)
    return [table_lines(table) for table in tables if all(table.columns.values())]


def mode_lines(outcome: Outcome) -> list[str]:
    if not (modes := wording.modes_shown(outcome)):
        return []
    name, sign = wording.objective(outcome)
    money = f"{'Freight' if sign > 0 else name} {outcome.problem.settings.tariff.currency}"
    headings = {
        "tonne_km": terms.say("Tonne-km"),
        "cost": money,
        "co2_kg": "CO₂ kg",
        "co2_wtw_kg": "Well to wheel",
    }
    styles = {"cost": lambda cost: wording.figure(sign * cost), "tonne_km": terms.far}
    columns = {"Mode": modes}
    for figure, heading in headings.items():
        style = styles.get(figure, terms.estimate)
        columns[heading] = cells([wording.by_mode(outcome, mode, figure) for mode in modes], style)
    return grid(columns)


def total_lines(outcome: Outcome) -> list[str]:
    totals, currency = outcome.totals, outcome.problem.settings.tariff.currency
    objective, sign = wording.objective(outcome)
    breakdown = f" ({wording.cost_parts(outcome)})" if totals.cost != totals.costs.transport else ""
    rows = {
        objective: wording.money(sign * totals.cost, currency) + breakdown,
        "Delivered": f"{terms.units(totals.units)} on {counted(len(outcome.flows), 'lane')}",
    }
    rows |= {
        name: terms.units(units)
        for name, units in (("Unmet", totals.unmet), ("Unused", totals.unused))
        if units
    }
    sites, timetable = outcome.problem.sites, outcome.timetable
    if timetable and (stock := peak_stock(timetable)):
        rows["Peak stock"] = " ".join(stock)
    if sites.candidate.any():
        is_opened = sites.candidate & outcome.is_open & sites.facilities.is_first
        rows["Opened"] = listing(list(sites.facilities.label[is_opened]), most=20) or "none"
    if targets := outcome.problem.targets:
        shares = (
            f"{'an unknown share' if met.share is None else percent(met.share)} {target.within}"
            + (worst_service(timetable, number) if timetable else "")
            + f" (target {100 * target.share:g} %)" * bool(target.share)
            for number, (target, met) in enumerate(zip(targets, totals.service, strict=True))
            if next(each for each in targets if each.within == target.within) == target
        )
        rows["Service"] = "; ".join(shares)
        if (far := np.flatnonzero(outcome.out_of_reach)).size:
            far = far[np.argsort(-outcome.out_of_reach[far], kind="stable")]
            rows["Too far"] = listing(list(sites.label[far[:8]]), total=len(far))
    if totals.by_mode and (tonne_km := known_sum(outcome.flows.tonne_km)) is not None:
        rows["Carried"] = terms.say("{} tonne-km", terms.far(tonne_km))
    if totals.vehicle_km is not None:
        fuel = "" if totals.fuel_l is None else f" on {terms.estimate(totals.fuel_l)} L of fuel"
        rows["Driven"] = terms.say("{} vehicle-km{}", terms.far(totals.vehicle_km), fuel)
    rows["CO₂"] = "unknown" if totals.co2_kg is None else wording.mass(totals.co2_kg)
    if totals.co2_wtw_kg is not None:
        rows["CO₂"] += f" tank to wheel, {wording.mass(totals.co2_wtw_kg)} well to wheel"
    lines = (f"{name:<10} {value}" for name, value in rows.items())
    return headed(wording.headline(outcome), [*lines, wording.proof_sentence(outcome)])
