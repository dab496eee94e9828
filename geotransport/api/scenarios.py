"""Many variations of one network."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from geotransport.api.comparison import current_plan
from geotransport.api.formats import Formats, as_frame, picture_formats, table_formats
from geotransport.api.network import Network, as_network, load, require_inputs
from geotransport.api.plan import Plan
from geotransport.api.speaking import in_own_terms
from geotransport.errors import Fault, GeotransportError, InfeasibleError, InputError
from geotransport.io.documents import json_bytes
from geotransport.io.scenarios.document import fits_in_json, require_fit_in_json, study_document
from geotransport.io.scenarios.file import ScenarioFile, blocks_in, open_scenario_file
from geotransport.io.scenarios.tables import comparison_table, lane_use_table
from geotransport.model import terms
from geotransport.model.clock import Clock
from geotransport.model.notices import Notice, counted, listing
from geotransport.model.options import Terms
from geotransport.planning.shortages import SHORTAGE_CODES
from geotransport.render.scenarios import scenarios_text
from geotransport.studies.scenarios.engine import check_workers
from geotransport.studies.scenarios.outline import refuse_too_many
from geotransport.studies.scenarios.resolving import resolve
from geotransport.studies.scenarios.result import Failure
from geotransport.studies.scenarios.study import SolvedScenarios, run_study

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd

_ERRORS = {"rules": InfeasibleError, "input": InputError, "mishap": GeotransportError}


@in_own_terms
@dataclass(frozen=True, eq=False, repr=False)
class ScenarioStudy:
    """What `run_scenarios` returns.

    `write` takes png, svg and pdf (the chart), json, and csv or xlsx: the table, or with `layer="flows"` the lane use.
    """

    _study: SolvedScenarios
    _inputs: tuple[Path, ...]
    _current: Plan | None

    @property
    def _terms(self) -> Terms:
        return self._study.whole.problem.terms

    @property
    def table(self) -> pd.DataFrame:
        """One row a scenario, `base` first. `extra_cost` is NaN where it `serves_less` than the base case."""
        return as_frame(comparison_table(self._study))

    @property
    def lane_use(self) -> pd.DataFrame:
        """One row a lane that any plan uses: in how many `scenarios`, and with how many units."""
        return as_frame(lane_use_table(self._study))

    def plan(self, name: str) -> Plan:
        """The plan of one scenario. For one that failed, this raises its error."""
        if name not in self._study.results:
            cause = f'No scenario is called "{name}".'
            raise InputError(Fault("bad-value", cause, f"Choose from {listing(list(self._study.results))}."))
        if (outcome := self._study.outcome(name)) is None:
            failure = self._study.failures[name]
            raise _ERRORS[failure.cause](Fault("scenario-failed", _no_plan(name, failure)))
        return Plan(outcome, self._inputs)

    @property
    def warnings(self) -> tuple[Notice, ...]:
        """Those of the network, each failure, and the first of each kind from the plans but for shortages."""
        firsts: dict[str, Notice] = {}
        for name, plan in self._study.solved.items():
            for notice in plan.warnings:
                if notice.code not in SHORTAGE_CODES and notice.code not in firsts:
                    firsts[notice.code] = Notice(notice.code, f'In "{name}": {notice.message}', notice.sites)
        failures = (Notice("scenario-failed", _no_plan(*each)) for each in self._study.failures.items())
        return (*self._study.whole.problem.warnings, *firsts.values(), *failures)

    def to_dict(self) -> dict[str, Any]:
        """The document that `--json` prints."""
        document = self._document()
        return document | {"scenarios": list(document["scenarios"])}

    def _document(self) -> dict[str, Any]:
        return study_document(self._study) | ({"current": self._current.to_dict()} if self._current else {})

    def _formats(self) -> Formats:
        from geotransport.render.scenario_chart import scenario_chart_bytes

        return {
            **picture_formats(partial(scenario_chart_bytes, self._study)),
            **table_formats(
                "scenarios",
                lambda style: (lane_use_table if style.layer == "flows" else comparison_table)(self._study),
            ),
            "json": lambda _: json_bytes(self._document()),
        }

    def __str__(self) -> str:
        return scenarios_text(self._study, self._current._outcome if self._current else None)

    def __repr__(self) -> str:
        study = self._study
        return f"<ScenarioStudy: {counted(len(study.results), 'scenario')}, {len(study.failures):,} failed>"


def _no_plan(name: str, failure: Failure) -> str:
    return f'Scenario "{name}" has no plan. {failure.message}'


def run_scenarios(
    study: str | os.PathLike[str] | Mapping[str, Any],
    *,
    base: Network | nx.DiGraph[Any] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    time_limit_s: float | None = None,
) -> ScenarioStudy:
    """Solve the base case and each variation. One that fails is a row with an `error`.

    Results are cached as they arrive, so a study that was interrupted resumes.

    Args:
        study: A TOML scenario file, or its tables as a dict: `{"grid": {"rate": [2.4, 2.8]}}`.
        base: The base case, in place of the file's inputs and options. A dict needs one.
        workers: How many local processes. By default one a core, and none for a small study.
        scheduler: The address of a running Dask cluster, to use in their place.
        time_limit_s: For each scenario's integer search.
    """
    if isinstance(study, Mapping):
        if base is None:
            cause = "A study that is given as a dict needs a base case."
            raise InputError(Fault("option-lacking", cause, "Give base=gt.read(...)."))
        file = ScenarioFile(blocks=blocks_in(study, "The study"))
    else:
        file = _opened(study)
    check_study(file, workers=workers, scheduler=scheduler)
    if base is None:
        require_inputs(file.inputs, file.path)
        base = load(file.inputs, file.options, named=file.paths)
    if time_limit_s is None:
        time_limit_s = file.options.get("time_limit")
    return solve_study(
        file, as_network(base), workers=workers, scheduler=scheduler, time_limit_s=time_limit_s
    )


def reused_count(result: ScenarioStudy) -> int:
    """How many results came from an earlier run."""
    return result._study.reused


def fits_in_one_file(result: ScenarioStudy) -> bool:
    return fits_in_json(result._study.whole, len(result._study.results))


def _opened(path: object) -> ScenarioFile:
    if not isinstance(path, str | os.PathLike):
        cause = f"study is a {type(path).__name__}."
        raise InputError(Fault("bad-value", cause, "Give the path of a TOML file, or a dict."))
    if (file := open_scenario_file(Path(path))) is None:
        raise no_study([os.fspath(path)])
    return file


def no_study(paths: Sequence[object]) -> InputError:
    cause = f"No TOML scenario file can be read at {listing(list(map(str, paths)))}."
    remedy = "Check the path; `geotransport example poland` writes a study.toml to start from."
    return InputError(Fault("unreadable-file", cause, remedy))


def _label(file: ScenarioFile) -> str:
    return file.path.name if file.path else "The study"


def check_study(file: ScenarioFile, *, workers: int | None, scheduler: str | None) -> None:
    """What can be refused before the network is read."""
    if not file.blocks:
        cause = f"{_label(file)} has no scenarios."
        raise InputError(Fault("no-input", cause, "Add a [[scenario]], [[grid]], [[outage]] or [[random]]."))
    refuse_too_many(_label(file), 1 + sum(block.least_count for block in file.blocks))
    check_workers(workers, scheduler)


def solve_study(
    file: ScenarioFile,
    base: Network,
    *,
    workers: int | None,
    scheduler: str | None,
    time_limit_s: float | None,
    json: Literal["no", "if it fits", "yes"] = "no",
) -> ScenarioStudy:
    with terms.used(base._terms):
        whole, scenarios = resolve(base._problem, file.blocks, _label(file), Clock(time_limit_s).time_limit)
        if json == "yes":
            require_fit_in_json(whole, len(scenarios))
        current = current_plan(base)
        with_prices = json != "no" and fits_in_json(whole, len(scenarios))
        study = run_study(whole, scenarios, workers=workers, scheduler=scheduler, with_prices=with_prices)
    return ScenarioStudy(study, (*base._inputs, *file.paths), current)
