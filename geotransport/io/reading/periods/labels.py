"""What the label of a period means, and the order of the periods."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import pairwise

import numpy as np

from geotransport.io.reading.formats.cells import quote
from geotransport.io.reading.hints import Hints
from geotransport.io.reading.report import Report, refusal
from geotransport.model.names import fold, words
from geotransport.model.notices import listing
from geotransport.model.options import option
from geotransport.model.periods import MAX_PERIODS, Period

_MONTHS = [
    "january styczen stycznia januar jaenner janner janvier enero",
    "february luty lutego februar fevrier febrero",
    "march marzec marca maerz marz mrz mars marzo",
    "april kwiecien kwietnia avril abril",
    "may maj maja mai mayo",
    "june czerwiec czerwca juni juin junio",
    "july lipiec lipca juli juillet julio",
    "august sierpien sierpnia aout agosto",
    "september wrzesien wrzesnia septembre septiembre setiembre",
    "october pazdziernik pazdziernika oktober octobre octubre",
    "november listopad listopada novembre noviembre",
    "december grudzien grudnia dezember decembre diciembre",
]
_YEAR = r"((?:19|20)\d\d)"
_MARKS = {
    "month": "m|",
    "quarter": "q|qtr|quarter|kw|kwartal|quartal|t|trimestre",
    "week": "w|wk|cw|kw|week|woche|tydzien|s|sem|semaine|semana",
}


@dataclass(frozen=True)
class Meaning:
    """Labels that mean the same are equal."""

    month: int | None = None
    """From 1, where it names a month and no year."""
    start: date | None = None
    length: str = ""
    """Beside `start`: month, quarter or week; "" for a day, which may stand for any of them."""
    text: str = ""


def month_of(word: str) -> int | None:
    """A month's name, or its first three letters or more. Market is none, and nor is the French jui."""
    months = {n for n, names in enumerate(_MONTHS, 1) if any(name.startswith(word) for name in names.split())}
    return months.pop() if len(word) > 2 and len(months) == 1 else None


def meaning_of(label: str) -> Meaning | None:
    """Of a month, a quarter or a week. None for a day or any other label."""
    parts = re.findall(r"\d+|[a-z]+", " ".join(words(label)))
    text = " ".join(parts)
    if len(parts) == 1 and (month := month_of(text)):
        return Meaning(month=month)
    names, numbers = [p for p in parts if not p.isdigit()], [p for p in parts if p.isdigit()]
    if len(names) == len(numbers) == 1 and (month := month_of(names[0])):
        # Jan-26 is a spreadsheet's way. 26 Jan is a day.
        if re.fullmatch(_YEAR, numbers[0]) or (len(numbers[0]) == 2 and parts[0] == names[0]):
            return Meaning(
                start=date(int(numbers[0]) + 2000 * (len(numbers[0]) == 2), month, 1), length="month"
            )
        return None
    text = re.sub(rf"^{_YEAR}(0[1-9]|1[0-2])$", r"\1 \2", text)
    for length in ("month", "week", "quarter"):
        mark = f"(?:{_MARKS[length]}) ?"
        found = re.fullmatch(rf"{_YEAR} {mark}(\d\d?)", text)
        turned = re.fullmatch(rf"{mark}(\d\d?) {_YEAR}", text)
        year, number = found.groups() if found else turned.groups()[::-1] if turned else ("", "")
        if year and (start := _start_of(int(year), int(number), length)):
            return Meaning(start=start, length=length)
    return None


def _start_of(year: int, number: int, length: str) -> date | None:
    try:
        if length == "week":
            return date.fromisocalendar(year, number, 1)
        return date(year, number if length == "month" else 3 * number - 2, 1)
    except ValueError:
        return None


def period_of(day: date, length: str) -> Period:
    """The week, month or quarter that holds this day. Weeks are ISO's, from Monday."""
    if length == "week":
        year, week, weekday = day.isocalendar()
        start = day - timedelta(weekday - 1)
        return Period(f"{year}-W{week:02}", start, start + timedelta(7))
    months = 1 if length == "month" else 3
    first = (day.month - 1) // months * months
    label = f"{day.year}-{day.month:02}" if months == 1 else f"{day.year}-Q{first // 3 + 1}"
    years, after = divmod(first + months, 12)
    return Period(label, date(day.year, first + 1, 1), date(day.year + years, after + 1, 1))


def periods_between(first: date, last: date, length: str) -> tuple[Period, ...]:
    periods = [period_of(first, length)]
    while (end := periods[-1].end or last) <= last:
        periods.append(period_of(end, length))
        check_count(len(periods))
    return tuple(periods)


def check_count(count: int) -> None:
    if count > MAX_PERIODS:
        remedy = f"Check the dates, and join them with {option('period_length', 'month')}."
        raise refusal("too-large", f"There are more than {MAX_PERIODS} periods.", remedy)


def in_order(
    labels: dict[Meaning, str], hints: Hints, report: Report
) -> tuple[tuple[Period, ...], dict[Meaning, int]]:
    """The periods, and each meaning's place among them. `labels` has them as they first appear."""
    meanings = list(labels)
    if all(each.start for each in meanings):
        return _by_date(labels, hints, report)
    if hints.period_length:
        cause = f"{option('period_length')} joins dates, and {_first_undated(labels)} is none."
        raise refusal("option-unused", cause, "Leave it out, or give the periods their years.")
    check_count(len(meanings))
    is_months = all(each.month for each in meanings)
    if is_months:
        meanings.sort(key=lambda each: each.month or 0)
    else:
        _doubt_order(labels, report)
    first = _after_gap([each.month or 0 for each in meanings]) if is_months else 0
    if hints.first_period is not None:
        first = _named(hints.first_period, meanings, labels)
    elif first:
        report.note(
            f"The periods run from {labels[meanings[first]]} to {labels[meanings[first - 1]]}, round the year's "
            f"end. {option('first_period')} names another start."
        )
    meanings = meanings[first:] + meanings[:first]
    return tuple(Period(labels[each]) for each in meanings), {each: n for n, each in enumerate(meanings)}


def _first_undated(labels: dict[Meaning, str]) -> str:
    return quote(next(label for meaning, label in labels.items() if not meaning.start))


def _doubt_order(labels: dict[Meaning, str], report: Report) -> None:
    """Labels that we cannot place keep their order, which a list sorted by site may have mixed."""
    numbers = [[int(part) for part in re.findall(r"\d{1,9}", label)] for label in labels.values()]
    is_mixed = any(each.month or each.start for each in labels)
    if is_mixed or (all(numbers) and numbers != sorted(numbers)):
        why = "They are not all months, or all dates" if is_mixed else "Their numbers do not rise"
        report.warn(
            "period-order",
            f"The periods are taken as they first appear: {listing(list(labels.values()), 15)}. {why}, "
            "so check their spelling and their order.",
        )


def _after_gap(months: Sequence[int]) -> int:
    """Where a season starts that goes on into the next year."""
    gaps = np.diff([months[-1] - 12, *months])
    return int(gaps.argmax()) if gaps[0] == 1 or 3 * gaps[0] <= gaps.max() else 0


def _named(name: str, meanings: list[Meaning], labels: dict[Meaning, str]) -> int:
    for number, meaning in enumerate(meanings):
        if fold(name) == fold(labels[meaning]) or meaning == meaning_of(name):
            return number
    choices = listing([labels[each] for each in meanings], 15)
    raise refusal("bad-value", f"{option('first_period', name)} is no period.", f"Choose from {choices}.")


def _by_date(
    labels: dict[Meaning, str], hints: Hints, report: Report
) -> tuple[tuple[Period, ...], dict[Meaning, int]]:
    starts = sorted({each.start for each in labels if each.start})
    lengths = {each.length for each in labels} - {""}
    if hints.period_length:
        if longer := lengths & {"week": {"month", "quarter"}, "month": {"quarter"}}.get(
            hints.period_length, set()
        ):
            cause = f"The periods are {longer.pop()}s, which cannot be split into {hints.period_length}s."
            raise refusal("bad-value", cause, f"Leave out {option('period_length')}.")
        periods = periods_between(starts[0], starts[-1], hints.period_length)
    elif len(lengths) > 1:
        cause = f"The periods mix {listing([f'{length}s' for length in sorted(lengths)])}."
        raise refusal("rival-values", cause, f"Use one length, or join them with {option('period_length')}.")
    else:
        check_count(len(starts))
        first_label = {each.start: label for each, label in reversed(labels.items())}
        ends = _ends(starts, next(iter(lengths), ""))
        periods = tuple(
            Period(first_label[start], start, end) for start, end in zip(starts, ends, strict=True)
        )
        if gaps := [(a.label, b.label) for a, b in pairwise(periods) if a.end != b.start]:
            report.warn(
                "period-missing",
                f"There is no period between {gaps[0][0]} and {gaps[0][1]}, so stock is carried from one to the "
                "other in one step.",
            )
    check_first(periods, hints)
    return periods, {each: place_of(each.start, periods) for each in labels if each.start}


def _ends(starts: list[date], length: str) -> list[date | None]:
    """A plain date lasts until the next, and the last as long as the one before."""
    if not length and len(starts) > 1 and all(start.day == 1 for start in starts):
        steps = {12 * (b.year - a.year) + b.month - a.month for a, b in pairwise(starts)}
        length = "quarter" if steps == {3} and starts[0].month % 3 == 1 else "month" if 1 in steps else ""
    if length:
        return [period_of(start, length).end for start in starts]
    return [*starts[1:], starts[-1] + (starts[-1] - starts[-2] if len(starts) > 1 else timedelta(1))]


def check_first(periods: Sequence[Period], hints: Hints) -> None:
    if hints.first_period is not None and fold(hints.first_period) != fold(periods[0].label):
        cause = f"The periods have dates, so they start with {periods[0].label}."
        raise refusal(
            "option-unused", cause, f"Leave out {option('first_period')}, or delete the earlier rows."
        )


def place_of(day: date, periods: Sequence[Period]) -> int:
    """-1 where none holds that day."""
    within = (n for n, each in enumerate(periods) if each.start and each.end and each.start <= day < each.end)
    return next(within, -1)
