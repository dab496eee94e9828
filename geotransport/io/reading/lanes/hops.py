"""Keep the km that start at a recipient, for rounds."""

from collections import defaultdict

import numpy as np

from geotransport.io.reading.lanes.pairing import Meanings, Names
from geotransport.model.arrays import Bools, Floats, Ints, column, spread
from geotransport.model.hops import Hops
from geotransport.model.sites import Sites


def hops_in(
    names: Names, start: Ints, end: Ints, sites: Sites, km: Floats, hours: Floats | None, notes: list[str]
) -> Hops | None:
    """From every entry of a table. `notes` are those that call the entries unused."""
    name, row = _meant(names.receivers)
    name, row = name[sites.is_recipient[row]], row[sites.is_recipient[row]]
    is_kept: Bools = np.bincount(name, minlength=len(names.place))[start] > 0
    if not is_kept.any():
        return None
    is_kept &= ~np.isnan(km) & names.is_known[end]
    if not (count := int(is_kept.sum())):
        return None

    start_of, start = _numbered(start[is_kept], sites, (name, row))
    end_of, end = _numbered(end[is_kept], sites, _meant(names.senders), _meant(names.receivers))
    given_hours = column(np.nan, count, float) if hours is None else hours[is_kept]
    return Hops(
        start_of, end_of, start.astype(np.int32), end.astype(np.int32), km[is_kept], given_hours, (*notes,)
    )


def _numbered(used: Ints, sites: Sites, *meanings: tuple[Ints, Ints]) -> tuple[dict[str, int], Ints]:
    """A number for each site's id, and for each entry. Two names for the same sites share one."""
    is_used, ids_of = np.bincount(used) > 0, defaultdict(set)
    for name, row in meanings:
        for each, id in zip(name.tolist(), sites.id[row], strict=True):
            if each < len(is_used) and is_used[each]:
                ids_of[each].add(id)
    number, first = np.zeros(len(is_used), dtype=np.int64), dict[frozenset[str], int]()
    for each, ids in ids_of.items():
        number[each] = first.setdefault(frozenset(ids), len(first))
    return {id: at for ids, at in first.items() for id in ids}, number[used]


def _meant(meanings: Meanings) -> tuple[Ints, Ints]:
    """Each name, beside each row of the sites that it stands for."""
    name, at = spread(meanings.start, meanings.count.astype(np.int64))
    return name, meanings.sites[at].astype(np.int64)
