"""The classic methods, compared."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

import numpy as np

from geotransport.api.formats import Formats, as_frame, figure_formats, table_formats
from geotransport.api.network import Network, as_network
from geotransport.api.plan import Plan
from geotransport.api.speaking import in_own_terms
from geotransport.errors import Fault, InputError
from geotransport.io.documents import json_bytes
from geotransport.io.study_documents import methods_document
from geotransport.io.study_tables import step_table
from geotransport.model import terms
from geotransport.model.notices import Notice
from geotransport.model.options import Rules, Terms
from geotransport.model.settings import Accounting
from geotransport.model.vehicle import Vehicle
from geotransport.render.working.blocks import Heading
from geotransport.render.working.latex import as_latex
from geotransport.render.working.lesson import lesson
from geotransport.render.working.overview import overview
from geotransport.render.working.terminal import as_text
from geotransport.studies.methods import MethodStudy, Trace, study_methods

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd

    from geotransport.io.reading import Source


@dataclass(frozen=True, eq=False, repr=False)
class MethodResult:
    """One start, and its way to the optimum."""

    _trace: Trace
    _inputs: tuple[Path, ...]

    @property
    def start_cost(self) -> float:
        return float(self._trace.figures["cost"][0])

    @property
    def above_optimum_percent(self) -> float | None:
        """None where the start delivers less than the optimum, or the optimum costs nothing."""
        percent = float(self._trace.figures["above_optimum_percent"][0])
        return None if np.isnan(percent) else percent

    @property
    def improvements(self) -> int:
        """The steps that save something. A degenerate plan may need others, which move nothing."""
        return self._trace.improvements

    @property
    def steps(self) -> pd.DataFrame:
        """Cost, units, vehicle-km, fuel and CO₂ at each step. Step 0 is the start."""
        return as_frame(self._trace.figures).rename_axis("step")

    def plan(self, step: int = 0) -> Plan:
        """The plan at a step; -1 is the last."""
        count = len(self._trace.pivots) + 1
        if not -count <= step < count:
            cause = f"There is no step {step}."
            raise InputError(Fault("bad-value", cause, f"This method has steps 0 to {count - 1}."))
        return Plan(self._trace.outcome(step % count), self._inputs)

    def __repr__(self) -> str:
        return f"<MethodResult: starts at {self.start_cost:,.2f}, improvements: {self.improvements}>"


@in_own_terms
@dataclass(frozen=True, eq=False, repr=False)
class MethodComparison:
    """What `compare_methods` returns. `print` gives its tables.

    `write` takes html, tex, json, csv and xlsx; and png, svg and pdf with a `figure`: `network`, `optimum`, `cost`,
    `deviation`, `distance`, `co2`, or a start's maps, as `map-vogel`.
    """

    _study: MethodStudy
    _inputs: tuple[Path, ...]

    @property
    def _terms(self) -> Terms:
        """With every digit, since the working is for checking by hand."""
        return self._study.classic.optimum.problem.settings.terms

    @property
    def optimum(self) -> float:
        """The least cost."""
        return self.plan.cost

    @property
    def plan(self) -> Plan:
        """The exact solver's plan."""
        return Plan(self._study.classic.optimum, self._inputs)

    @property
    def has_equal_plans(self) -> bool:
        """Whether other plans are as cheap."""
        return self._study.has_equal_plans

    @property
    def methods(self) -> Mapping[str, MethodResult]:
        """By name: `northwest`, `row-minimum`, `least-cost`, `vogel`, and `current` if a plan was given."""
        return MappingProxyType(
            {name: MethodResult(trace, self._inputs) for name, trace in self._study.traces.items()}
        )

    @property
    def warnings(self) -> tuple[Notice, ...]:
        return self._study.warnings

    def working(self) -> str:
        """Every allocation and pivot as text; a summary for a large table."""
        return as_text(lesson(self._study))

    def to_dict(self) -> dict[str, Any]:
        """The document that `--json` prints."""
        return methods_document(self._study)

    def _formats(self) -> Formats:
        from geotransport.render.working.figures import figures, working_page

        study = self._study
        return {
            **figure_formats(figures(study)),
            "html": lambda style: working_page(study, title=style.title).encode(),
            "tex": lambda style: as_latex(
                [*([Heading(style.title)] if style.title else []), *overview(study), *lesson(study)]
            ).encode(),
            "json": lambda _: json_bytes(self.to_dict()),
            **table_formats("methods", lambda _: step_table(study)),
        }

    def __str__(self) -> str:
        return as_text(overview(self._study))

    def __repr__(self) -> str:
        return f"<MethodComparison: {', '.join(self._study.traces)}; optimum {self.optimum:,.2f}>"


def compare_methods(
    network: Network | nx.DiGraph[Any],
    *,
    current: Plan | Source | None = None,
    rules: Rules | None = None,
    vehicle: Vehicle | None = None,
    fleet: Sequence[Vehicle] | None = None,
    emissions: Accounting | None = None,
) -> MethodComparison:
    """The four classic starts, each improved by potentials to the optimum.

    Args:
        current: A plan of your own to improve too: a Plan, or a file or DataFrame of from, to and units.
    """
    network = as_network(network).replace(
        rules=rules, vehicle=vehicle, fleet=fleet, emissions=emissions, current=current
    )
    with terms.used(network._terms):
        return MethodComparison(study_methods(network._problem), network._inputs)
