"""From plans to pages, and on to axes or files: which kind of picture they get, and the words around it."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from geotransport.errors import Fault, InputError
from geotransport.model import terms
from geotransport.model.arrays import column
from geotransport.model.checks import unfit
from geotransport.model.notices import counted, listing
from geotransport.model.outcome import Outcome
from geotransport.model.palette import shared_colors
from geotransport.render import wording
from geotransport.render.pictures import wall
from geotransport.render.pictures.area_map import AreaMaps
from geotransport.render.pictures.diagram import Diagrams
from geotransport.render.pictures.flow_map import ArrowMaps
from geotransport.render.pictures.look import FileFormat, Look, check_pixels
from geotransport.render.pictures.page import Caption, Page, Panels
from geotransport.render.pictures.scene import ROLES, Arcs, Scene, stand_ins
from geotransport.render.pictures.style import PAPER, figure_bytes, house_style

_DEFAULT_LOOK = Look()
MOST_ARROWS = 60
_MOST_SYMBOLS = 120


def plan_page(outcome: Outcome, look: Look, *, as_diagram: bool = False) -> Page:
    title = wording.headline(outcome) if look.title is None else look.title
    panels = _panels([outcome], look, as_diagram=as_diagram)
    notes, sites = notes_for([outcome], panels), outcome.problem.sites
    if len(outcome.by_period) > 1:
        periods = outcome.problem.periods
        notes.insert(
            0, terms.say("Units are the sum of {} periods, {} to {}.", len(periods), periods[0], periods[-1])
        )
    if sites.is_located.any() and not sites.is_located.all() and not as_diagram:
        notes.insert(
            0, f"A map needs a position for {listing(sites.name[~sites.is_located].tolist(), most=3)} too."
        )
    return Page(
        Caption(title, wording.totals_line(outcome)), panels, [Caption()], notes, replaced_names(outcome)
    )


def comparison_page(
    outcomes: Sequence[Outcome], titles: Sequence[str], look: Look, notes: Sequence[str] = ()
) -> Page:
    if not outcomes or len(titles) != len(outcomes):
        cause = f"{counted(len(outcomes), 'plan')} came with {counted(len(titles), 'title')}."
        raise InputError(Fault("bad-value", cause, "Give one or more plans, and a title for each."))
    captions = [
        Caption(title, wording.totals_line(plan)) for title, plan in zip(titles, outcomes, strict=True)
    ]
    panels = _panels(outcomes, look, as_diagram=False)
    return Page(
        Caption(look.title or ""),
        panels,
        captions,
        [*notes, *notes_for(outcomes, panels)],
        replaced_names(outcomes[-1]),
    )


def network_page(outcome: Outcome, look: Look) -> Page:
    """Every lane that could be used, and nothing of the plan."""
    problem = outcome.problem
    sites, lanes = problem.sites, problem.lanes
    nothing = np.zeros(len(sites))
    nodes = replace(
        Scene.of(outcome, shared_colors([outcome]), "supplier").nodes,
        size=np.where(np.isfinite(sites.quantity), sites.quantity, 0),
        moved=nothing,
        left=nothing,
        is_closed=nothing > 0,
    )
    links = Arcs(lanes.origin, lanes.destination, column(0, len(lanes), float), problem.unit_cost, lanes.mode)
    counts = {role: int(np.count_nonzero(sites.role == role)) for role in ROLES}
    parts = [counted(count, noun) for noun, count in (counts | {"lane": len(lanes)}).items() if count]
    caption = Caption("The network" if look.title is None else look.title, listing(parts))
    return Page(
        caption,
        Diagrams([Scene(nodes, links)], None, all_lanes=True),
        [Caption()],
        [],
        replaced_names(outcome),
    )


def _panels(outcomes: Sequence[Outcome], look: Look, *, as_diagram: bool) -> Panels:
    colors = shared_colors(outcomes) if look.color_by == "supplier" else {}
    scenes = [Scene.of(outcome, colors, look.color_by) for outcome in outcomes]
    if look.wall_map:
        scenes = list(map(wall.with_towns, scenes, outcomes))
    measure = measure_of(outcomes[0], look)
    if as_diagram or not all(outcome.problem.sites.is_located.all() for outcome in outcomes):
        return Diagrams(scenes, measure)
    is_small = all(
        len(scene.links) <= MOST_ARROWS and (~scene.nodes.is_closed).sum() <= _MOST_SYMBOLS
        for scene in scenes
    )
    return (ArrowMaps if is_small else AreaMaps)(outcomes, scenes, measure)


def measure_of(outcome: Outcome, look: Look) -> str | None:
    """What the colours stand for; None if it is the supplier."""
    currency = outcome.problem.settings.tariff.currency
    return {"supplier": None, "cost": f"Transport cost ({currency})", "co2": "CO₂ (kg)"}[look.color_by]


def replaced_names(outcome: Outcome) -> list[str]:
    sites = outcome.problem.sites
    return [sites.name[row] for row in stand_ins(sites)]


def notes_for(outcomes: Sequence[Outcome], panels: Panels) -> list[str]:
    lines = (wording.basis_line(outcome) for outcome in outcomes)
    # Of two plans side by side, what holds for both is said once.
    bases = [" ".join(dict.fromkeys(part for line in lines for part in re.split(r"(?<=\.) (?=[A-Z])", line)))]
    on_map = not isinstance(panels, Diagrams)
    # A diagram of given figures shows nothing from anyone else's data.
    owing = [outcome for outcome in outcomes if on_map or set(outcome.flows.km_source) - {"", "given"}]
    credits = dict.fromkeys(
        line for outcome in owing for line in wording.credit_lines(outcome, on_map=on_map)
    )
    return [*bases, " · ".join(credits)]


def draw(outcome: Outcome, look: Look = _DEFAULT_LOOK, *, ax: Axes | None = None) -> Axes:
    """The map if every site has a position, else the bipartite diagram. Any `ax` sets the size."""
    if not isinstance(ax, Axes | None):
        raise unfit(ax, "ax", "Give one matplotlib Axes.")
    page = plan_page(outcome, look).subtitled(look.subtitle)
    if ax is None:
        from matplotlib import pyplot

        figure = pyplot.figure(figsize=_size_in(page, look), dpi=look.dpi, facecolor=PAPER, layout="none")
        ax = figure.add_axes((0, 0, 1, 1))
    page.paint(ax)
    return ax


def picture_bytes(outcome: Outcome, look: Look, file_format: FileFormat) -> bytes:
    """What `draw` draws, as a file."""
    page = plan_page(outcome, look)
    if look.wall_map:
        page, look = wall.for_the_wall(page, outcome, look)
    return page_bytes(page, look, file_format)


def cost_to_serve_bytes(outcome: Outcome, look: Look, file_format: FileFormat) -> bytes:
    """The land takes the colour of what a unit costs to bring to its nearest recipient. Every site has a position."""
    measure = f"Freight ({outcome.problem.settings.tariff.currency})"
    panels = AreaMaps([outcome], [Scene.of(outcome, {}, "cost")], measure)
    caption = Caption("The cost to serve" if look.title is None else look.title, wording.totals_line(outcome))
    return page_bytes(
        Page(caption, panels, [Caption()], notes_for([outcome], panels), replaced_names(outcome)),
        look,
        file_format,
    )


def diagram_bytes(outcome: Outcome, look: Look, file_format: FileFormat, *, all_lanes: bool = False) -> bytes:
    """The bipartite diagram, even of sites with positions. `all_lanes` draws the network, not the plan."""
    page = network_page(outcome, look) if all_lanes else plan_page(outcome, look, as_diagram=True)
    return page_bytes(page, look, file_format)


def comparison_bytes(
    outcomes: Sequence[Outcome],
    titles: Sequence[str],
    look: Look,
    file_format: FileFormat,
    notes: Sequence[str] = (),
) -> bytes:
    """Plans side by side, with one extent, one set of scales and one colour for each supplier's id."""
    return page_bytes(comparison_page(outcomes, titles, look, notes), look, file_format)


def page_bytes(page: Page, look: Look, file_format: FileFormat) -> bytes:
    page = page.subtitled(look.subtitle)
    with house_style():
        figure = Figure(figsize=_size_in(page, look), dpi=look.dpi, facecolor=PAPER)
        page.paint(figure.add_axes((0, 0, 1, 1)))
        return figure_bytes(figure, file_format)


def _size_in(page: Page, look: Look) -> tuple[float, float]:
    size_in = look.size_in or page.natural_size_in()
    check_pixels(size_in, look.dpi)
    return size_in
