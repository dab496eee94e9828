"""Today's flows, period by period."""

import numpy as np

from geotransport.io.reading.inputs import Inputs
from geotransport.model.arrays import Floats, Indices, Ints
from geotransport.model.sites import Sites


def flows_in_time(
    units: Floats, period: Ints, sites: Sites, destination: Indices, count: int, inputs: Inputs
) -> tuple[Floats, Floats | None]:
    """Each flow's total, and its units in each period. Period -1 is none, and holds in each.

    Where no flow has one, their size tells whether they are of one period or of all.
    """
    if (period >= 0).any():
        by_period = units[:, None] * ((period[:, None] == np.arange(count)) | (period[:, None] < 0))
        return by_period.sum(axis=1), by_period
    delivered, demand = units[sites.is_recipient[destination]].sum(), sites.quantity[sites.is_recipient].sum()
    is_total = delivered * np.sqrt(count) >= demand
    taken = (
        "the total of all periods, and spread as each recipient's demand is"
        if is_total
        else "those of one period, which hold in each"
    )
    if count > 1:
        message = f"The flows in {inputs.label} have no period. By their size they were taken as {taken}."
        inputs.report.warn("flows-undated", f"{message} Give them a column period, if you can.")
    return (units, None) if is_total else (units * count, np.repeat(units[:, None], count, axis=1))
