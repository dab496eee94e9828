"""A depot study in words and tables."""

import numpy as np

from geotransport.model import terms
from geotransport.model.changes import labels_by_id
from geotransport.model.notices import amount, counted, listing
from geotransport.model.options import option
from geotransport.model.outcome import Outcome
from geotransport.model.sphere import chord_km, to_xyz
from geotransport.render import wording
from geotransport.render.differences import difference_lines
from geotransport.render.findings import TitledTable
from geotransport.render.grid import cells, printable, sections_text, table_lines
from geotransport.render.savings import map_notes, saving_remarks, stocking_remarks
from geotransport.render.service import count_table, reach_tables, service_remarks
from geotransport.render.summary import assumption_lines, flow_lines, total_lines
from geotransport.studies.depots.findings import DepotFindings

_MOST_PLACES = 12
_MOST_MOVERS = 8
_ONE_CITY_KM = 10


def depots_text(study: DepotFindings) -> str:
    before, after = study.before, study.after
    remarks = depot_remarks(study)
    return sections_text(
        *map(
            table_lines, [*alternative_tables(study), *([count_table(study)] if study.is_greenfield else [])]
        ),
        [*flow_lines(after), "", *map(printable, remarks)]
        if before is None
        else difference_lines(before, after, remarks),
        total_lines(after),
        assumption_lines(after),
    )


def depot_notes(study: DepotFindings) -> list[str]:
    """For the two maps."""
    currency = study.after.problem.settings.tariff.currency
    if study.before is None or _starts_from_nothing(study):
        return []
    return map_notes(_action(study), study.saving, currency, _footing(study))


def _starts_from_nothing(study: DepotFindings) -> bool:
    """Then the two plans have no deliveries in common to compare."""
    return study.before is not None and study.before.totals.units == 0 < study.after.totals.units


def _action(study: DepotFindings) -> str:
    labels = labels_by_id(study.before or study.after, study.after)
    actions = [
        f"{verb} {listing([labels.get(id, id) for id in ids], most=20)}"
        for verb, ids in (("opening", study.opened), ("closing", study.closed))
        if ids
    ]
    action = listing(actions) or "opening no candidate"
    return action[0].upper() + action[1:]


def _footing(study: DepotFindings) -> str:
    if not study.gain.extra_units:
        return ""
    return f"{',' if study.saving.caveats else ''} on the deliveries that both plans make"


def gain_remarks(study: DepotFindings) -> list[str]:
    """What the change saves, and how much more it delivers."""
    before, after, gain = study.before, study.after, study.fair_gain if study.is_fair else study.gain
    currency = after.problem.settings.tariff.currency
    if _starts_from_nothing(study):
        cost = wording.money(after.totals.cost, currency)
        lead = f"{_action(study)} delivers {terms.units(after.totals.units)} for {cost}."
        return [f"{lead} No saving is given, since nothing is delivered otherwise.", *service_remarks(study)]
    if before is None or gain.saving is None:
        reason = (
            "there is no plan without a new depot" if before is None else "the two plans' deliveries differ"
        )
        cost = wording.money(after.totals.cost, currency)
        remarks = [
            f"{_action(study)} costs {cost}."
            + f" No saving is given, since {reason}." * (not study.is_greenfield)
        ]
    else:
        remarks = [
            *saving_remarks(_action(study), study.saving, currency, _footing(study)),
            *_doubt_remark(study),
        ]
    remarks += service_remarks(study)
    if before is not None and gain.extra_units > 0 and gain.extra_cost is not None:
        more = wording.money(gain.extra_cost, currency)
        remarks.append(
            f"Apart from that, it meets {terms.units(gain.extra_units, 'more')} of demand, for {more}."
        )
    elif gain.extra_units < 0:
        remarks.append(
            f"Apart from that, it leaves {terms.units(-gain.extra_units, 'more')} of demand unmet."
        )
    return remarks


def depot_remarks(study: DepotFindings) -> list[str]:
    """The findings, a sentence each."""
    before, after, remarks = study.before, study.after, gain_remarks(study)
    currency = after.problem.settings.tariff.currency
    if study.break_even is not None and study.break_even > 0:
        remarks.append(
            f"It breaks even at a fixed cost of {wording.claimed(study.break_even, currency)} for the period planned."
        )
    remarks += [*_place_remark(study), *_size_remarks(study)]
    if before is not None:
        remarks += [*_local_remark(study), *_mover_remarks(before, after)]
    if study.ranking is not None and not (study.ranking.trials or study.ranking.is_proven):
        remarks.append("There was no time to rank the candidates one by one.")
    return [*remarks, *_kind_remarks(study), *_cluster_remark(study)]


def _place_remark(study: DepotFindings) -> list[str]:
    """The user did not name these towns, and there is an Athens in Georgia, in Ohio and in Texas."""
    sites = study.after.problem.sites
    rows = sites.rows_of(np.array(study.opened[:_MOST_PLACES], dtype=object))
    places = [place for place in sites.matched[rows] if place]
    more = "; …" if len(study.opened) > _MOST_PLACES else "."
    return [f"Where: {'; '.join(places)}{more}"] if study.request.anywhere and places else []


def _size_remarks(study: DepotFindings) -> list[str]:
    label, is_new = study.after.problem.sites.label_of, set(study.opened)
    sizes = sorted(
        (size for size in study.sizes if size.peak_throughput), key=lambda size: size.id not in is_new
    )
    return [
        f"{label[size.id]} must handle {terms.units(size.peak_throughput)} at its peak, in {size.peak_period}, "
        + (f"and hold up to {amount(size.peak_stock)}." if size.peak_stock else "and holds no stock.")
        for size in sizes[:_MOST_MOVERS]
    ]


def _doubt_remark(study: DepotFindings) -> list[str]:
    before, after = study.fair_before, study.chosen
    if before is None or before.status == after.status == "optimal":
        return []
    remark = wording.UNPROVEN
    if study.gain.extra_units or before.lower_bound is None or after.lower_bound is None:
        return [remark]
    least, most = (
        wording.money(saving, after.problem.settings.tariff.currency)
        for saving in (before.lower_bound - after.totals.cost, before.totals.cost - after.lower_bound)
    )
    return [f"{remark} Between the optimal plans, the saving is from {least} to {most}."]


def _cluster_remark(study: DepotFindings) -> list[str]:
    if not study.request.anywhere or study.request.apart_km or len(study.ranked) < 5:
        return []
    xyz_km = to_xyz(np.array([(row.lon, row.lat) for row in study.ranked]))
    if np.median(chord_km(xyz_km, xyz_km[:1])) > _ONE_CITY_KM:
        return []
    return [
        f"Most of the best places are parts of one city. {option('apart_km')} 30 compares separate towns."
    ]


def _local_remark(study: DepotFindings) -> list[str]:
    settings = study.after.problem.settings
    if not study.local_saving:
        return []
    local_km = settings.geography.local_km
    length = f"taken as {terms.length(local_km)}" if local_km else f"free unless {option('local_km')} is set"
    local = wording.claimed(study.local_saving, settings.tariff.currency)
    return [f"Deliveries inside a new depot's own town, which are {length}, add {local} to the saving."]


def _mover_remarks(before: Outcome, after: Outcome) -> list[str]:
    changes: dict[str, float] = {}
    for sign, outcome in ((-1, before), (1, after)):
        sites = outcome.problem.sites
        for site in np.flatnonzero(~sites.is_recipient):
            changes[sites.id[site]] = changes.get(sites.id[site], 0) + sign * outcome.moved[site]
    labels = labels_by_id(before, after)
    ordered = [(labels[id], changes[id]) for id in sorted(changes, key=lambda id: -abs(changes[id]))]
    sides = (
        (verb, [f"{site} {mark}{amount(abs(units))}" for site, units in ordered if sign * units > 1e-9])
        for verb, sign, mark in (("Gaining", 1, "+"), ("Losing", -1, "−"))
    )
    return [f"{verb} volume: {listing(named, most=_MOST_MOVERS)}." for verb, named in sides if named]


def _kind_remarks(study: DepotFindings) -> list[str]:
    problem = study.problem
    sites, settings = problem.sites, problem.settings
    is_stocked = (study.is_new & sites.is_supplier).any() and not study.is_greenfield
    remarks = stocking_remarks(study.saving) if is_stocked else []
    is_by_distance = (
        problem.draft.carriage.card is None
        and np.isnan(problem.lanes.unit_cost).all()
        and np.ptp(problem.rates) == 0
    )
    inbound_rate = settings.tariff.inbound_rate
    has_equal_rates = is_by_distance and (inbound_rate is None or inbound_rate >= problem.rates[0])
    only_passes = study.is_new.any() and (sites.is_depot & (sites.storage == 0))[study.is_new].all()
    if (
        only_passes
        and has_equal_rates
        and not (settings.rules.whole_trucks or study.siting or problem.targets)
    ):
        if (study.break_even or 0) <= 0:
            remarks.append(
                "At equal rates a pass-through depot can save nothing, since a detour is never shorter. "
                f"Set a lower {option('inbound_rate')}."
            )
        elif problem.draft.lanes is None or wording.has_estimates(study.after):
            remarks.append(
                "At equal rates a pass-through depot can save nothing on a true shortest route, so this saving comes "
                f"from the estimated distances or the rules. Set a lower {option('inbound_rate')}."
            )
    return remarks


def alternative_tables(study: DepotFindings) -> list[TitledTable]:
    return [*_ranking_table(study), *_runner_up_table(study), *reach_tables(study)]


def _ranking_table(study: DepotFindings) -> list[TitledTable]:
    if study.ranking is None or not study.ranked:
        return []
    ranked, currency = study.ranked, study.after.problem.settings.tariff.currency
    labels = study.problem.sites.label_of
    columns = {
        "#": [str(place + 1) for place in range(len(ranked))],
        "Site": [labels[row.id] for row in ranked],
    }
    columns[f"Cost {currency}"] = cells([row.cost for row in ranked], wording.figure)
    if study.base is not None and study.is_fair:
        heading = "Saving on equal terms" if study.is_repriced else "Saving"
        columns[heading] = cells([row.fair_saving for row in ranked], wording.figure)
        columns["In its own town"] = cells([row.local_saving for row in ranked], wording.figure)
    if any(row.extra_units for row in ranked):
        columns[terms.say("More units met")] = cells([row.extra_units for row in ranked], amount)
    is_first = study.problem.sites.facilities.is_first[study.problem.sites.candidate]
    solved = max(int(study.ranking.is_exact[is_first].sum()), len(study.ranking.trials))
    offered = int(is_first.sum())
    proof = "bounds rule out the rest" if study.ranking.is_proven else "time ran out, so others may be better"
    method = (
        "all were solved"
        if solved == offered and study.ranking.is_proven
        else f"{solved:,} {'was' if solved == 1 else 'were'} solved, and {proof}"
    )
    return [
        TitledTable(f"The best of {counted(offered, 'candidate')}, each opened alone ({method})", columns)
    ]


def _runner_up_table(study: DepotFindings) -> list[TitledTable]:
    if study.opened_count < 2 or not study.runners_up:
        return []
    swaps, labels = study.runners_up, study.problem.sites.label_of
    columns = {
        "Open": [labels[swap.opens] for swap in swaps],
        "Instead of": [labels[swap.instead_of] for swap in swaps],
        f"Extra cost {study.after.problem.settings.tariff.currency}": [
            wording.figure(swap.extra_cost) for swap in swaps
        ],
    }
    terms = ", on equal terms" if study.is_repriced else ""
    return [TitledTable(f"Runners-up: the best single swaps found{terms}", columns)]
