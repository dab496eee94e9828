"""What the page shows of a plan. The wording is that of the report and the terminal."""

from collections.abc import Callable
from dataclasses import asdict
from typing import Any

import numpy as np

from geotransport.model import terms
from geotransport.model.changes import labels_by_id, lane_changes, savings
from geotransport.model.notices import amount
from geotransport.model.outcome import Outcome
from geotransport.render import wording
from geotransport.render.differences import comparison_remarks
from geotransport.render.report import plan_payload
from geotransport.render.report.headline import key_figures
from geotransport.render.report.page import diagram_url
from geotransport.render.report.payload import is_mappable
from geotransport.render.savings import stocking_remarks
from geotransport.studies.savings.replanning import is_new_site
from geotransport.studies.savings.saving import Saving
from geotransport.web.drafts import is_doubt, site_records
from geotransport.web.study import Study

_MOST_CHANGES = 200
_NO_ROUNDS = (
    "These totals price each lane by itself, one way. What the rounds cost as driven is under Rounds."
)
Against = tuple[Outcome, Saving]
"""An earlier plan, and what this one saves over it."""


def plan_view(study: Study, outcome: Outcome, **others: Against | None) -> dict[str, Any]:
    """`others` are the plans that it is compared with, by name. The map shares its scale with `baseline`."""
    baseline = pinned[0] if (pinned := others["baseline"]) else None
    problem, has_map = outcome.problem, is_mappable(outcome)
    open_sites = [site for site in study.sites if not site.closed]
    beside = baseline if baseline is not None and is_mappable(baseline) else None
    lacks_degrees = [not (isinstance(site.lat, float) and isinstance(site.lon, float)) for site in open_sites]
    was_found = problem.sites.is_located & np.array(lacks_degrees)
    doubted = {site.id for site in open_sites if site.doubt}
    # Tracing the lines may add a warning, so the map comes first.
    drawn = plan_payload(outcome, beside=beside) if has_map else None
    return {
        "headline": wording.headline(outcome),
        "proof": wording.proof_sentence(outcome),
        "figures": [asdict(figure) for figure in key_figures(outcome)],
        "basis": " ".join(
            [
                wording.basis_line(outcome),
                *stocking_notes(outcome, pinned or others["today"]),
                *[_NO_ROUNDS] * bool(study.rounds),
            ]
        ),
        "assumptions": wording.assumptions(outcome),
        "credits": " · ".join(wording.credit_lines(outcome, on_map=has_map)),
        "warnings": [
            notice.message
            for notice in outcome.warnings
            if not (is_doubt(notice) and notice.sites[0] in doubted)
        ],
        "labels": {
            id: label for id, label in labels_by_id(baseline or outcome, outcome).items() if label != id
        },
        "found": site_records(problem.sites.take(was_found), outcome.warnings),
        "map": drawn,
        "diagram": None if has_map else diagram_url(outcome),
        **{name: other and _against(*other, outcome) for name, other in others.items()},
    }


def stocking_notes(outcome: Outcome, against: Against | None) -> list[str]:
    """Where the plan has a supplier that the other lacks."""
    if (
        against is None
        or not (is_new_site(against[0], outcome.problem) & outcome.problem.sites.is_supplier).any()
    ):
        return []
    return stocking_remarks(against[1])


def _against(before: Outcome, saving: Saving, after: Outcome) -> dict[str, Any]:
    """`deltas` are keyed by the labels of the key figures. A sign of -1 is a gain."""
    saved, currency = savings(before, after), after.problem.settings.tariff.currency
    objective, sign = wording.objective(after)
    measures: dict[str, tuple[float | None, float | None, Callable[[float], str]]] = {
        objective: (
            saving.fair and sign * saving.fair,
            saving.baseline_cost,
            lambda n: wording.claimed(n, currency),
        ),
        "Delivered": (saved.units, before.totals.units, amount),
        "Driven": (
            saved.vehicle_km,
            before.totals.vehicle_km,
            lambda km: f"{terms.far(km)} {terms.symbol()}",
        ),
        "CO₂": (saved.co2_kg, before.totals.co2_kg, wording.mass),
    }
    deltas = {}
    for label, (less, whole, style) in measures.items():
        footing = " on equal terms" if label == objective and saving.caveats else ""
        if less:
            share = f" ({100 * abs(less / whole):.1f} %)" if whole else ""
            gain = int(np.sign(less if label in ("Delivered", "Profit") else -less))
            deltas[label] = {
                "text": f"{'−' if less > 0 else '+'}{style(abs(less))}{share}{footing}",
                "sign": gain,
            }
        elif footing:
            text = "no fair comparison" if less is None else f"no change{footing}"
            if saving.total:
                text += f"; {'−' if sign * saving.total > 0 else '+'}{style(abs(saving.total))} as it stands"
            deltas[label] = {"text": text, "sign": 0}
    changes = lane_changes(before, after)
    return {
        "totals": wording.totals_line(before),
        "remarks": comparison_remarks(before, after, saving),
        "caveats": [caveat.message for caveat in saving.caveats],
        "is_like_for_like": not saving.caveats,
        "deltas": deltas,
        "changes": [asdict(change) | {"how": change.how} for change in changes[:_MOST_CHANGES]],
        "change_count": len(changes),
    }
