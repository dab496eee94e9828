"""A plan's map to print large: the same picture, with room for more names, and the towns among them."""

from dataclasses import replace

import numpy as np

from geotransport.errors import Fault, InputError
from geotransport.model.names import fold
from geotransport.model.outcome import Outcome
from geotransport.render.pictures.fonts import has_font
from geotransport.render.pictures.look import Look
from geotransport.render.pictures.page import Page
from geotransport.render.pictures.scene import Scene

_A1_IN = (841 / 25.4, 594 / 25.4)
_MOST_ENLARGED, _LEAST_ENLARGED = 2.0, 1.25


def for_the_wall(page: Page, outcome: Outcome, look: Look) -> tuple[Page, Look]:
    """The paper lies as the network does. The more sites there are, the smaller is the type."""
    sites = outcome.problem.sites
    if not sites.is_located.all():
        cause = "A wall map needs a position for every site."
        raise InputError(Fault("no-position", cause, "Give lat and lon, or a country to search."))
    width_in, height_in = page.natural_size_in()
    size_in = look.size_in or (_A1_IN if width_in >= height_in else (_A1_IN[1], _A1_IN[0]))
    enlarged = float(np.interp(len(sites), [20, 300], [_MOST_ENLARGED, _LEAST_ENLARGED]))
    widest_pt = max(72 * size_in[0] / enlarged, 600)
    return replace(page, widest_pt=widest_pt), replace(look, size_in=size_in)


def with_towns(scene: Scene, outcome: Outcome) -> Scene:
    """A site that is called by a code or a firm's name gains the town that it was given or found in."""
    sites = outcome.problem.sites
    towns = (
        town or matched.partition(",")[0] for town, matched in zip(sites.town, sites.matched, strict=True)
    )
    names = [
        name if not name or fold(town) in fold(own + name) or not has_font(town) else f"{name}, {town}"
        for name, own, town in zip(scene.named.name, sites.name, towns, strict=True)
    ]
    return replace(scene, labelled=replace(scene.named, name=np.array(names, dtype=object)), names_towns=True)
