"""The choices that a user has over a picture."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from numbers import Real
from typing import Literal, get_args

from geotransport.errors import Fault, InputError
from geotransport.model.checks import check_choice, positive, unfit

ColorBy = Literal["supplier", "cost", "co2"]
FileFormat = Literal["png", "svg", "pdf"]

_SIDE_IN = (2, 100)
_DPI = (30, 1200)
_MOST_PIXELS = 150e6


@dataclass(frozen=True, kw_only=True)
class Look:
    title: str | None = None
    """None gives the plan's status, such as "Optimal plan"; "" gives no title."""
    subtitle: str | None = None
    """None gives the totals; "" gives no subtitle."""
    wall_map: bool = False
    """A plan's map at A1, with room for more names, and with the towns named."""
    color_by: ColorBy = "supplier"
    size_in: tuple[float, float] | None = None
    """Width and height in inches. None suits the extent."""
    dpi: float = 150

    def __post_init__(self) -> None:
        for name in ("title", "subtitle"):
            if not isinstance(getattr(self, name), str | None):
                raise unfit(getattr(self, name), name, "Give text.")
        check_choice("color by", self.color_by, get_args(ColorBy))
        positive(self.dpi, "dpi")
        if not _DPI[0] <= self.dpi <= _DPI[1]:
            cause = f"dpi is {self.dpi:g}."
            raise InputError(Fault("bad-value", cause, f"Give a number from {_DPI[0]} to {_DPI[1]}."))
        if self.size_in is not None:
            object.__setattr__(self, "size_in", _checked_size(self.size_in))
            check_pixels(self.size_in, self.dpi)


def check_pixels(size_in: tuple[float, float], dpi: float) -> None:
    if math.prod(size_in) * dpi**2 > _MOST_PIXELS:
        size = f"{size_in[0]:.3g} × {size_in[1]:.3g} inches at {dpi:g} dpi"
        cause = f"{size} is over {_MOST_PIXELS / 1e6:g} million pixels."
        raise InputError(Fault("too-large", cause, "Lower the size or the dpi."))


def _checked_size(size_in: object) -> tuple[float, float]:
    least, most = _SIDE_IN
    match size_in:
        case (Real() as width, Real() as height) if all(least <= float(s) <= most for s in (width, height)):
            return float(width), float(height)
    raise unfit(size_in, "size", f"Give a width and a height, each from {least} to {most} inches.")


Painter = Callable[[Look, FileFormat], bytes]
