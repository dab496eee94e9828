"""What a depot would save in each town of the region."""

import numpy as np
from matplotlib.path import Path

from geotransport.model import terms
from geotransport.model.arrays import Floats
from geotransport.model.notices import amount, counted
from geotransport.model.service import Target
from geotransport.planning.siting import Reaches
from geotransport.render import wording
from geotransport.render.pictures import context, flow_map, legend, symbols
from geotransport.render.pictures.areas import one_per_cell, service_areas
from geotransport.render.pictures.canvas import Canvas, compound_path
from geotransport.render.pictures.compose import page_bytes
from geotransport.render.pictures.fonts import Type
from geotransport.render.pictures.labels import Label
from geotransport.render.pictures.look import FileFormat, Look
from geotransport.render.pictures.page import Caption, Page
from geotransport.render.pictures.projection import View, Viewport
from geotransport.render.pictures.scales import Classes
from geotransport.render.pictures.sheet import Box, Drawing
from geotransport.render.pictures.style import INK, MUTED, PAPER, blend
from geotransport.render.savings import stocking_remarks
from geotransport.studies.depots.findings import DepotFindings
from geotransport.studies.depots.objectives import best_alone, brought_within

_PALENESS = 0.45
_RANK, _SITE = Type(9, "Bold"), Type(8, color="#3d454d")
_MOST_SITES_NAMED = 25
_EXACT_PT, _BOUND_PT, _SITE_PT = 2.4, 1.2, 3.6


def opportunity_bytes(study: DepotFindings, look: Look, file_format: FileFormat) -> bytes:
    panels, after, request = _Opportunities(study), study.after, study.request
    kind = "pass-through" if request.through else "stocked"
    size = f" of {terms.units(request.supply)}" if request.supply and request.has_limit else ""
    sites = study.offered.sites
    subtitle = f"One {kind} depot{size}, tried in {counted(sites.facilities.count(sites.candidate), 'town')}"
    title = "Where a new depot saves most" if study.before else "Where a single depot costs least"
    caveats = [caveat.message for caveat in study.saving.caveats]
    stocking = [] if request.through or study.is_greenfield else stocking_remarks(study.saving)
    if panels.reach:
        title, caveats, stocking = f"Where a new depot brings most {panels.reach.within}", [], []
    title = title if look.title is None else look.title
    basis = " ".join([wording.basis_line(after), *caveats, *stocking])
    notes = [basis, " · ".join(wording.credit_lines(after))]
    return page_bytes(Page(Caption(title, subtitle), panels, [Caption()], notes), look, file_format)


def _reach_of(study: DepotFindings) -> Target | None:
    """Where no town meets the targets alone, none has a cost to show."""
    if study.siting:
        return study.siting.reach
    return study.problem.targets[0] if study.problem.targets and not study.ranked else None


class _Opportunities(flow_map.Maps):
    widening = 1.15

    def __init__(self, study: DepotFindings) -> None:
        self._study, self._sites = study, study.offered.sites
        self.reach = _reach_of(study)
        if self.reach:
            gains = study.siting.gains if study.siting else brought_within(Reaches(study.problem), self.reach)
            self.values, self._is_saving = gains[self._sites.candidate], False
            self._is_exact = np.ones(len(self.values), dtype=bool)
            self._best = [(row.id, row.name) for row in best_alone(study.offered, gains)]
        else:
            assert study.ranking is not None
            self.values, self._is_saving = study.opportunities()
            self._is_exact = study.ranking.is_exact
            self._best = [(row.id, row.name) for row in study.ranked]
        self._is_known = np.isfinite(self.values)
        self._classes = Classes.evenly(self.values[self._is_known])
        self._view = View.around(self._sites.lon_lat)

    def keys(self) -> list[legend.Key]:
        currency = self._study.after.problem.settings.tariff.currency
        fairly = " on equal terms" if self._study.is_repriced else ""
        heading = (
            f"Saving{fairly} ({currency})"
            if self._is_saving
            else f"Saving against the best town ({currency})"
        )
        heading = terms.say("Units brought within reach") if self.reach else heading

        def dot(text: str, radius_pt: float, fill: str, edge: str) -> legend.Entry:
            return legend.Entry(
                text, 6, lambda sheet, xy: sheet.shapes([symbols.circle(xy, radius_pt)], fill, edge, 0.7)
            )

        square = legend.Entry(
            "Supplier or depot", 8, lambda sheet, xy: sheet.shapes([_square(xy)], PAPER, INK, 1)
        )
        return [
            legend.class_key(heading, self._classes, paleness=_PALENESS),
            legend.Key(
                "Towns",
                [dot("Candidate", _BOUND_PT, MUTED, "none"), dot("The best alone", _EXACT_PT, INK, PAPER)]
                if self.reach
                else [
                    dot("Exact", _EXACT_PT, INK, PAPER),
                    dot("At most (a bound)", _BOUND_PT, MUTED, "none"),
                ],
            ),
            legend.Key("The network", [square, dot("Recipient", _SITE_PT, PAPER, INK)]),
        ]

    def notes(self) -> list[str]:
        if self.reach:
            return [
                "Each town is opened alone, whatever its supply. Demand that is within reach already is not counted. "
                "The land takes the colour of its nearest town."
            ]
        exact = f"{amount(float(self._is_exact.sum()))} values are exact. The others are upper bounds from dual prices"
        lacking = "from which less can be delivered" + ", or which miss a target," * bool(
            self._study.problem.targets
        )
        blank = "" if self._is_known.all() else f" Towns {lacking} are left blank."
        return [
            f"{exact}: a depot there saves at most that much. The land takes the colour of its nearest town.{blank}"
        ]

    def paint(self, sheet: Drawing, panel: int, box: Box) -> None:
        sites, viewport = self._sites, Viewport(self._view, box, margin_pt=20)
        xy_pt = viewport.place(sites.lon_lat)
        towns_pt, canvas = xy_pt[sites.candidate], Canvas(sheet, viewport, xy_pt, tinted=True)
        canvas.paint_ground()
        groups = np.where(self._is_known, self._classes.index(self.values), -1)
        areas = service_areas(towns_pt, groups, np.nan_to_num(self.values), box)
        areas.pop(-1, None)
        colors = [blend(self._classes.colors[group], PAPER, _PALENESS) for group in areas]
        sheet.shapes(
            [compound_path(np.array([area])) for area in areas.values()], colors, clip=canvas.settled
        )
        canvas.paint_lines()
        is_marked = self._is_exact & self._is_known
        if self.reach:
            is_marked = np.isin(sites.facilities.id[sites.candidate], [id for id, _ in self._best])
        for is_kind, radius_pt, fill, edge_pt in (
            (~is_marked, _BOUND_PT, MUTED, 0),
            (is_marked, _EXACT_PT, INK, 0.5),
        ):
            sheet.shapes(
                [symbols.circles(towns_pt[is_kind], np.full(is_kind.sum(), radius_pt))], fill, PAPER, edge_pt
            )
        self._paint_network(canvas, xy_pt)
        context.add_scale_bar(canvas)
        self._label(canvas, xy_pt)
        context.name_countries_and_seas(canvas)

    def _paint_network(self, canvas: Canvas, xy_pt: Floats) -> None:
        sites = self._sites
        recipients = np.flatnonzero(sites.is_recipient)
        recipients = recipients[one_per_cell(xy_pt[recipients], sites.quantity[recipients], 6)]
        radii_pt = np.full(len(recipients), _SITE_PT if len(recipients) < 60 else 1.8)
        canvas.sheet.shapes([symbols.circles(xy_pt[recipients], radii_pt)], PAPER, INK, 0.7)
        senders_pt = xy_pt[~sites.is_recipient & ~sites.candidate]
        canvas.sheet.shapes([_square(xy) for xy in senders_pt], PAPER, INK, 1)
        canvas.labeller.reserve_around(senders_pt, np.full(len(senders_pt), _SITE_PT))
        canvas.labeller.avoid(xy_pt[recipients], 12 * radii_pt**2)

    def _label(self, canvas: Canvas, xy_pt: Floats) -> None:
        sites, names = self._sites, [name for _, name in self._best]
        best = [int(np.flatnonzero(sites.facilities.id == id)[0]) for id, _ in self._best]
        canvas.labeller.reserve_around(xy_pt[best], np.full(len(best), _EXACT_PT))
        for place, (site, name) in enumerate(zip(best, names, strict=True), start=1):
            canvas.labeller.beside(Label([(f"{place}. {name}", _RANK)]), xy_pt[site], _EXACT_PT, leader=True)
        own = np.flatnonzero(~sites.candidate)
        for site in own[np.lexsort((-sites.quantity[own], sites.is_recipient[own]))][:_MOST_SITES_NAMED]:
            if sites.name[site] not in names:
                canvas.labeller.beside(Label([(sites.name[site], _SITE)]), xy_pt[site], _SITE_PT + 1)


def _square(xy_pt: Floats) -> Path:
    return Box(xy_pt[0], xy_pt[1], 0, 0).grown(_SITE_PT).outline
