"""The pattern of each mode's line, the same in pictures, reports and GIS files. Colour is the supplier's."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import cycle

BEAT = (1.5, 0.3)
"""A pattern's unit of length: so many points, and such a share of the line's width."""
TIE_PT = 3.6
"""How much wider than its line a railway's tie is."""
LEAST_PATTERNED_PT = 1.6


@dataclass(frozen=True)
class Stroke:
    dashes: tuple[float, ...] = ()
    """Ink and gap in turn, in beats. None is a solid line."""
    is_dotted: bool = False
    """Round dots, as wide as the line, with `dashes[1]` between them."""
    has_ties: bool = False
    """A solid line, crossed by the dashes."""


SOLID = Stroke()
_KNOWN = {
    "road": SOLID,
    "rail": Stroke((0.5, 2.7), has_ties=True),
    "barge": Stroke((4, 1, 1, 1)),
    "sea": Stroke((3.5, 1.5)),
    "air": Stroke((0, 1), is_dotted=True),
}
_OWN = (Stroke((9, 1)), Stroke((1, 1, 1, 3.5)), Stroke((5, 1, 1, 1, 1, 1)), Stroke((1.5, 1)))


def mode_strokes(modes: Iterable[str]) -> dict[str, Stroke]:
    """For each of these modes, in a legend's order. Empty if all go by road, which needs no telling apart."""
    used = set(modes)
    if used <= {"road"}:
        return {}
    known = {mode: stroke for mode, stroke in _KNOWN.items() if mode in used}
    return known | dict(zip(sorted(used - _KNOWN.keys()), cycle(_OWN), strict=False))


def mode_label(mode: str) -> str:
    return mode.capitalize() if mode in _KNOWN else mode
