"""A saving in words. Only the fair one is ever called a saving."""

from geotransport.model import terms
from geotransport.model.notices import listing
from geotransport.render.wording import STOCKING, claimed, figure, money
from geotransport.studies.savings.saving import Saving


def saves(saving: Saving, currency: str) -> str:
    """`saves 120.00 EUR (4.0 %)`, or `costs 5.00 EUR (0.2 %) more on equal terms`."""
    fair, whole = saving.fair or 0.0, saving.baseline_cost or 0.0
    figures = claimed(abs(fair), currency) + (f" ({100 * abs(fair) / whole:.1f} %)" if whole > 0 else "")
    verdict = "saves nothing" if not fair else f"saves {figures}" if fair > 0 else f"costs {figures} more"
    return verdict + (" on equal terms" if saving.caveats else "")


def verdict(subject: str, saving: Saving, currency: str, footing: str = "") -> str:
    if saving.fair is None:
        return "No saving is given, since the two plans cannot be put on equal terms."
    return f"{subject} {saves(saving, currency)}{footing}."


def caveat_remarks(saving: Saving, currency: str) -> list[str]:
    if not saving.caveats:
        return []
    lead = f"The two totals differ by {money(abs(saving.total or 0), currency)}, but they are not on equal terms."
    return [*([lead] if saving.total else []), *(caveat.message for caveat in saving.caveats)]


def saving_remarks(subject: str, saving: Saving, currency: str, footing: str = "") -> list[str]:
    remarks = [verdict(subject, saving, currency, footing), *caveat_remarks(saving, currency)]
    parts = [
        f"{kind} {'−' if saved > 0 else '+'}{figure(abs(saved))}"
        for kind, saved in (saving.by_cost or {}).items()
        if saved
    ]
    if len(parts) > 1 and not saving.caveats:
        remarks.append(f"The change by kind of cost: {listing(parts)}.")
    if (saving.break_even_stocking_cost or 0) > 0:
        remarks.append(
            terms.say(
                "The saving is gone if a unit costs {} more "
                "to bring to a new depot than to the suppliers that it replaces.",
                money(saving.break_even_stocking_cost or 0, currency),
            )
        )
    return remarks


def stocking_remarks(saving: Saving) -> list[str]:
    """For a new stocked depot, unless a caveat has charged it for its goods."""
    return [] if any(caveat.code == "free_stock" for caveat in saving.caveats) else [STOCKING]


def map_notes(subject: str, saving: Saving, currency: str, footing: str = "") -> list[str]:
    """Two maps with their totals invite a subtraction."""
    return [" ".join([verdict(subject, saving, currency, footing), *caveat_remarks(saving, currency)])]
