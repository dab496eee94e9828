"""Shipments that took place: what a rate card charges for them, and the tariff that they reveal."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from geotransport.api.formats import Formats, Style, as_frame, table_formats
from geotransport.api.network import Network, network_of, paths_among, reading_options, require_inputs
from geotransport.api.preparing import hints_of, settings_of
from geotransport.api.speaking import in_own_terms
from geotransport.api.statement import Statement
from geotransport.errors import Fault, InputError
from geotransport.geo.preparing import locate_and_measure
from geotransport.io.documents import json_bytes
from geotransport.io.freight_documents import card_table, left_out_table
from geotransport.io.history_documents import (
    audit_document,
    calibration_document,
    charge_table,
    study_tables,
    study_text,
)
from geotransport.io.tables import Table
from geotransport.model import terms
from geotransport.model.freight.history import History
from geotransport.model.notices import Notice
from geotransport.model.options import Options, Tariff, Terms, option
from geotransport.model.settings import Settings
from geotransport.model.vehicle import Vehicle
from geotransport.planning.carbon import factor_cautions, haulage_cautions
from geotransport.render.history import audit_text, calibration_text
from geotransport.studies.history.audit import Audited
from geotransport.studies.history.calibration import Calibrated, calibrated
from geotransport.studies.statement.sources import history_statement

if TYPE_CHECKING:
    import pandas as pd

    from geotransport.io.reading import Source


@in_own_terms
@dataclass(frozen=True, eq=False, repr=False)
class Audit:
    """What `price` returns. `write` takes csv or xlsx (the shipments) and json."""

    _audit: Audited
    _inputs: tuple[Path, ...]

    @property
    def _terms(self) -> Terms:
        return self._audit.terms

    @property
    def total(self) -> float:
        """Of the shipments that have a charge."""
        return self._audit.total

    @property
    def shipments(self) -> pd.DataFrame:
        """One row a shipment: its `row` in the file, its `charge`, and the `rule`, a row of the card, that gave it."""
        return as_frame(charge_table(self._audit))

    @property
    def left_out(self) -> pd.DataFrame:
        """The rows that are no shipments, each with its `reason`."""
        return as_frame(left_out_table(self._history))

    @property
    def warnings(self) -> tuple[Notice, ...]:
        return self._audit.warnings

    @property
    def _history(self) -> History:
        return self._audit.bill.history

    def statement(self) -> Statement:
        """Tonne-km and CO₂e of these shipments, by mode, leg, site, product, recipient and month."""
        return self._statement

    @cached_property
    def _statement(self) -> Statement:
        return Statement(history_statement(self._audit), self._inputs, self._terms)

    def to_dict(self) -> dict[str, Any]:
        """The document that `--json` prints."""
        return audit_document(self._audit) | {"statement": self._statement.to_dict()}

    def _formats(self) -> Formats:
        return {
            **table_formats("charges", lambda _: charge_table(self._audit)),
            "json": lambda _: json_bytes(self.to_dict()),
        }

    def __str__(self) -> str:
        return audit_text(self._audit, self._statement._stated)

    def __repr__(self) -> str:
        return f"<Audit: {len(self._audit.charges):,} shipments, {self.total:,.2f}>"


@in_own_terms
@dataclass(frozen=True, eq=False, repr=False)
class Calibration:
    """What `calibrate` returns. `write` takes csv or xlsx (the rate card), html and json."""

    _found: Calibrated
    _settings: Settings
    _inputs: tuple[Path, ...]

    @property
    def _terms(self) -> Terms:
        return self._settings.terms

    @property
    def rates(self) -> pd.DataFrame:
        """An ordinary rate card, fitted to all the shipments."""
        return as_frame(self._rates)

    @property
    def holdout(self) -> dict[str, float] | None:
        """`shipments`, `paid`, `modelled`, `bias` and `error` of the last fifth, priced by a fit to the rest."""
        holdout: dict[str, float] | None = self.to_dict()["holdout"]
        return holdout

    @property
    def left_out(self) -> pd.DataFrame:
        """The rows that the fit could not use, each with its `reason`."""
        return as_frame(left_out_table(self._history))

    @cached_property
    def network(self) -> Network:
        """The history's network under this tariff, as `read` gives it."""
        return network_of(locate_and_measure(self._found.draft, self._settings), self._inputs)

    @property
    def warnings(self) -> tuple[Notice, ...]:
        return self._found.draft.warnings

    @property
    def _history(self) -> History:
        return self._found.history

    @property
    def _rates(self) -> Table:
        card = self._found.draft.carriage.card
        assert card is not None
        return card_table(card)

    def _study(self) -> tuple[dict[str, Table], str]:
        """The tables of a study that needs no history, by name, and its scenario file."""
        tables = study_tables(self._found.draft, self._settings)
        return tables, study_text(self._found.draft, self._settings, list(tables))

    def to_dict(self) -> dict[str, Any]:
        """The document that `--json` prints."""
        return calibration_document(self._found)

    def _formats(self) -> Formats:
        def page(style: Style) -> bytes:
            from geotransport.render.report.history import calibration_page

            return calibration_page(self._found, self._settings, style.title)

        return {
            **table_formats("rates", lambda _: self._rates),
            "html": page,
            "json": lambda _: json_bytes(self.to_dict()),
        }

    def __str__(self) -> str:
        return calibration_text(self._found, self._settings)

    def __repr__(self) -> str:
        return f"<Calibration: {self._found.bill.match(0).shipments:,} shipments>"


def price(
    *inputs: Source,
    tariff: Tariff | None = None,
    vehicle: Vehicle | None = None,
    country: str | None = None,
    roads: str | os.PathLike[str] | None = None,
    geocoder: str | None = None,
    local_km: float | None = None,
    columns: Mapping[str, str] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    date_order: str | None = None,
    distance_unit: str | None = None,
    unit_name: str | None = None,
    factors: Source | None = None,
    statement: bool | None = None,
    fill_gaps: bool | None = None,
    truck_height_m: float | None = None,
    truck_weight_t: float | None = None,
    truck_length_m: float | None = None,
) -> Audit:
    """Charge each shipment of a history by a rate card. A table of sites may place them. The options are `read`'s.

    With `statement`, the card may be left out, for the CO₂ alone.
    """
    options = reading_options(locals()) | {"statement": statement}
    return audit_of(*_unfolded(inputs, options), tariff)


def calibrate(
    *inputs: Source,
    tariff: Tariff | None = None,
    vehicle: Vehicle | None = None,
    country: str | None = None,
    roads: str | os.PathLike[str] | None = None,
    geocoder: str | None = None,
    local_km: float | None = None,
    columns: Mapping[str, str] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    date_order: str | None = None,
    distance_unit: str | None = None,
    unit_name: str | None = None,
    headroom: float | str | None = None,
    max_left_out: float | str | None = None,
    other_lanes: bool | None = None,
    fill_gaps: bool | None = None,
    truck_height_m: float | None = None,
    truck_weight_t: float | None = None,
    truck_length_m: float | None = None,
) -> Calibration:
    """Fit a rate card to a history's freight, and test it on the last fifth. The options are `read`'s."""
    options = reading_options(locals())
    return calibration_of(*_unfolded(inputs, options), tariff)


def _unfolded(inputs: Sequence[Source], options: Options) -> tuple[Sequence[Source], Options]:
    from geotransport.io.scenarios.file import unfold

    sources, file = unfold(inputs)
    require_inputs(sources, file.path)
    return sources, file.options | file.under(options)


def audit_of(sources: Sequence[Source], options: Options, tariff: Tariff | None = None) -> Audit:
    from geotransport.io.reading import read_priced

    settings = settings_of(Settings(), tariff, options)
    with terms.used(settings.terms):
        bill, card, report = read_priced(
            sources, hints_of(options), settings, needs_card=not options.get("statement")
        )
        warnings = tuple(dict.fromkeys(report.warnings))
        audit = Audited(bill, card, settings, warnings, tuple(report.notes))
        audit = replace(
            audit, warnings=(*warnings, *haulage_cautions(audit.haulage), *factor_cautions(audit.haulage))
        )
    return Audit(audit, paths_among([*sources, options.get("factors")]))


def calibration_of(sources: Sequence[Source], options: Options, tariff: Tariff | None = None) -> Calibration:
    from geotransport.io.reading import read_draft
    from geotransport.io.reading.freight.gathering import full_size

    settings = settings_of(Settings(), tariff, options)
    with terms.used(settings.terms):
        draft = read_draft(sources, hints_of(options), settings=lambda: settings)
    if draft.bill is None:
        raise InputError(
            Fault(
                "no-table",
                "There is no shipment history to calibrate.",
                "Give a table with a date, both ends, units or kg, and the freight.",
            )
        )
    if draft.carriage.fitted is None and draft.carriage.card is not None:
        raise InputError(
            Fault(
                "option-unused",
                "A calibration fits a rate card of its own.",
                "Leave the card out, or audit it with `price`.",
            )
        )
    if draft.carriage.fitted is None:
        remedy = f"Name the column of what was paid with {option('column', 'freight=HEADER')}."
        raise InputError(
            Fault(
                "missing-column",
                "No shipment to a recipient has a freight, so there is nothing to fit.",
                remedy,
            )
        )
    if len(draft.currencies) == 1 and tariff is None and not options.get("currency"):
        settings = replace(settings, tariff=replace(settings.tariff, currency=draft.currencies[0]))
    with terms.used(settings.terms):
        found = calibrated(draft, full_size(draft.bill.history, settings))
    settings = replace(settings, geography=settings_of(draft.settings, tariff, options).geography)
    return Calibration(found, settings, paths_among(sources))
