"""The few columns of a plan that a picture needs."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from geotransport.errors import Fault, InputError
from geotransport.model.arrays import ArrayTable, Bools, Floats, Indices, Texts
from geotransport.model.outcome import Outcome
from geotransport.model.sites import Sites
from geotransport.render.pictures.fonts import has_font
from geotransport.render.pictures.look import ColorBy
from geotransport.render.pictures.style import MUTED

ROLES = ("supplier", "depot", "recipient")


def sum_by(groups: NDArray[np.integer[Any]], values: Floats, count: int = 0) -> Floats:
    return np.bincount(groups, values, count).astype(float)


def stand_ins(sites: Sites) -> dict[int, str]:
    """By row, the gazetteer's name for a town that no font can draw. Letter by letter, 東京 would be DongJing."""
    (rows,) = ((sites.matched != "") & ((sites.town == "") | (sites.town == sites.name))).nonzero()
    return {
        row: sites.matched[row].partition(",")[0]
        for row, name in zip(rows.tolist(), sites.name[rows], strict=True)
        if not (name.isascii() or has_font(name))
    }


@dataclass(frozen=True, eq=False)
class Nodes(ArrayTable):
    name: Texts
    role: Texts
    color: Texts
    size: Floats
    """The site's quantity, or what it moved if it has no limit."""
    moved: Floats
    left: Floats
    """A recipient's unmet demand, or a supplier's unused supply."""
    is_closed: Bools
    is_far: Bools
    """A recipient with a delivery from out of reach."""

    @property
    def is_recipient(self) -> Bools:
        return np.asarray(self.role == "recipient")

    @property
    def is_short(self) -> Bools:
        return self.is_recipient & (self.left > 0)


@dataclass(frozen=True, eq=False)
class Arcs(ArrayTable):
    origin: Indices
    destination: Indices
    units: Floats
    value: Floats
    """The lane's cost or CO₂; in a picture of all lanes, its cost for one unit."""
    mode: Texts


@dataclass(frozen=True, eq=False)
class Scene:
    nodes: Nodes
    links: Arcs
    labelled: Nodes | None = None
    """The nodes as a map names them, if that differs: of several products only the first, with their sums."""
    names_towns: bool = False
    """However many sites there are, and over their lanes."""

    @classmethod
    def of(cls, outcome: Outcome, colors: Mapping[str, str], color_by: ColorBy) -> Self:
        sites, flows = outcome.problem.sites, outcome.flows
        if color_by == "co2" and np.isnan(flows.co2_kg).any():
            cause = "The picture cannot be coloured by CO₂, since not every lane has a km."
            remedy = "Give the distances, or colour by cost or supplier."
            raise InputError(Fault("lanes-lack-figure", cause, remedy))
        if color_by == "cost" and np.isnan(flows.cost).any():
            cause = "The picture cannot be coloured by cost, since not every lane in use has one."
            remedy = "Give each a km or a unit_cost, or colour by supplier."
            raise InputError(Fault("lanes-lack-figure", cause, remedy))
        is_limited = np.isfinite(sites.quantity)
        is_closed = ~outcome.is_open
        has_spare = sites.is_supplier & is_limited & ~is_closed
        names = sites.name.copy()
        for row, name in stand_ins(sites).items():
            names[row] = name
        nodes = Nodes(
            name=names,
            role=sites.role,
            color=np.array([colors.get(site, MUTED) for site in sites.id], dtype=object),
            size=np.where(
                is_closed, 0, np.where(is_limited & ~sites.is_depot, sites.quantity, outcome.moved)
            ),
            moved=outcome.moved,
            left=np.where(sites.is_recipient, outcome.unmet, np.where(has_spare, outcome.unused, 0)),
            is_closed=is_closed,
            is_far=outcome.out_of_reach > 0,
        )
        value = flows.co2_kg if color_by == "co2" else flows.cost
        links = Arcs(flows.origin, flows.destination, flows.units, value, flows.mode)
        if not sites.has_products:
            return cls(nodes, links)
        facilities = sites.facilities
        sums: dict[str, Any] = {
            name: facilities.total(getattr(nodes, name)) for name in ("size", "moved", "left")
        }
        return cls(
            replace(nodes, name=np.where(sites.product == "", names, names + " (" + sites.product + ")")),
            links,
            replace(nodes, name=np.where(facilities.is_first, names, ""), **sums),
        )

    @property
    def named(self) -> Nodes:
        return self.nodes if self.labelled is None else self.labelled

    def main_links(self) -> Indices:
        """For each site, the link that brings it most; -1 where none brings it anything."""
        main = np.full(len(self.nodes), -1, dtype=np.int32)
        largest_first = np.argsort(-self.links.units, kind="stable")
        reached, first = np.unique(self.links.destination[largest_first], return_index=True)
        main[reached] = largest_first[first]
        return main
