"""Between a study and a `Draft`. A study is read as a saved plan is, so it meets the same checks."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from geotransport.errors import Citation, Fault, InputError
from geotransport.io.documents import LATEST_SCHEMA, given_document
from geotransport.io.reading import Document, Hints, read_draft
from geotransport.io.tables import records, site_table
from geotransport.model.edits import barring, connecting, default_lane_count, keeping, with_sites, with_values
from geotransport.model.notices import Notice
from geotransport.model.options import STREET_SOURCES, Geography, SavedRoads
from geotransport.model.problem import Draft, Problem
from geotransport.model.settings import Settings
from geotransport.model.sites import Sites
from geotransport.web.controls import SERVICES
from geotransport.web.study import SHARED, Study, StudySettings, check_size

STUDY_LABEL = "The study"
_DOUBTS = frozenset(
    {"ambiguous-place", "geocoded-town", "far-from-others", "swapped-position", "zero-position"}
)
_POSTCODE_DOUBTS = frozenset({"postcode-unknown", "postcode-disagrees"})
OWN_KEYS = {"closed", "added", "doubt"}


def settings_of(chosen: StudySettings, services: Geography) -> Settings:
    """`services` has the router and the geocoder that `serve` was given."""
    settings = Settings.from_dict(chosen.model_dump())
    return replace(settings, geography=served_by(services, settings.geography, chosen.roads))


def served_by(services: Geography, own: Geography, roads: str | SavedRoads) -> Geography:
    """A study's own options, and its `roads` unless `serve` was given streets."""
    kept = {name: value for name, value in vars(own).items() if name not in SERVICES}
    return replace(services, roads=services.roads if services.km_source in STREET_SOURCES else roads, **kept)


def study_document(study: Study) -> Document:
    """As a saved plan with every site, in the study's order, and the lanes as given."""
    document = study.model_dump(include={"lanes", "current_flows", "tableau_rows"}) | {
        "schema": LATEST_SCHEMA,
        "settings": Settings(geography=Geography(other_lanes=True)).to_dict(),
        "sites": [site.model_dump(exclude=OWN_KEYS) for site in study.sites],
        **{name: getattr(study, name) for name in SHARED},
    }
    return Document(STUDY_LABEL, document)


def whole_draft(study: Study) -> Draft:
    if not study.sites:
        raise InputError(Fault("no-sites", "There are no sites.", "Add a supplier and a recipient."))

    def at_site(fault: Fault) -> Fault:
        row = fault.place.row if fault.place and fault.place.source == f"{STUDY_LABEL}, sites" else None
        return replace(fault, place=Citation(site=study.sites[row - 1].id)) if row else fault

    try:
        draft = read_draft(study_document(study), Hints(is_partial=True))
    except InputError as error:
        raise InputError(map(at_site, error.faults)) from None
    ids = set(draft.sites.id)
    if changed := dict.fromkeys(site.id for site in study.sites if site.id not in ids):
        cause = "its id is another's too, or has spaces or unseen characters around it."
        raise InputError(Fault("repeated-id", cause, "Give it another.", Citation(site=id)) for id in changed)
    if len(ids) < len(study.sites):
        raise InputError(Fault("repeated-id", "Two sites have one id.", "Give each its own."))
    draft = with_values(draft, source=np.full(len(draft.sites), "", dtype=object))
    return replace(draft, unit=study.unit, warnings=(), notes=())


def planned_draft(study: Study, services: Geography, origin: Draft | None = None) -> Draft:
    """Closed sites are gone, added ones have their lanes, and barred lanes have a max of 0.

    `origin` is what the study was read from. It has what a study does not keep: each shipment, and the km of hops.
    """
    is_open, is_added = np.array([(not site.closed, site.added) for site in study.sites]).reshape(-1, 2).T
    draft = replace(whole_draft(study), settings=settings_of(study.settings, services))
    if origin is not None:
        draft = replace(draft, bill=with_sites(origin, draft.sites).bill, hops=origin.hops)
    draft, is_added = keeping(draft, is_open), is_added[is_open]
    sites = draft.sites
    for role, has_role in (("supplier", sites.is_supplier), ("recipient", sites.is_recipient)):
        if has_role.any():
            continue
        if any(site.role == role for site in study.sites):
            raise InputError(Fault("no-sites", f"Every {role} is closed.", "Open one again."))
        raise InputError(Fault("no-sites", f"There is no {role} yet.", "Add one, or drop a file of them."))
    has_all = draft.lanes is None or draft.settings.geography.other_lanes
    if has_all or is_added.any():
        check_size(len(sites), default_lane_count(sites))
    row_of = {id: row for row, id in enumerate(sites.id)}
    barred = [(row_of[start], row_of[end]) for start, end in study.barred if {start, end} <= row_of.keys()]
    return barring(draft if has_all else connecting(draft, is_added), barred)


def as_today(data: Study, study: Study) -> Study:
    """The network that today's flows run on, priced as the study is. No what-if takes a site or a lane from it."""
    flows = study.current_flows
    assert flows is not None
    used = {*flows.senders, *flows.receivers}
    sites = [
        site.model_copy(update={"closed": False}) if site.closed else site
        for site in data.sites
        if site.id in used or not (site.added or site.closed) or site.role == "recipient"
    ]
    return study.model_copy(update={"sites": sites, "barred": []})


def study_of(problem: Problem) -> Study:
    """A file's own router and geocoder are left behind."""
    settings = problem.settings.to_dict()
    if problem.settings.geography.km_source in STREET_SOURCES:
        del settings["roads"]
    sites = site_records(problem.sites, problem.warnings)
    return Study.model_validate(
        {"sites": sites, "settings": settings, "unit": problem.draft.unit} | given_document(problem)
    )


def site_records(sites: Sites, warnings: Iterable[Notice]) -> list[dict[str, Any]]:
    doubts = {notice.sites[0]: notice.message for notice in warnings if is_doubt(notice)}
    table = site_table(sites) | {"unlimited": np.isinf(sites.quantity)}
    return [
        site | {"doubt": doubts.get(site["id"], "").removeprefix(f"{sites.cite(row)}: ") or None}
        for row, site in enumerate(records(table))
    ]


def is_doubt(notice: Notice) -> bool:
    return notice.code in _DOUBTS or (notice.code in _POSTCODE_DOUBTS and len(notice.sites) == 1)
