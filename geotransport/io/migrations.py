"""What an earlier format meant, in today's terms."""

from dataclasses import replace

from geotransport.model.edits import with_values
from geotransport.model.notices import Notice, listing
from geotransport.model.problem import Draft


def from_format_1(draft: Draft, label: str) -> Draft:
    """Its candidates opened row by row, and go on doing so, so that the plan keeps its totals."""
    sites, facilities = draft.sites, draft.sites.facilities
    if not (is_part := sites.candidate & facilities.whole(~facilities.is_first)).any():
        return draft
    message = (
        f"As when {label} was saved, each product at {listing(list(dict.fromkeys(sites.name[is_part])))} opens "
        "or closes alone. To open such a site whole, plan from the original sheets."
    )
    notice = Notice("opens-alone", message, tuple(sites.id[is_part]))
    return replace(
        with_values(draft, opens_alone=sites.opens_alone | is_part), warnings=(*draft.warnings, notice)
    )
