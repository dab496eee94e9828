"""Every allocation and every pivot, explained."""

from collections.abc import Iterator
from itertools import zip_longest

from geotransport.model import terms
from geotransport.model.methods import OWN_PLAN, TITLES
from geotransport.model.notices import counted, listing
from geotransport.render import wording
from geotransport.render.working.blocks import Block, Grid, Heading, Paragraph
from geotransport.render.working.notation import Notation
from geotransport.solvers.classic.basis import Basis, Pivot
from geotransport.solvers.classic.starts import NO_PENALTY
from geotransport.solvers.classic.tableau import DUMMY
from geotransport.studies.methods import MethodStudy, Trace

MOST_LINES = 15
_PIVOTS_IN_A_SUMMARY = 10
_POTENTIALS_IN_A_SUMMARY = 30
_PROFITS = (
    "Each profit is written as a cost with a minus sign. The cheapest cell is then the most profitable, and the "
    "least cost is the most profit."
)
_RULES = {
    "northwest": "Take the first open cell in reading order, whatever it costs, and put in as much as fits.",
    "row-minimum": "Go down the rows, and fill each from its cheapest open cells.",
    "least-cost": "Take the cheapest open cell of the table, the first in reading order if several tie, "
    "and put in as much as fits.",
    "vogel": "A line's penalty is the gap between its two cheapest open cells. Take the line with the largest "
    "penalty, a row before a column if they tie, and fill its cheapest cell.",
    OWN_PLAN: "Start from the flows that you gave.",
}


def lesson(study: MethodStudy) -> Iterator[Block]:
    notation = Notation(study.classic.tableau, study.classic.problem.sites)
    preface = [Paragraph(_PROFITS)] if study.classic.problem.settings.rules.maximise else []
    if max(notation.tableau.shape) > MOST_LINES + 1:
        yield from preface
        yield from _summary(study, notation)
        return
    yield from _problem(notation, preface)
    for trace in study.traces.values():
        yield Heading(TITLES[trace.method])
        yield from _start(trace, notation)
        yield from _improvements(trace, notation, study.has_equal_plans)


def _problem(notation: Notation, preface: list[Paragraph]) -> Iterator[Block]:
    tableau = notation.tableau
    yield Heading("The problem")
    yield from preface
    yield notation.plan_board({})
    for sites, totals in ((tableau.row_site, tableau.row_total), (tableau.column_site, tableau.column_total)):
        if sites[-1] == DUMMY:
            is_supply = notation.sites.is_supplier[sites[0]]
            fate = "it supplies is unmet demand" if is_supply else "it receives is unused supply"
            yield Paragraph(
                f"The totals differ by {notation.units(int(totals[-1]))}, so a dummy "
                f"{'supplier' if is_supply else 'recipient'} takes up the difference at no cost. What {fate}."
            )
    if tableau.is_barred.any():
        yield Paragraph(
            "M marks a barred lane: a cost larger than any other sum. The starts use such a cell only when they "
            "must, and potentials empty it if they can. What stays there is not delivered and costs nothing."
        )
    yield Paragraph(
        terms.say(
            "Potentials: set the first row's u to 0, and find the other u and v so that u + v is the cost of every "
            "occupied cell. An empty cell's gain, u + v − cost, is what each unit sent there would save."
        )
    )


def _start(trace: Trace, notation: Notation) -> Iterator[Block]:
    tableau = notation.tableau
    yield Paragraph(_RULES[trace.method])
    if trace.method == "vogel" and trace.start:
        yield _penalties(trace, notation)
    row_left, column_left, rows = tableau.row_total.tolist(), tableau.column_total.tolist(), []
    for number, allocation in enumerate(trace.start, start=1):
        row, column = cell = allocation.cell
        left = [notation.units(row_left[row]), notation.units(column_left[column])]
        row_left[row] -= allocation.amount
        column_left[column] -= allocation.amount
        lines = {"row": row_left[row], "column": column_left[column]}
        closed = [line for line, rest in lines.items() if not rest]
        cost = notation.money(int(tableau.cost[cell]))
        rows.append(
            [
                str(number),
                notation.cell(cell),
                cost,
                *left,
                notation.units(allocation.amount),
                listing(closed),
            ]
        )
    yield Grid(["", "Cell", "Cost", "Row has", "Column has", "Put in", "Closes"], rows, text_columns=2)
    yield notation.plan_board(next(trace.amounts()))
    yield Paragraph(f"The start costs {_cost(trace, 0)}.")


def _penalties(trace: Trace, notation: Notation) -> Grid:
    rounds = [a.penalties for a in trace.start if a.penalties is not None and a.penalties.max() != NO_PENALTY]
    lines = [f"row {name}" for name in notation.rows] + [f"column {name}" for name in notation.columns]
    rows = [
        [
            line,
            *(
                "" if penalties[at] == NO_PENALTY else notation.money(int(penalties[at]))
                for penalties in rounds
            ),
        ]
        for at, line in enumerate(lines)
    ]
    marked = frozenset((int(penalties.argmax()), number) for number, penalties in enumerate(rounds, start=1))
    return Grid(["Penalties", *(str(number + 1) for number in range(len(rounds)))], rows, marked=marked)


def _improvements(trace: Trace, notation: Notation, has_equal_plans: bool) -> Iterator[Block]:
    basis = Basis(notation.tableau, trace.start)
    if zeros := [notation.cell(cell) for cell, amount in basis.amounts.items() if not amount]:
        yield Paragraph(
            f"The plan is degenerate: potentials need {sum(notation.tableau.shape) - 1} occupied cells that close "
            f"no loop. The cheapest that serve count as occupied, holding 0: {listing(zeros, most=len(zeros))}."
        )
    for step, pivot in enumerate(trace.pivots, start=1):
        yield Heading(f"Step {step}", level=2)
        yield notation.potentials_board(basis, pivot)
        yield Paragraph(
            f"{_why(basis, pivot, notation)} {_move(pivot, notation)} The plan costs {_cost(trace, step)}."
        )
        basis.apply(pivot)
    yield Heading("The optimum", level=2)
    yield notation.potentials_board(basis, None)
    rivals = (
        " Goods can move round a loop with a gain of 0, so other plans are equally cheap."
        if has_equal_plans
        else ""
    )
    yield Paragraph(f"No cell has a gain above 0, so the plan is optimal at {_cost(trace, -1)}.{rivals}")


def _why(basis: Basis, pivot: Pivot, notation: Notation) -> str:
    entering, gain = notation.cell(pivot.loop[0]), notation.money(pivot.gain)
    if pivot.loop[0] in basis.amounts:
        return f"{entering} closes a loop of occupied cells, which must be undone first. Its gain is {gain}."
    if pivot.gain < basis.gains().max():
        return f"The steps have gone round in a circle, so the first cell that gains enters: {entering}, with {gain}."
    return f"{entering} has the largest gain, {gain}, and enters."


def _move(pivot: Pivot, notation: Notation) -> str:
    signs = "+−" if pivot.gain > 0 else "−+"
    loop = ", ".join(f"{signs[turn % 2]}{notation.cell(cell)}" for turn, cell in enumerate(pivot.loop))
    leaving = notation.cell(pivot.leaving)
    if not pivot.amount:
        return f"Its loop is {loop}. A − cell holds 0, so nothing moves, and {leaving} leaves."
    moved = notation.units(abs(pivot.amount))
    return f"Its loop is {loop}. Move {moved}, the least in a − cell; {leaving} leaves."


def _cost(trace: Trace, step: int) -> str:
    figures, optimum = trace.figures, trace.classic.optimum
    cost = wording.money(figures["cost"][step], optimum.problem.settings.tariff.currency)
    if optimum.problem.settings.rules.maximise:
        cost += f" (a profit of {wording.figure(-figures['cost'][step])})"
    stranded = optimum.totals.units - figures["units"][step]
    is_stranded = stranded > 1e-9 * optimum.totals.units
    return f"{cost}, with {terms.units(stranded)} still to leave barred cells" if is_stranded else cost


def _summary(study: MethodStudy, notation: Notation) -> Iterator[Block]:
    yield Heading("The working, in summary")
    row_count, column_count = notation.tableau.shape
    yield Paragraph(
        f"The table is {row_count:,} × {column_count:,}; the full working is shown up to {MOST_LINES} × {MOST_LINES}."
    )
    for trace in study.traces.values():
        yield Heading(TITLES[trace.method], level=2)
        shown = trace.pivots[:_PIVOTS_IN_A_SUMMARY]
        yield Paragraph(
            f"{_RULES[trace.method]} After {counted(len(trace.start), 'allocation')} the start costs "
            f"{_cost(trace, 0)}. Potentials then take {counted(len(trace.pivots), 'step')}"
            + (f", of which these are the first {len(shown)}." if len(shown) < len(trace.pivots) else ".")
        )
        rows = [
            [str(step), notation.cell(pivot.loop[0]), notation.cell(pivot.leaving), notation.money(pivot.gain),
             notation.units(abs(pivot.amount)), wording.figure(trace.figures["cost"][step])]
            for step, pivot in enumerate(shown, start=1)
        ]  # fmt: skip
        if rows:
            yield Grid(["Step", "Enters", "Leaves", "Gain", "Moved", "Cost"], rows, text_columns=3)
    yield from _last_potentials(next(reversed(study.traces.values())), notation)


def _last_potentials(trace: Trace, notation: Notation) -> Iterator[Block]:
    basis = Basis(notation.tableau, trace.start)
    for pivot in trace.pivots:
        basis.apply(pivot)
    yield Heading("The potentials at the optimum", level=2)
    is_cut = max(notation.tableau.shape) > _POTENTIALS_IN_A_SUMMARY
    yield Paragraph(
        "The cost of each occupied cell is u + v, and that of no empty cell is less."
        + f" These are the first {_POTENTIALS_IN_A_SUMMARY} of each." * is_cut
    )
    sides = (
        [
            (name, notation.money(value))
            for name, value in zip(names, values[:_POTENTIALS_IN_A_SUMMARY].tolist(), strict=False)
        ]
        for names, values in ((notation.rows, basis.u), (notation.columns, basis.v))
    )
    rows = [[*u, *v] for u, v in zip_longest(*sides, fillvalue=("", ""))]
    yield Grid(["Row", "u", "Column", "v"], rows)
