"""From quantities to widths, sizes and colours. Panels side by side share one set."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Self

import numpy as np
from matplotlib.ticker import MaxNLocator

from geotransport.model.arrays import Floats, Ints
from geotransport.model.strokes import LEAST_PATTERNED_PT, SOLID, Stroke, mode_strokes
from geotransport.render.pictures.scene import Arcs, Scene
from geotransport.render.pictures.style import RAMP

THINNEST_PT = 0.45


@dataclass(frozen=True, eq=False)
class Classes:
    """Up to five ranges with round limits; unless `evenly`, each holds about as many values."""

    breaks: Floats

    @classmethod
    def of(cls, values: Floats) -> Self:
        if not len(values):
            return cls(np.empty(0))
        quantiles = np.quantile(values, np.linspace(0, 1, len(RAMP) + 1)[1:-1])
        breaks = np.unique([float(f"{value:.2g}") for value in quantiles])
        return cls(breaks[(breaks > values.min()) & (breaks <= values.max())])

    @classmethod
    def evenly(cls, values: Floats) -> Self:
        """Ranges of one width, which set the few highest values apart."""
        if not len(values):
            return cls(np.empty(0))
        ticks = np.asarray(
            MaxNLocator(len(RAMP), steps=[1, 2, 2.5, 4, 5, 10]).tick_values(values.min(), values.max())
        )
        breaks = ticks[(ticks > values.min()) & (ticks < values.max())]
        return cls(breaks[1 - len(RAMP) :])

    @property
    def colors(self) -> list[str]:
        steps = np.linspace(0, len(RAMP) - 1, len(self.breaks) + 1) if len(self.breaks) else [2]
        return [RAMP[round(step)] for step in steps]

    def index(self, values: Floats) -> Ints:
        return np.searchsorted(self.breaks, values, side="right")

    def color(self, values: Floats) -> list[str]:
        colors = self.colors
        return [colors[index] for index in self.index(values)]


@dataclass(frozen=True)
class Scales:
    """A lane's width and a site's area are in proportion to their units."""

    most_units: float
    widest_pt: float
    largest_size: float
    largest_radius_pt: float
    classes: Classes | None
    """None where lanes take their supplier's colour."""
    strokes: Mapping[str, Stroke] = field(default_factory=dict)
    """By mode; empty where all goes by road."""

    def width_pt(self, units: Floats) -> Floats:
        return np.maximum(units / self.most_units * self.widest_pt, THINNEST_PT)

    def link_strokes(self, links: Arcs) -> list[Stroke]:
        return [self.strokes.get(mode, SOLID) for mode in links.mode]

    def link_widths_pt(self, links: Arcs) -> Floats:
        """A pattern needs more than a hairline to be made out."""
        least_pt = [LEAST_PATTERNED_PT * (stroke != SOLID) for stroke in self.link_strokes(links)]
        return np.asarray(np.maximum(self.width_pt(links.units), least_pt))

    def radius_pt(self, size: Floats, least_pt: float = 2.4) -> Floats:
        """Of a circle; other shapes take the same area."""
        return np.maximum(np.sqrt(size / self.largest_size) * self.largest_radius_pt, least_pt)

    def link_colors(self, scene: Scene) -> list[str]:
        if self.classes:
            return self.classes.color(scene.links.value)
        return list(scene.nodes.color[scene.links.origin])


def strokes_of(scenes: Sequence[Scene]) -> dict[str, Stroke]:
    return mode_strokes(set().union(*(scene.links.mode for scene in scenes)))


def largest(columns: Sequence[Floats]) -> float:
    """Never 0, since scales divide by it."""
    return max((float(column.max(initial=0)) for column in columns), default=0) or 1.0


def round_down(value: float) -> float:
    """To 1, 2 or 5 times a power of ten."""
    power = 10.0 ** math.floor(math.log10(value))
    return max((step for step in (2, 5) if step * power <= value), default=1) * power


def samples(most: float, *, least: float = 0) -> list[float]:
    """Up to three round values for a legend, smallest first."""
    top = float(f"{most:.1g}")
    values = {round_down(top / 5), round_down(top / 2), top} if top else set()
    return sorted(value for value in values if value >= least or value == top)
