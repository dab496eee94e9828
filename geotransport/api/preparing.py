"""From what was read and the options to a problem, and from one problem to its edited successor."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Protocol, runtime_checkable

import numpy as np

from geotransport.api.formats import as_frame
from geotransport.geo.preparing import locate_and_measure
from geotransport.io.tables import flow_table
from geotransport.model import terms
from geotransport.model.edits import with_sites
from geotransport.model.lanes import KM_SOURCES, Lanes
from geotransport.model.notices import Notice
from geotransport.model.options import (
    Geography,
    Options,
    Tariff,
    among,
    given,
)
from geotransport.model.outcome import Outcome
from geotransport.model.pairs import ListedPairs
from geotransport.model.problem import Draft, Problem
from geotransport.model.settings import Settings
from geotransport.model.sites import Sites

if TYPE_CHECKING:
    import pandas as pd

    from geotransport.io.reading import Hints, Source


@runtime_checkable
class HasOutcome(Protocol):
    """A `Plan`."""

    @property
    def _outcome(self) -> Outcome: ...


def hints_of(options: Options) -> Hints:
    from geotransport.io.reading import Hints

    return Hints(columns=options.get("column") or {}, **given(among(options, Hints)))


def settings_of(stored: Settings, tariff: Tariff | None, options: Options) -> Settings:
    own = stored.terms.overridden(options)
    options = terms.as_km(options, own)
    geography = stored.geography.overridden(**among(options, Geography))
    settings = replace(stored.with_options(options), geography=geography, terms=own)
    return with_factors(settings if tariff is None else replace(settings, tariff=tariff), options)


def with_factors(settings: Settings, options: Options) -> Settings:
    if (source := options.get("factors")) is None:
        return settings
    from geotransport.io.reading.factors import read_factors

    factors, warnings = read_factors(source, hints_of(options))
    return replace(settings, factors=factors, factor_warnings=warnings)


def prepared(draft: Draft, tariff: Tariff | None, options: Options) -> Problem:
    settings = settings_of(draft.settings, tariff, options)
    if options.get("roads") is not None:
        draft = replace(draft, stored_km=None)
    with terms.used(settings.terms):
        return locate_and_measure(draft, settings)


def prepared_again(problem: Problem, sites: pd.DataFrame | None, lanes: pd.DataFrame | None) -> Problem:
    from geotransport.io.reading import read_draft, read_lanes

    draft, settings, warnings = replace(problem.draft, sites=problem.sites), problem.settings, list[Notice]()
    if sites is not None:
        is_dated = draft.calendar is not None and "period" in sites
        new = read_draft([sites], hints_of({"periods": is_dated, "dated": "lanes"}))
        draft, warnings = with_sites(draft, new.sites), list(new.warnings)
        draft = replace(draft, calendar=new.calendar) if is_dated else draft
    if lanes is not None:
        listed = read_lanes(lanes, draft.sites, warnings=warnings)
        draft = replace(draft, lanes=_edits_as_given(listed, draft.sites, problem))
        settings = replace(settings, geography=replace(settings.geography, other_lanes=False))
    return locate_and_measure(replace(draft, warnings=tuple(warnings)), settings)


def _edits_as_given(lanes: Lanes, sites: Sites, old: Problem) -> Lanes:
    """A km that was changed in `Network.lanes` is no longer from the source that stands beside it."""
    row = old.sites.rows_of(sites.id)
    known = np.flatnonzero((row[lanes.origin] >= 0) & (row[lanes.destination] >= 0))
    was = old.lanes.find(
        lanes.on(ListedPairs(row[lanes.origin[known]], row[lanes.destination[known]]), known)
    )
    known, was = known[was >= 0], was[was >= 0]
    has_old_source = (lanes.km_source[known] == old.lanes.km_source[was]) & ~np.isnan(lanes.km[known])
    km_source = lanes.km_source.copy()
    is_edited = lanes.km[known] != old.lanes.km[was]
    km_source[known[has_old_source & is_edited]] = KM_SOURCES.index("given")
    # The hours that were estimated with the old km go with it.
    hours = lanes.hours.copy()
    is_stale = is_edited & old.lanes.is_estimated[was] & (lanes.hours[known] == old.lanes.hours[was])
    hours[known[is_stale]] = np.nan
    return replace(lanes, km_source=km_source, hours=hours)


def with_current(problem: Problem, source: HasOutcome | Source, hints: Hints) -> Problem:
    from geotransport.io.reading import PLAN_IGNORED, read_flows

    if isinstance(source, HasOutcome):
        table = flow_table(source._outcome)
        source = as_frame(
            {
                name: table[name]
                for name in ("from", "to", "product", "mode", "period", "units")
                if name in table
            }
        )
    warnings = [warning for warning in problem.warnings if warning.code != PLAN_IGNORED]
    calendar = problem.draft.calendar
    periods = () if calendar is None else calendar.periods
    current = read_flows(
        source, problem.sites, hints, warnings=warnings, unit=problem.draft.unit, periods=periods
    )
    return replace(
        problem, draft=replace(problem.draft, current=current), warnings=tuple(dict.fromkeys(warnings))
    )
