"""Two plans against each other, as text."""

from collections.abc import Callable, Sequence

from geotransport.model import terms
from geotransport.model.changes import labels_by_id, largest_changes, savings
from geotransport.model.methods import OWN_PLAN
from geotransport.model.notices import amount, counted
from geotransport.model.outcome import Outcome
from geotransport.model.rounding import difference
from geotransport.render import wording
from geotransport.render.grid import cells, grid, grid_of_rows, printable
from geotransport.render.savings import saving_remarks
from geotransport.studies.savings.saving import Saving

_MOST_CHANGES = 20


def titles(before: Outcome) -> tuple[str, str]:
    return ("Current", "Planned") if before.method == OWN_PLAN else ("Before", "After")


def comparison_remarks(before: Outcome, after: Outcome, saving: Saving) -> list[str]:
    return [
        *saving_remarks("The plan", saving, after.problem.settings.tariff.currency),
        *([] if saving.is_proven else [wording.UNPROVEN]),
        *(f"{titles(before)[0]} flows break a rule. {broken.message}" for broken in before.violations),
    ]


def difference_lines(before: Outcome, after: Outcome, remarks: Sequence[str]) -> list[str]:
    km = terms.say("Vehicle-km") + " (est.)" * wording.has_estimates(after)
    objective, cost_sign = wording.objective(after)
    subjects: dict[str, tuple[str, Callable[[float], str]]] = {
        f"{objective} {after.problem.settings.tariff.currency}": ("cost", wording.figure),
        terms.say("Units delivered"): ("units", amount),
        km: ("vehicle_km", terms.far),
        "CO₂ kg": ("co2_kg", terms.estimate),
    }
    rows = [["", *titles(before), "Change"]]
    saved = savings(before, after)
    for title, (name, style) in subjects.items():
        sign = cost_sign if name == "cost" else 1
        saving = getattr(saved, name) and sign * getattr(saved, name)
        totals = [
            getattr(plan.totals, name) and sign * getattr(plan.totals, name) for plan in (before, after)
        ]
        rows.append([title, *cells(totals, style), _change(saving, style)])
    for figure, title, style in (
        ("co2_kg", "  {}", terms.estimate),
        ("tonne_km", terms.say("Tonne-km {}"), terms.far),
    ):
        for mode in wording.modes_shown(before, after):
            old, new = (wording.by_mode(plan, mode, figure) for plan in (before, after))
            if old or new:
                saving = None if old is None or new is None else difference(old, new)
                rows.append(
                    [
                        title.format(wording.mode_phrase(mode)),
                        *cells([old, new], style),
                        _change(saving, style),
                    ]
                )
    return [*grid_of_rows(rows), "", *_change_lines(before, after), "", *map(printable, remarks)]


def _change(saving: float | None, style: Callable[[float], str]) -> str:
    return "–" if saving is None else ("−" if saving > 0 else "+" if saving < 0 else "") + style(abs(saving))


def _change_lines(before: Outcome, after: Outcome) -> list[str]:
    shown, count = largest_changes(before, after, _MOST_CHANGES)
    if not count:
        return [f"No lane changes{' in its sum over the periods' * bool(after.problem.periods)}."]
    (old, new), labels = titles(before), labels_by_id(before, after)
    columns = {
        "From": [labels[change.origin] for change in shown],
        "To": [labels[change.destination] + change.how for change in shown],
        old: [amount(change.before) for change in shown],
        new: [amount(change.after) for change in shown],
    }
    more = f"… and {counted(count - len(shown), 'smaller change')}."
    heading = ["Lanes that change, summed over the periods"] * bool(after.problem.periods)
    return heading + grid(columns, left=2) + ([more] if count > len(shown) else [])
