"""The report's tables of a plan over time."""

from geotransport.model.outcome import Outcome
from geotransport.render import periods
from geotransport.render.report.listings import Listing, titled_listing

_MOST_SITES = 25


def period_listings(outcome: Outcome) -> list[tuple[str, Listing]]:
    """Each with its heading; none without periods."""
    if (timetable := outcome.timetable) is None:
        return []
    tables = periods.by_period(outcome, timetable), periods.peaks(outcome, timetable, _MOST_SITES)
    listings = [(table.title, titled_listing(table, at, "periods")) for at, table in enumerate(tables)]
    return [(title, listing) for title, listing in listings if listing.rows]
