"""What a kind of cost and a rule have in common: each adds itself to the model, where it applies."""

import numpy as np

from geotransport.errors import Fault, InputError
from geotransport.model.arrays import Floats
from geotransport.model.lanes import ROAD
from geotransport.model.options import option
from geotransport.model.problem import Problem
from geotransport.solvers.design import Design, Links
from geotransport.solvers.transport import Transport


class Part:
    name = ""
    """As in "a table of costs cannot hold …"."""
    is_flow = True
    """Whether a plain flow can hold it, so that `add_to_flow` is enough."""
    needs_links = False
    """Whether it matters which lanes share trucks. Finding that out is slow."""

    def applies(self, problem: Problem) -> bool:
        return True

    def fits_tableau(self, problem: Problem) -> bool:
        return self.is_flow

    def add_to_flow(self, transport: Transport, problem: Problem) -> Transport:
        return transport

    def add_to_design(self, design: Design, problem: Problem) -> Design:
        return design


def same_on_link(problem: Problem, links: Links, values: Floats, what: str) -> Floats:
    """One value a link, from one a lane."""
    shared = np.zeros(len(links))
    shared[links.of_lane] = values
    if len(differing := np.flatnonzero(shared[links.of_lane] != values)):
        cause = f"Products that share a truck must share its {what}, which differs for"
        remedy = "Give the same for every product on a lane."
        raise InputError(Fault("rival-values", f"{cause} {problem.name_lanes(differing)}.", remedy))
    return shared


def plus_at_sites(per_unit: Floats, at_site: Floats, transport: Transport) -> Floats:
    """For each lane, with what its origin adds to a unit, and its destination if that is a recipient."""
    total = np.empty(len(per_unit))
    for run, sent, received in transport.pairs.blocks(at_site, at_site * transport.is_recipient):
        total[run] = per_unit[run] + (sent + received).ravel()
    return total


def require(problem: Problem, values: Floats, subject: str, lack: str, remedy: str) -> None:
    if len(unknown := np.flatnonzero(np.isnan(values))):
        cause = f"{subject} cannot be worked out on lanes that {lack}: {problem.name_lanes(unknown)}."
        raise InputError(Fault("lanes-lack-figure", cause, f"{remedy}."))


def require_lengths(problem: Problem, lengths: Floats, unit: str, subject: str) -> None:
    """`unit` is km or hours."""
    if unit == "km":
        require(problem, lengths, subject, "have only a cost", "Give their km, or the sites' positions")
    else:
        estimate = f"{option('pace', 'truck')} to have those of road lanes estimated from their km"
        require(problem, lengths, subject, "have no driving time", f"Give their hours, or {estimate}")


def limited_lengths(problem: Problem, unit: str) -> Floats:
    """As a limit on km or hours sees them. Nobody drives a train or a ship, so only their given hours count."""
    lanes = problem.lanes
    lengths: Floats = getattr(lanes, unit)
    if unit == "hours" and lanes.has_modes:
        lengths = np.where(lanes.mode == ROAD, lengths, np.nan_to_num(lengths))
    require_lengths(problem, lengths, unit, f"A limit on {unit}")
    return lengths
