"""The methods side by side."""

from collections.abc import Iterator

import numpy as np

from geotransport.model import terms
from geotransport.model.methods import TITLES
from geotransport.model.notices import counted
from geotransport.model.outcome import Outcome
from geotransport.render import wording
from geotransport.render.grid import cells
from geotransport.render.working.blocks import Block, Grid, Heading, Paragraph
from geotransport.studies.methods import MethodStudy, Trace

_MOST_STEPS = 30


def overview(study: MethodStudy) -> Iterator[Block]:
    optimum, traces = study.classic.optimum, list(study.traces.values())
    currency = optimum.problem.settings.tariff.currency
    yield Heading("The methods compared")
    yield Grid(
        ["Start", *_money_headers(optimum), "Improvements"],
        [
            [
                TITLES[trace.method],
                *(column[0] for column in _money_columns(trace, [0])),
                _improvements(trace),
            ]
            for trace in traces
        ],
    )
    sign = wording.objective(optimum)[1]
    good = "cheap" if sign > 0 else "profitable"
    rivals = f"Other plans are equally {good}." if study.has_equal_plans else f"No other plan is as {good}."
    yield Paragraph(
        f"Potentials take every start to the optimum, {wording.money(sign * optimum.totals.cost, currency)}. {rivals} "
        + wording.proof_sentence(optimum)
    )
    yield Paragraph(wording.basis_line(optimum))
    for trace in traces:
        yield Heading(f"{TITLES[trace.method]}, step by step", level=2)
        yield from _step_table(trace)


def _improvements(trace: Trace) -> str:
    idle = len(trace.pivots) - trace.improvements
    return f"{trace.improvements:,}" + (f" (and {counted(idle, 'idle step')})" if idle else "")


def _money_headers(optimum: Outcome) -> list[str]:
    name, sign = wording.objective(optimum)
    return [
        f"{name} {optimum.problem.settings.tariff.currency}",
        f"{'Above' if sign > 0 else 'Below'} the optimum",
    ]


def _money_columns(trace: Trace, steps: list[int]) -> list[list[str]]:
    figures = trace.figures
    return [
        cells(wording.objective(trace.classic.optimum)[1] * figures["cost"][steps], wording.figure),
        cells(figures["above_optimum_percent"][steps], "{:.2f} %".format),
    ]


def _step_table(trace: Trace) -> Iterator[Block]:
    last = len(trace.pivots)
    steps = (
        np.unique(np.linspace(0, last, _MOST_STEPS + 1 if last <= _MOST_STEPS else 11).round())
        .astype(int)
        .tolist()
    )
    header = ["Step", *_money_headers(trace.classic.optimum)]
    columns = [[f"{step:,}" if step else "start" for step in steps], *_money_columns(trace, steps)]
    for title, name in (("Vehicle-km", "vehicle_km"), ("Fuel L", "fuel_l"), ("CO₂ kg", "co2_kg")):
        if not np.isnan(trace.figures[name]).all():
            header.append(terms.say(title))
            columns.append(
                cells(trace.figures[name][steps], terms.far if name == "vehicle_km" else terms.estimate)
            )
    yield Grid(header, [list(row) for row in zip(*columns, strict=True)])
    if len(steps) <= last:
        yield Paragraph(f"A sample of the {last:,} steps; the JSON and the CSV have them all.")
