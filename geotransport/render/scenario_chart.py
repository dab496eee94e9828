"""The chart of a scenario study. A scenario that serves less gets no bar, since a short one reads as a saving."""

from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from geotransport.io.tables import Table
from geotransport.model import terms
from geotransport.model.notices import amount, counted
from geotransport.model.palette import COLORS
from geotransport.render import wording
from geotransport.render.charts import LABEL, Chart, Series, chart_bytes, chart_frame
from geotransport.render.pictures.fonts import Type
from geotransport.render.pictures.look import FileFormat, Look
from geotransport.render.pictures.style import (
    ALERT,
    FAINT,
    INK,
    MUTED,
    PAPER,
    RULE,
    figure_bytes,
    house_style,
)
from geotransport.render.scenarios import LEVELLED, against_base, shown_table
from geotransport.studies.scenarios.study import SolvedScenarios

_MOST_BARS = 50
_WIDTH_IN, _ROW_IN, _FRAME_IN = 8.5, 0.24, 1.9
_NAME = Type(9)
_BACKING = {"facecolor": PAPER, "edgecolor": "none", "pad": 1}


def scenario_chart_bytes(study: SolvedScenarios, look: Look, file_format: FileFormat) -> bytes:
    table, currency = shown_table(study), study.whole.problem.settings.tariff.currency
    is_levelled = table["is_levelled"] & ~table["serves_less"]
    table["cost"] = np.where(is_levelled, table["cost"][0] + table["extra_cost"], table["cost"])
    first = next(iter(study.solved), None)
    outcome = None if first is None else study.outcome(first)
    note = f'In "{first}": {wording.basis_line(outcome)}' if outcome else ""
    if is_levelled.any():
        note = f"Where new sites are not priced as the others are, the cost is on equal terms ({LEVELLED}). {note}"
    if unproven := int((table["status"] == "feasible").sum()):
        note = f"Not proven optimal: {counted(unproven, 'plan')}. {note}"
    if len(table["name"]) > _MOST_BARS:
        chart = replace(scatter_chart(table, currency), note=f"{_failure_note(study)}{note}")
        return chart_bytes(chart, look, file_format)
    chart = Chart(
        title="What each scenario costs",
        x_title=f"Cost in {currency}",
        y_title="",
        series=(),
        note=f"A scenario that serves less than the base case has no bar: its lower cost is no saving. {note}",
    )
    with house_style():
        return figure_bytes(bar_figure(table, chart, look), file_format)


def _failure_note(study: SolvedScenarios) -> str:
    return f"Left out: {counted(len(study.failures), 'scenario')} with no plan. " if study.failures else ""


def bar_figure(table: Table, chart: Chart, look: Look) -> Figure:
    count, cost = len(table["name"]), table["cost"]
    size_in = look.size_in or (_WIDTH_IN, _FRAME_IN + _ROW_IN * count)
    ax = chart_frame(chart, replace(look, size_in=size_in))
    has_bar = ~np.isnan(cost) & ~table["serves_less"]
    rows = np.flatnonzero(has_bar)
    ax.barh(rows, cost[rows], height=0.68, color=[COLORS[0] if row else MUTED for row in rows])
    if has_bar[0]:
        ax.axvline(cost[0], color=INK, linewidth=0.6, linestyle=(0, (2, 2)), zorder=2)
    low, high = cost[rows].min(initial=0), cost[rows].max(initial=0)
    beside: dict[str, Any] = {"textcoords": "offset points", "va": "center"}
    for row in range(count):
        name = _NAME.text_args(_NAME.shorten(table["name"][row], size_in[0] * 72 * 0.36))
        ax.annotate(
            xy=(0, row), xytext=(-6, 0), xycoords=ax.get_yaxis_transform(), ha="right", **beside | name
        )
        color = INK if has_bar[row] else ALERT if table["unmet"][row] > 0 else MUTED
        words = replace(_NAME, color=color).text_args(_row_words(table, row))
        start = (high if has_bar[row] else low, row)
        ax.annotate(xy=start, xytext=(4, 0), bbox=_BACKING, **beside | words)
    ax.set(xlim=(low, high + 0.02 * (high - low) if high > low else 1), ylim=(count - 0.4, -0.6), yticks=[])
    ax.xaxis.set_major_locator(MaxNLocator(4))
    ax.spines["left"].set(visible=True, color=FAINT)
    ax.grid(axis="x", color=RULE)
    ax.set_axisbelow(True)
    for label in ax.get_xticklabels():
        label.set_fontproperties(LABEL.text_args("")["fontproperties"])
    assert isinstance(ax.figure, Figure)
    return ax.figure


def _row_words(table: Table, row: int) -> str:
    cost, units, unmet = (table[name][row] for name in ("cost", "units", "unmet"))
    if np.isnan(cost):
        return "no plan" if table["status"][row] == "failed" else "no equal terms"
    short = f", {amount(unmet)} unmet" if unmet else ""
    money = f"{cost:,.0f}" if abs(cost) >= 1000 else wording.figure(cost)
    if table["serves_less"][row]:
        return f"{against_base(table, row)}: {money} for {terms.units(units)}{short}"
    extra_cost, base_cost = table["extra_cost"][row], table["cost"][0]
    change = f" ({extra_cost / base_cost:+.1%})" if extra_cost and base_cost > 0 else ""
    served = f" for {terms.units(units)}" if units != table["units"][0] else ""
    return f"{money}{change}{served}{short}{f' {LEVELLED}' if table['is_levelled'][row] else ''}"


def scatter_chart(table: Table, currency: str) -> Chart:
    """Too many for a row each. Plans that serve less stand apart, by what they deliver and by their mark."""
    is_solved, serves_less, units, cost = (
        ~np.isnan(table["cost"]),
        *(table[n] for n in ("serves_less", "units", "cost")),
    )
    groups = {
        "Serves as much as the base case, or more": is_solved & ~serves_less,
        "Falls short: no saving": serves_less & (table["unmet"] > 0),
        "Has less demand: no saving": serves_less & (table["unmet"] == 0),
        "The base case": is_solved & (np.arange(len(cost)) == 0),
    }
    return Chart(
        title=f"Cost against what is delivered, in {counted(int(is_solved.sum()), 'scenario')}",
        x_title=terms.say("Units delivered"),
        y_title=f"Cost in {currency}",
        series=[
            Series(name, units[rows], cost[rows], is_joined=False)
            for name, rows in groups.items()
            if rows.any()
        ],
    )
