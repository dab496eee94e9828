"""The km that a table gives from a recipient to another site. They are no lanes, but a round drives them."""

from dataclasses import dataclass

import numpy as np

from geotransport.model.arrays import Floats, Indices, Ints, Texts

ONLY_HOPS = "only-hops"


@dataclass(frozen=True, eq=False)
class Hops:
    """Those of one table. They go by the sites' ids, so they outlast edits of the network."""

    start_of: dict[str, int]
    """The number of the name that stands for each site, at the start of a hop."""
    end_of: dict[str, int]
    start: Indices
    end: Indices
    km: Floats
    """Infinite where the way is barred."""
    hours: Floats
    notes: tuple[str, ...] = ()
    """The reader's notes that these went unused, which do not hold for rounds."""

    def between(self, starts: Texts, ends: Texts) -> tuple[Floats, Floats]:
        """km and hours, with the ids of `starts` as rows. NaN is not given."""
        (down, rows), (across, columns) = _places(self.start_of, starts), _places(self.end_of, ends)
        row, column = down[self.start], across[self.end]
        is_sought = (row >= 0) & (column >= 0)
        tables = np.full((2, rows.max(initial=0) + 1, columns.max(initial=0) + 1), np.nan)
        tables[:, row[is_sought], column[is_sought]] = self.km[is_sought], self.hours[is_sought]
        km, hours = (table[np.ix_(rows, columns)] for table in tables)
        return km, hours


def _places(number_of: dict[str, int], ids: Texts) -> tuple[Ints, Ints]:
    """Each name's place among those of these ids, or -1; and each id's place."""
    unnamed = max(number_of.values(), default=0) + 1
    numbers, place = np.unique([number_of.get(id, unnamed) for id in ids], return_inverse=True)
    place_of_name = np.full(unnamed + 1, -1)
    place_of_name[numbers.astype(np.int64)] = np.arange(len(numbers))
    return place_of_name, place
