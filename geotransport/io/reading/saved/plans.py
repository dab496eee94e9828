"""The saved plans among the inputs. Their sites and lanes go through the ordinary readers."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from geotransport.errors import Citation, InputError
from geotransport.geo.resources import DATA_VERSION
from geotransport.io.freight_documents import carriage_from
from geotransport.io.migrations import from_format_1
from geotransport.io.packed_lanes import Unpacked, unpack_lanes
from geotransport.io.period_documents import calendar_from
from geotransport.io.reading.formats.cells import Sheet, tidy, to_cell
from geotransport.io.reading.hints import Hints
from geotransport.io.reading.lanes.merging import ListedLanes
from geotransport.io.reading.lanes.rows import read_lane_rows
from geotransport.io.reading.report import Report, refusal
from geotransport.io.reading.saved.documents import damaged_plan
from geotransport.io.reading.saved.layers import (
    SavedFile,
    as_flow_input,
    as_site_input,
    split_off_plan,
    stored_km,
)
from geotransport.io.reading.sites.index import SiteIndex
from geotransport.io.reading.tables import layout
from geotransport.io.reading.tables.table import Table
from geotransport.io.tables import flows_by_id
from geotransport.model.arrays import Bools, Texts
from geotransport.model.lanes import Lanes
from geotransport.model.notices import Notice, counted, listing
from geotransport.model.options import option
from geotransport.model.problem import Draft
from geotransport.model.settings import Settings
from geotransport.model.sites import Sites


@dataclass
class SavedPlans:
    """One file may have a header. Beside a layer of sites that lost its own, it lends only that."""

    _files: list[SavedFile] = field(default_factory=list)
    _label: str = ""
    _header: dict[str, Any] = field(default_factory=dict)
    _settings: Settings | None = None
    _moved: list[str] = field(default_factory=list)

    def sift(self, sheets: list[Sheet], label: str) -> list[Sheet]:
        """Keep the sheets of a saved plan, and give the others back."""
        plan, rest = split_off_plan(sheets, label)
        if plan and plan.header:
            if self._header:
                cause = f"{self._label} and {label} are both saved plans."
                raise refusal("duplicate", cause, "Give one at a time.")
            self._label, self._header = label, plan.header.document
            self._settings = _settings(self._header, label)
        self._files += [plan] if plan else []
        return rest

    def site_sheets(self, hints: Hints) -> list[Sheet]:
        sheets = []
        for plan in self._bare or self._files:
            for saved in plan.sites:
                sheet, moved = as_site_input(saved, hints)
                sheets.append(sheet)
                self._moved += moved
        return sheets

    def flow_tables(self, hints: Hints, report: Report) -> list[Table]:
        sheets = [as_flow_input(sheet) for plan in self._files for sheet in plan.flows]
        return [table for sheet in sheets for table in layout.find_tables(sheet, hints, report)]

    def listed(self, sites: Sites, report: Report, *, has_others: bool) -> list[ListedLanes]:
        """The given lanes. `has_others` says that the inputs have more tables of lanes."""
        if (packed := self._header.get("lanes")) is None:
            return []
        has_others |= self._settings is not None and self._settings.geography.other_lanes
        sheet = _lane_sheet(packed, sites, self._label, report, moved=self._moved, has_others=has_others)
        tables = layout.find_tables(sheet, Hints(), report) if len(sheet.cells) > 1 else []
        return [read_lane_rows(table, SiteIndex(sites)) for table in tables]

    def restore(self, draft: Draft) -> Draft:
        """The draft with what was saved beside its tables, and a warning of whatever was not."""
        if not self._files:
            return draft
        label = listing([plan.label for plan in self._bare or self._files])
        draft = replace(
            from_format_1(draft, label) if self._header.get("schema") == 1 else draft, is_saved=True
        )
        if draft.lanes is None and self._header.get("lanes") is not None:
            draft = replace(draft, lanes=Lanes.create([], []))
        if self._header.get("tableau_rows") == "supplier":
            draft = replace(draft, tableau_rows="supplier")
        if (current := self._header.get("current_flows")) is not None:
            try:
                draft = replace(draft, current=flows_by_id(current, draft.sites))
            except (ValueError, TypeError, LookupError) as error:
                raise damaged_plan(self._label, f"its current flows cannot be read ({error})") from error
        if (freight := self._header.get("freight")) is not None:
            try:
                saved = carriage_from(freight)
            except (ValueError, TypeError, LookupError, AttributeError) as error:
                raise damaged_plan(
                    self._label, f"its rates or deliveries cannot be read ({error})"
                ) from error
            # Another card beside the plan takes the place of its own.
            card = draft.carriage.card
            draft = replace(draft, carriage=saved if card is None else replace(saved, card=card, fitted=None))
        if (calendar := self._header.get("calendar")) is not None and draft.calendar is None:
            try:
                draft = replace(draft, calendar=calendar_from(calendar))
            except (ValueError, TypeError, LookupError, AttributeError) as error:
                raise damaged_plan(self._label, f"its periods cannot be read ({error})") from error
        if self._settings is not None:
            lent = f"; its sites give way to those of {label}" if self._bare else ""
            note = f"{self._label} is a saved plan. Its settings hold unless others are given{lent}."
            draft = replace(draft, settings=self._settings, notes=(*draft.notes, note))
        if self._has_other_km:
            flows = [sheet for plan in self._files for sheet in plan.flows]
            draft = replace(draft, stored_km=stored_km(flows, draft.sites, self._moved, self._label))
        return replace(draft, warnings=(*draft.warnings, *self._losses(draft, label), *self._changes(label)))

    @property
    def _bare(self) -> list[SavedFile]:
        return [plan for plan in self._files if not plan.header]

    @property
    def _has_other_km(self) -> bool:
        """It was saved with other built-in roads, or kept the km of a plan that was."""
        if self._settings is None or self._settings.geography.km_source != "builtin":
            return False
        warnings = self._header.get("warnings")
        return self._has_other_data or (
            isinstance(warnings, list)
            and any(isinstance(each, dict) and each.get("code") == "data-changed" for each in warnings)
        )

    @property
    def _has_other_data(self) -> bool:
        return bool(self._header["settings"].get("data_version", DATA_VERSION) != DATA_VERSION)

    def _losses(self, draft: Draft, label: str) -> list[Notice]:
        lost, effects = [], []
        if self._settings is None:
            lost.append("the settings")
            effects.append("Options that you leave out take their defaults.")
        if "lanes" not in self._header and draft.lanes is None:
            lost.append("any given lanes")
            effects.append("Every lane is open and priced by its distance.")
        if not lost:
            return []
        fault = f"{label} has the sites of a saved plan, but not {' or '.join(lost)}."
        remedy = "To have them back, give the original plan.json as a second input."
        if "any given lanes" in lost and not draft.sites.is_located.any():
            raise refusal("damaged-plan", f"{fault} With no positions either, its costs are unknown.", remedy)
        return [Notice("settings-lost", " ".join([fault, *effects, remedy]))]

    def _changes(self, label: str) -> list[Notice]:
        changes = []
        if self._moved:
            message = f"{label}: the geometry was used, not the old lat and lon, for {listing(self._moved)}."
            changes.append(Notice("geometry-differs", message, tuple(self._moved)))
        if self._settings and self._settings.geography.km_source != "straight" and self._has_other_data:
            message = f"{self._label} was made with other built-in data, so measured distances may differ."
            changes.append(Notice("data-changed", message))
        return changes


def _settings(header: dict[str, Any], label: str) -> Settings | None:
    if "settings" not in header:
        return None
    if not isinstance(header["settings"], dict):
        raise damaged_plan(label, "its settings are not an object")
    try:
        return Settings.from_dict(header["settings"])
    except InputError as error:
        raise InputError(replace(fault, place=Citation(label)) for fault in error.faults) from error


def _lane_sheet(
    packed: Any, sites: Sites, label: str, report: Report, *, moved: Collection[str], has_others: bool
) -> Sheet:
    """A table of lanes for the ordinary reader. With `has_others`, these are not the only lanes."""
    try:
        lanes = unpack_lanes(packed)
    except (ValueError, TypeError, LookupError) as error:
        raise damaged_plan(label, f"its lanes cannot be read ({error})") from error
    senders, receivers = (np.array([*map(tidy, ids)], object) for ids in (lanes.senders, lanes.receivers))
    can_send = _is_in(senders, sites.id[~sites.is_recipient])
    can_receive = _is_in(receivers, sites.id[~sites.is_supplier])
    is_kept = can_send[lanes.sender] & can_receive[lanes.receiver]
    if not is_kept.all():
        gone = list(dict.fromkeys([*senders[~can_send], *receivers[~can_receive]]))
        report.warn(
            "lanes-dropped",
            f"{label}: left out {counted(int((~is_kept).sum()), 'given lane')} of {listing(gone)}, "
            "which no longer has the id or the role that it was saved with.",
        )
    is_new = (~sites.is_recipient & ~_is_in(sites.id, senders)) | (
        ~sites.is_supplier & ~_is_in(sites.id, receivers)
    )
    if is_new.any() and not has_others:
        report.warn(
            "site-without-lanes",
            f"{label} lists the lanes that exist, and has none for {listing(list(sites.id[is_new]))}. "
            f"Add a table of lanes, or give {option('other_lanes')} to have them measured.",
            sites.id[is_new],
        )

    columns = {"from": senders[lanes.sender], "to": receivers[lanes.receiver]} | lanes.columns
    cells = np.empty((len(is_kept) + 1, len(columns)), dtype=object)
    cells[0] = list(columns)
    for index, (name, values) in enumerate(columns.items()):
        if values.dtype == object and name in lanes.columns:
            cells[1:, index] = [*map(to_cell, values)]
        else:
            cells[1:, index] = values
            cells[1:, index][values != values] = ""
    sheet = Sheet(f"{label}, lanes", (), cells, np.arange(len(cells)), favours_point=True)
    if moved:
        touches = _is_in(senders, moved)[lanes.sender] | _is_in(receivers, moved)[lanes.receiver]
        _forget_measures(sheet, lanes, np.append(False, touches & is_kept), report)
    return sheet if is_kept.all() else sheet.take(np.append(True, is_kept))


def _forget_measures(sheet: Sheet, lanes: Unpacked, is_moved: Bools, report: Report) -> None:
    """What was measured to a site's old position is measured again. What the user gave stays."""
    columns = dict(zip(sheet.cells[0], sheet.cells.T, strict=True))
    if "km_source" in lanes.columns:
        is_stale = is_moved & (columns["km_source"] != "given")
        for name in columns.keys() & {"km", "km_source", "ferry_km", "hours"}:
            columns[name][is_stale] = ""
    is_given = np.any([columns[name] != "" for name in columns.keys() & {"km", "unit_cost"}], axis=0)
    if count := int((is_moved & is_given).sum()):
        report.warn(
            "given-lanes-kept",
            f"{sheet.label}: moving a site does not change a given km or cost ({counted(count, 'lane')}).",
        )


def _is_in(ids: Texts, others: Collection[str] | Texts) -> Bools:
    return np.fromiter(map(set(others).__contains__, ids), bool, len(ids))
