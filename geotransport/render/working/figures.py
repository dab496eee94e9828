"""The pictures and the page of a comparison of methods."""

from base64 import b64encode
from dataclasses import replace
from functools import partial

import numpy as np

from geotransport.model import terms
from geotransport.model.methods import TITLES
from geotransport.model.notices import listing
from geotransport.render import wording
from geotransport.render.charts import Chart, Series, chart_bytes
from geotransport.render.pages import page_text
from geotransport.render.pictures import Look, comparison_bytes, diagram_bytes
from geotransport.render.pictures.look import FileFormat, Painter
from geotransport.render.working.lesson import lesson
from geotransport.render.working.overview import overview
from geotransport.studies.methods import MethodStudy, Trace


def charts(study: MethodStudy) -> dict[str, Chart]:
    """By file name. A figure that is unknown, such as distance without km, has no chart."""
    optimum = study.classic.optimum
    km = terms.say("Vehicle-km") + " (estimated)" * wording.has_estimates(optimum)
    objective, sign = wording.objective(optimum)
    side = "above" if sign > 0 else "below"
    subjects = {
        "cost": ("cost", objective, optimum.problem.settings.tariff.currency),
        "deviation": (
            "above_optimum_percent",
            "Distance from the optimum",
            f"% {side} the optimum",
        ),
        "distance": ("vehicle_km", "Distance driven", km),
        "co2": ("co2_kg", "CO₂", "CO₂ in kg"),
    }
    found = {}
    for name, (figure, title, unit) in subjects.items():
        factor = {"cost": sign, "vehicle_km": terms.distance(1.0)}.get(figure, 1)
        series = [
            Series(
                listing(titles),
                np.arange(len(trace.pivots) + 1.0),
                factor * trace.figures[figure],
            )
            for titles, trace in _courses(study)
        ]
        if not all(np.isnan(one.y).all() for one in series):
            note = wording.basis_line(optimum)
            found[name] = Chart(
                title=f"{title} at each step",
                x_title="Steps of the method of potentials",
                y_title=unit,
                series=series,
                note=note,
                whole_x=True,
            )
    return found


def _courses(study: MethodStudy) -> list[tuple[list[str], Trace]]:
    """Methods whose figures agree at every step share a line, since one would hide the other."""
    courses: dict[bytes, tuple[list[str], Trace]] = {}
    for method, trace in study.traces.items():
        key = np.r_[trace.figures["cost"], trace.figures["vehicle_km"], trace.figures["co2_kg"]].tobytes()
        courses.setdefault(key, ([], trace))[0].append(TITLES[method])
    return list(courses.values())


def figures(study: MethodStudy) -> dict[str, Painter]:
    optimum = study.classic.optimum
    found: dict[str, Painter] = {
        "network": partial(diagram_bytes, optimum, all_lanes=True),
        "optimum": partial(diagram_bytes, optimum),
    }
    found |= {name: partial(chart_bytes, chart) for name, chart in charts(study).items()}
    if optimum.problem.sites.is_located.all():
        found |= {f"map-{method}": partial(_start_and_optimum, study, method) for method in study.traces}
    return found


def _start_and_optimum(study: MethodStudy, method: str, look: Look, file_format: FileFormat) -> bytes:
    title = f"From the start to the optimum: {TITLES[method]}" if look.title is None else look.title
    titled = replace(look, title=title)
    plans = [study.traces[method].outcome(0), study.classic.optimum]
    return comparison_bytes(plans, ["Start", "Optimum"], titled, file_format)


def working_page(study: MethodStudy, *, title: str | None) -> str:
    pictures = {
        chart.title: b64encode(chart_bytes(chart, Look(), "png")).decode() for chart in charts(study).values()
    }
    return page_text(
        "working.html",
        title=title or "The transportation problem, step by step",
        blocks=[*overview(study), *lesson(study)],
        warnings=study.warnings,
        charts=pictures,
    )
