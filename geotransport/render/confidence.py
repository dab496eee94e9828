"""The draws in words and tables."""

import math

from geotransport.model.notices import counted, listing
from geotransport.render import wording
from geotransport.render.findings import TitledTable
from geotransport.render.grid import printable, sections_text, table_lines
from geotransport.studies.draws.confidence import Confidence, Range

_MOST_WINS = 8
_LITTLE_REGRET = 0.1


def confidence_text(confidence: Confidence) -> str:
    remarks = map(printable, confidence_remarks(confidence))
    return sections_text(remarks, *map(table_lines, confidence_tables(confidence)))


def confidence_remarks(confidence: Confidence) -> list[str]:
    """The headline comes first."""
    return [
        headline(confidence),
        *_range_remark(confidence),
        *_close_remark(confidence),
        *(notice.message for notice in confidence.warnings),
        *basis_remarks(confidence),
    ]


def basis_remarks(confidence: Confidence) -> list[str]:
    return [f"Varied: {'; '.join(confidence.varied)}.", f"Not varied: {'; '.join(confidence.not_varied)}."]


def headline(confidence: Confidence) -> str:
    draws, chosen = counted(len(confidence.results), "draw"), confidence.recommended
    if not confidence.solved:
        return f"None of {draws} has a plan."
    is_plan, names = confidence.trial.after.flows is not None, _names(confidence, chosen.opened)
    worth, share = _worth(confidence), percent(chosen.share)
    closing = f"closing {listing(confidence.closed, most=20)}" if confidence.closed else ""
    if not confidence.tried:
        subject = (
            "the plan" if is_plan else " and ".join(filter(None, [names and f"opening {names}", closing]))
        )
        sentence = f"Over {draws}, {subject} {worth or 'cannot be compared'}."
    elif is_plan:
        sentence = f"The plan's sites are best in {share} of {draws}{f', and it {worth}' if worth else ''}."
    else:
        subject = names if len(chosen.opened) == 1 else f"Opening {names or 'no candidate'}"
        worth = f"together with {closing} {worth}" if closing and worth else worth
        sentence = f"{subject} is best in {share} of {draws}{f', and {worth}' if worth else ''}."
    if confidence.regret is None or not (confidence.tried or is_plan):
        return sentence
    gain = (
        f"{_rounded(confidence.regret, confidence.regret)} more on average"
        if confidence.regret
        else "nothing"
    )
    return f"{sentence} Hindsight would gain {gain}."


def _worth(confidence: Confidence) -> str:
    currency = currency_of(confidence)
    if (saving := confidence.saving) is None:
        cost = confidence.cost if confidence.trial.before is None else None
        return f"costs {_span(cost)} {currency}" if cost else ""
    if saving.low == saving.high == 0:
        return "saves nothing"
    if saving.low >= 0:
        return f"saves {_span(saving)} {currency}"
    if saving.high <= 0:
        return f"costs {_span(Range(-saving.high, -saving.median, -saving.low))} {currency} more"
    loss, gain = (_rounded(end, saving.high - saving.low) for end in (-saving.low, saving.high))
    return f"lies between a loss of {loss} and a saving of {gain} {currency}"


def _range_remark(confidence: Confidence) -> list[str]:
    if (saving := confidence.saving) is None:
        return ["The range is from 5 to 95 % of the draws that meet all demand."] * bool(
            confidence.trial.before is None and confidence.cost
        )
    losses = int((confidence.savings < 0).sum())
    return [
        "The range is from 5 to 95 % of the draws, on equal terms. The median saving is "
        f"{_rounded(saving.median, saving.high - saving.low)} {currency_of(confidence)}, and "
        f"{counted(losses, 'draw') if losses else 'no draw'} show{'s' * (losses < 2)} a loss."
    ]


def _close_remark(confidence: Confidence) -> list[str]:
    """Among many neighbours, even a good choice seldom wins."""
    saving, regret = confidence.saving, confidence.regret
    if not (
        saving and regret and confidence.recommended.share < 0.5 and regret < _LITTLE_REGRET * saving.median
    ):
        return []
    return [
        f"Other choices often win, but narrowly: by {percent(regret / saving.median)} of the saving on average."
    ]


def confidence_tables(confidence: Confidence) -> list[TitledTable]:
    return [*_wins_table(confidence), *_alternatives_table(confidence)]


def _wins_table(confidence: Confidence) -> list[TitledTable]:
    if not (confidence.tried and confidence.wins):
        return []
    chosen, shown = confidence.recommended, confidence.wins[:_MOST_WINS]
    shown += [chosen] * (chosen not in shown)
    rows = [
        ((_names(confidence, win.opened) or "None") + ", recommended" * (win == chosen), win.share)
        for win in shown
    ]
    if rest := [win.share for win in confidence.wins if win not in shown]:
        rows.append((counted(len(rest), "other choice"), sum(rest)))
    columns = {"Opened": [name for name, _ in rows], "Best in": [percent(share) for _, share in rows]}
    return [TitledTable(f"The best choice in each of {counted(len(confidence.results), 'draw')}", columns, 1)]


def _alternatives_table(confidence: Confidence) -> list[TitledTable]:
    if not (rows := confidence.alternatives):
        return []
    columns = {
        "Open": [_names(confidence, [row.opens]) for row in rows],
        "Instead of": [_names(confidence, [row.instead_of]) if row.instead_of else "none" for row in rows],
        f"Mean extra cost {currency_of(confidence)}": [
            _rounded(row.extra_cost, row.spread.high - row.spread.low) for row in rows
        ],
        "5 to 95 %": [_span(row.spread) for row in rows],
        "Cheaper in": [percent(row.share) for row in rows],
    }
    if any(row.draws < len(confidence.solved) for row in rows):
        columns["Delivers as much in"] = [percent(row.draws / len(confidence.results)) for row in rows]
    return [
        TitledTable("Nearly as good: rent or staff that cost this much less would make up for it", columns)
    ]


def currency_of(confidence: Confidence) -> str:
    return confidence.trial.after.network.problem.settings.tariff.currency


def _names(confidence: Confidence, ids: list[str]) -> str:
    labels = confidence.trial.after.network.problem.sites.label_of
    return listing([labels.get(id, id) for id in ids], most=20)


def percent(share: float) -> str:
    """Only all is 100 %, and only none is 0 %."""
    whole = round(100 * share)
    if whole in (0, 100) and 0 < share < 1:
        return f"{min(max(100 * share, 0.1), 99.9):.1f} %"
    return f"{whole} %"


def _span(values: Range) -> str:
    ends = (_rounded(end, values.high - values.low) for end in (values.low, values.high))
    return " to ".join(dict.fromkeys(ends))


def _rounded(value: float, width: float) -> str:
    """To the second digit of the width, since the draws tell no more. A small sum never becomes 0."""
    if width <= 1e-9 * abs(value) or not value:
        return wording.figure(value).replace("-", "−")
    decimals = max(1 - math.floor(math.log10(width)), -math.floor(math.log10(abs(value))))
    return f"{round(value, decimals):,.{max(decimals, 0)}f}".replace("-", "−")
