"""From files to a study. A town that is not found is left for the page to mend."""

from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from geotransport.api.network import Network
from geotransport.errors import Fault, InputError
from geotransport.geo.locating import POSTCODE_WARNINGS, locate
from geotransport.geo.roads import BuiltinRouter
from geotransport.io.reading import Hints, read_flows
from geotransport.io.reading.draft import draft_of
from geotransport.io.reading.inputs import Inputs
from geotransport.io.tables import given_table
from geotransport.model.clock import Clock
from geotransport.model.edits import default_lane_count
from geotransport.model.facilities import as_facilities
from geotransport.model.lanes import Lanes
from geotransport.model.notices import Notice, listing
from geotransport.model.options import Geography, Options, Rounds, SavedRoads, Tariff, among, given, option
from geotransport.model.problem import Draft, Problem
from geotransport.model.settings import Settings
from geotransport.web import uploads
from geotransport.web.drafts import (
    OWN_KEYS,
    STUDY_LABEL,
    is_doubt,
    served_by,
    settings_of,
    study_document,
    study_of,
    whole_draft,
)
from geotransport.web.page_messages import Source, Understood
from geotransport.web.saved import Member, completed, find_member, restored
from geotransport.web.study import CurrentFlows, Study, check_size
from geotransport.web.understanding import history_view, tables_in

_NO_SHIPMENTS = (
    "This study keeps a history's delivery sizes and tariff. "
    "For the freight paid, the lines left out and rounds on real days, open the shipments themselves."
)


def open_files(source: Source, services: Geography, *, is_partial: bool) -> tuple[Understood, Draft | None]:
    """The draft has what the study does not keep. With `is_partial`, a side of the network may be missing."""
    hints = Hints(
        **source.model_dump(exclude={"files", "current_for", "beside", "settings"}), is_partial=is_partial
    )
    chosen = settings_of(source.settings, services) if source.settings else Settings(geography=services)
    with TemporaryDirectory() as folder:
        paths, inputs = uploads.store(source.files, Path(folder)), None
        labels = {path.name for path in paths}
        try:
            if source.current_for is not None:
                return _with_current(source.current_for, paths, hints), None
            if is_partial and not paths:
                return Understood(study=Study(sites=[]), warnings=[], notes=[]), None
            beside = [study_document(source.beside)] if source.beside and source.beside.sites else []
            inputs = Inputs.open([*beside, *uploads.inputs_among(paths)], hints)
            draft = draft_of(inputs, settings=lambda: chosen)
        except InputError as error:
            tables = tables_in(inputs, labels) if inputs else []
            raise uploads.at_rows(error.faults, paths, hints, tables) from None
        member = find_member((path.name, path.read_bytes()) for path in paths)
    draft = _seeking_profit(_with_chosen(draft, chosen, source.beside))
    has_all = draft.lanes is None or draft.settings.geography.other_lanes
    check_size(len(draft.sites), default_lane_count(draft.sites) if has_all else len(draft.lanes or ()))
    found = opened(_located(_with_services(draft, services)), member)
    found.tables = [] if draft.is_saved and not beside else tables_in(inputs, labels)
    if source.beside:
        found.study = _extended(source.beside, found.study)
        found.warnings += _repeats(source.beside, found.study)
    return found, draft


def _with_chosen(draft: Draft, chosen: Settings, beside: Study | None) -> Draft:
    """A saved plan has settings of its own. Listed lanes shut out the others, unless a history added them."""
    if draft.is_saved and not (beside and beside.sites):
        return draft
    is_implied = draft.bill is not None and draft.settings.geography.other_lanes
    geography = replace(chosen.geography, other_lanes=chosen.geography.other_lanes or is_implied)
    tariff = chosen.tariff
    if draft.carriage.is_used and len(draft.currencies) == 1 and tariff.currency == Tariff.currency:
        tariff = replace(tariff, currency=draft.currencies[0])
    notes = tuple(note for note in draft.notes if not note.startswith(STUDY_LABEL))
    return replace(draft, settings=replace(chosen, geography=geography, tariff=tariff), notes=notes)


def _extended(before: Study, after: Study) -> Study:
    """What only the page knows of the earlier sites and lanes stays."""
    known = {site.id: site for site in before.sites}
    sites = [
        site.model_copy(update=known[site.id].model_dump(include=OWN_KEYS)) if site.id in known else site
        for site in after.sites
    ]
    kept = {name: getattr(before, name) for name in ("barred", "time_limit_s", "rounds")}
    return after.model_copy(update={"sites": sites, "unit": after.unit or before.unit, **kept})


def _repeats(before: Study, after: Study) -> list[Notice]:
    ids, known = {site.id for site in before.sites}, {(site.name, site.role) for site in before.sites}
    again = [site.id for site in after.sites if site.id not in ids and (site.name, site.role) in known]
    message = f"The study had sites of these names already, and now has both: {listing(again)}. Undo takes them back."
    return [Notice("repeated-site", message, tuple(again))] if again else []


def open_network(network: Network, files: list[tuple[str, bytes]], options: Options) -> Understood:
    """What `serve` was given. Its options win over a saved study's own."""
    problem = network._problem
    check_size(len(problem.sites), len(problem.lanes))
    if member := find_member(files):
        if "current" in options:
            member.current_flows = study_of(problem).current_flows
        member.other_lanes |= bool(options.get("other_lanes"))
    found = opened(problem, member)
    if rounds := given(among(options, Rounds)):
        found.study.rounds = Rounds(**rounds)
    if "time_limit" in options:
        found.study.time_limit_s = Clock(options["time_limit"]).time_limit
    return found


def opened(problem: Problem, member: Member | None) -> Understood:
    study, draft = study_of(problem), problem.draft
    # The plan repeats whatever measuring has to say.
    of_reading = [
        *problem.draft.warnings,
        *(n for n in problem.warnings if n.code in ("address-unused", "fixed-cost-once", *POSTCODE_WARNINGS)),
    ]
    study = study if member is None else restored(study, member)
    return Understood(
        study=study,
        baseline=completed(study, member.baseline) if member else None,
        data=completed(study, member.data) if member else None,
        scenarios=member.scenarios if member else [],
        warnings=[notice for notice in of_reading if not is_doubt(notice)],
        notes=[*draft.notes, *[_NO_SHIPMENTS] * (draft.carriage.drops is not None and draft.bill is None)],
        history=history_view(replace(draft, settings=problem.settings)),
        has_more=draft.bill is not None or bool(draft.hops),
    )


def _seeking_profit(draft: Draft) -> Draft:
    """A study does not keep the header that said so, and the page has no flag to ask for first."""
    if not draft.profits:
        return draft
    settings = replace(draft.settings, rules=replace(draft.settings.rules, maximise=True))
    notice = Notice("profits", f"{draft.profits} holds profits, so {option('maximise')} is on.")
    return replace(draft, settings=settings, warnings=(*draft.warnings, notice))


def _with_services(draft: Draft, services: Geography) -> Draft:
    stored, warnings = draft.settings.geography, draft.warnings
    has_own = stored.roads != "builtin" and not isinstance(stored.roads, SavedRoads)
    geography = served_by(services, stored, stored.roads if has_own else services.roads)
    if isinstance(stored.roads, SavedRoads) and str(stored.roads) != services.to_dict()["roads"]:
        message = (
            f'This study was saved with the roads "{stored.roads}". They were not opened, so its distances may '
            f'differ: they now come from "{services.to_dict()["roads"]}". '
            f"Start the planner with {option('roads')} to choose."
        )
        warnings = (*warnings, Notice("roads-not-opened", message))
    return replace(draft, settings=replace(draft.settings, geography=geography), warnings=warnings)


def _located(draft: Draft) -> Problem:
    """With no lanes yet: measuring is left to the plan, when the study is already on screen."""
    sites, warnings, options = draft.sites, draft.warnings, draft.settings.geography
    if options.country or options.geocoder or sites.is_located.any() or not _has_every_price(draft):
        nothing = np.zeros(len(sites), dtype=bool)
        found = locate(sites, country=options.country, geocoder=options.geocoder, required=nothing)
        sites, warnings = found.sites, (*warnings, *found.warnings)
    sites, settled = as_facilities(sites, sums_fixed_costs=draft.is_saved)
    warnings = (*warnings, *settled)
    return Problem(draft, sites, Lanes.create([], []), draft.settings, BuiltinRouter(), warnings)


def _has_every_price(draft: Draft) -> bool:
    lanes = draft.lanes
    if lanes is None or (
        draft.settings.geography.other_lanes and len(lanes) < default_lane_count(draft.sites)
    ):
        return False
    return not (np.isnan(lanes.km) & np.isnan(lanes.unit_cost)).any()


def _with_current(study: Study, paths: list[Path], hints: Hints) -> Understood:
    if len(paths) != 1:
        cause = "Today's flows come in one file."
        raise InputError(Fault("bad-value", cause, "Give one with from, to and units."))
    draft, warnings = whole_draft(study), list[Notice]()
    periods = draft.calendar.periods if draft.calendar else ()
    flows = read_flows(paths[0], draft.sites, hints, warnings=warnings, unit=study.unit, periods=periods)
    current = CurrentFlows.model_validate(given_table(draft.sites, flows))
    return Understood(study=study.model_copy(update={"current_flows": current}), warnings=warnings, notes=[])
