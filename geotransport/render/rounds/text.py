"""Rounds, and depots that were chosen by them, for a terminal."""

from geotransport.model import terms
from geotransport.model.notices import counted, listing
from geotransport.model.options import option
from geotransport.model.service import percent
from geotransport.render import wording
from geotransport.render.depots import depot_remarks
from geotransport.render.findings import TitledTable
from geotransport.render.grid import cells, grid, headed, printable, sections_text, table_lines
from geotransport.render.rounds import words
from geotransport.render.summary import MOST_ROWS
from geotransport.studies.rounds.depots import RoundDepots
from geotransport.studies.rounds.study import RoundFindings


def rounds_text(found: RoundFindings) -> str:
    return sections_text(_round_lines(found), *_total_sections(found))


def depots_text(study: RoundDepots) -> str:
    tables = map(table_lines, choice_tables(study))
    return sections_text(*tables, map(printable, choice_remarks(study)), *_total_sections(study.rounds))


def _round_lines(found: RoundFindings) -> list[str]:
    delivery, day = found.delivery, words.shown_day(found.delivery)
    if not delivery.rounds:
        return ["No round is driven."]
    shown = [number for number, each in enumerate(delivery.rounds) if each.day == day][:MOST_ROWS]
    table = words.rounds_table(delivery, shown, most_named=3)
    lines = grid(table.columns, left=table.text_columns)
    if rest := len(delivery.rounds) - len(shown):
        lines.append(
            f"… and {counted(rest, 'more round')}; {option('out')} and {option('json')} give them all."
        )
    return lines


def _total_sections(found: RoundFindings) -> list[list[str]]:
    delivery, totals = found.delivery, found.plan.totals
    parts = words.other_costs(delivery)
    rows = {
        "Cost": wording.money(totals.cost, words.currency_of(delivery)) + f" ({parts})" * bool(parts),
        "Delivered": f"{terms.units(totals.units)} on {words.round_count(delivery)}",
    }
    if totals.unmet:
        rows["Unmet"] = terms.units(totals.unmet)
    if found.opened is not None:
        rows["Opened"] = listing(found.opened, most=20) or "none"
    if shares := [
        f"{percent(met.share or 0)} {target.within}"
        for target, met in zip(found.plan.problem.targets, totals.service, strict=True)
    ]:
        rows["Service"] = "; ".join(shares)
    rows["CO₂"] = words.co2(totals.co2_kg)
    if totals.co2_wtw_kg is not None:
        rows["CO₂"] += f" tank to wheel, {wording.mass(totals.co2_wtw_kg)} well to wheel"
    lines = [f"{name:<10} {value}" for name, value in rows.items()]
    tables = [words.bases_table(delivery), words.comparison_table(found)] if delivery.rounds else []
    return [
        *map(table_lines, tables),
        headed("Feasible plan", [*lines, words.saving_sentence(found), words.NOT_PROVEN]),
        headed("Assumptions", words.assumptions(delivery)),
    ]


def choice_tables(study: RoundDepots) -> list[TitledTable]:
    if study.choice is None or len(trials := study.choice.trials) < 2:
        return []
    deliveries, currency = [trial.delivery for trial in trials], words.currency_of(study.rounds.delivery)
    columns = {
        "Opens": [listing(study.names(trial), most=5) or "none" for trial in trials],
        "Rounds": cells((each.total("cost") for each in deliveries), wording.figure),
        "Fixed": cells((each.plan.totals.costs.fixed for each in deliveries), wording.figure),
        "Other": cells(
            (round(e.cost - e.total("cost") - e.plan.totals.costs.fixed, 6) for e in deliveries),
            wording.figure,
        ),
        f"Total {currency}": cells((each.cost for each in deliveries), wording.figure),
    }
    columns = {name: texts for name, texts in columns.items() if set(texts) != {wording.figure(0)}}
    if any(each.plan.totals.unmet for each in deliveries):
        columns["Unmet"] = cells((each.plan.totals.unmet for each in deliveries), "{:,.6g}".format)
    title = (
        "The choices tried, each by the same short search (the best then get a longer one)"
        + ", on equal terms" * study.is_repriced
    )
    return [TitledTable(title, columns, 1)]


def choice_remarks(study: RoundDepots) -> list[str]:
    """What the change saves, and whether direct trips would have chosen otherwise."""
    remarks, choice = depot_remarks(study), study.choice
    if study.before is not None and study.before.totals.units and study.gain.extra_units:
        remarks.append(
            "The deliveries that both plans make are priced by their shares of the rounds, an estimate."
        )
    if choice is None or (rival := choice.by_direct_trips) is None:
        return remarks + ["There was no time to route what direct trips would choose."] * (choice is not None)
    if study.direct_costs is None:
        return [*remarks, "Pricing each drop as a trip of its own leads to the same choice."]
    best, currency = choice.best.delivery, words.currency_of(study.rounds.delivery)
    lead = f"Pricing each drop as a trip of its own would open {listing(study.names(rival), most=20) or 'nothing'}"
    if rival.rank[0] > choice.best.rank[0]:
        return [*remarks, f"{lead} instead, whose rounds deliver less."]
    extra = rival.delivery.cost - best.cost
    by_rounds = best.total("cost") - rival.delivery.total("cost")
    by_trips, rest = study.direct_costs[0] - study.direct_costs[1], extra + by_rounds

    def change(money: float) -> str:
        return f"{wording.claimed(abs(money), currency)} {'less' if money > 0 else 'more'}"

    why = f"Why: by direct trips their last leg costs {change(by_trips)}, but in shared rounds {change(by_rounds)}."
    why += f" Their fixed and other costs are {change(-rest)}." * (abs(rest) > 1e-9 * best.cost)
    return [*remarks, f"{lead} instead, which costs {change(-extra)} in all.", why]
