"""The origin and destination of each lane. A complete table works that out from the lane's number."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from geotransport.model.arrays import Bools, Indices, Ints

LANES_AT_ONCE = 1 << 16
Chosen = NDArray[np.integer[Any]] | Bools
Block = tuple[slice, NDArray[Any], NDArray[Any]]


@dataclass(frozen=True, eq=False)
class ListedPairs:
    """Rows of the sites, one for each lane."""

    origin: Indices
    destination: Indices

    def __post_init__(self) -> None:
        self.origin.setflags(write=False)
        self.destination.setflags(write=False)

    def __len__(self) -> int:
        return len(self.origin)

    def take(self, lanes: Chosen) -> "ListedPairs":
        return ListedPairs(self.origin[lanes], self.destination[lanes])

    def find(self, origin: ArrayLike, destination: ArrayLike) -> Ints:
        """The first lane between each pair of sites; -1 where there is none."""
        origin, destination = np.asarray(origin, dtype=np.int32), np.asarray(destination, dtype=np.int32)
        if 32 * origin.size >= len(self):
            return places_in(pair_keys(self.origin, self.destination), pair_keys(origin, destination))
        # Few among many: bisect each origin's run, rather than make a key for every lane.
        low, end = (np.searchsorted(self.origin, origin, side) for side in ("left", "right"))
        for power in reversed(range(int((end - low).max(initial=0)).bit_length())):
            probe = low + (1 << power) - 1
            is_before = (probe < end) & (self.destination.take(probe, mode="clip") < destination)
            low = np.where(is_before, probe + 1, low)
        return np.where((low < end) & (self.destination.take(low, mode="clip") == destination), low, -1)

    @cached_property
    def has_repeats(self) -> bool:
        """Whether two lanes join the same ends."""
        return bool(
            (self.origin[1:] == self.origin[:-1])[self.destination[1:] == self.destination[:-1]].any()
        )

    def blocks(self, at_origin: NDArray[Any], at_destination: NDArray[Any]) -> Iterator[Block]:
        """Runs of lanes, each with a value from either end. The two broadcast to the run, in its order."""
        for start in range(0, len(self), LANES_AT_ONCE):
            run = slice(start, start + LANES_AT_ONCE)
            yield run, at_origin.take(self.origin[run]), at_destination.take(self.destination[run])


@dataclass(frozen=True, eq=False)
class PairGrid:
    """A lane from each of `rows` to each of `columns`, in reading order. Both ascend.

    `origin` and `destination` take 8 bytes a lane, so the quick paths use `take` and `blocks` instead.
    """

    rows: Indices
    columns: Indices
    has_repeats = False

    def __len__(self) -> int:
        return len(self.rows) * len(self.columns)

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.rows), len(self.columns)

    @cached_property
    def _listed(self) -> ListedPairs:
        return ListedPairs(*every_pair(self.rows, self.columns))

    @property
    def origin(self) -> Indices:
        return self._listed.origin

    @property
    def destination(self) -> Indices:
        return self._listed.destination

    def take(self, lanes: Chosen) -> ListedPairs:
        if lanes.dtype == np.bool_:
            is_kept = lanes.reshape(self.shape)
            origin = np.repeat(self.rows, np.count_nonzero(is_kept, axis=1))
            return ListedPairs(origin, np.broadcast_to(self.columns, self.shape)[is_kept])
        row = lanes // max(len(self.columns), 1)
        return ListedPairs(self.rows[row], self.columns[lanes - row * len(self.columns)])

    def find(self, origin: ArrayLike, destination: ArrayLike) -> Ints:
        row, column = places_in(self.rows, origin), places_in(self.columns, destination)
        return np.where((row < 0) | (column < 0), -1, row * len(self.columns) + column)

    def blocks(self, at_origin: NDArray[Any], at_destination: NDArray[Any]) -> Iterator[Block]:
        down, across = at_origin[self.rows, None], at_destination[self.columns]
        height, width = max(1, LANES_AT_ONCE // max(len(across), 1)), len(across)
        for row in range(0, len(down), height):
            for column in range(0, width, LANES_AT_ONCE):
                origins, destinations = down[row : row + height], across[column : column + LANES_AT_ONCE]
                start = row * width + column
                yield slice(start, start + len(origins) * len(destinations)), origins, destinations


Pairs = ListedPairs | PairGrid


def pair_keys(origin: ArrayLike, destination: ArrayLike) -> Ints:
    """One number for each pair of sites, which sorts as lanes do."""
    return np.asarray(origin, dtype=np.int64) * 2**32 + np.asarray(destination, dtype=np.int64)


def every_pair(origins: ArrayLike, destinations: ArrayLike) -> tuple[Indices, Indices]:
    """The two ends of each cell of an origins × destinations table, in reading order."""
    rows, columns = np.asarray(origins, dtype=np.int32), np.asarray(destinations, dtype=np.int32)
    return np.repeat(rows, len(columns)), np.tile(columns, len(rows))


def places_in(ascending: NDArray[np.integer[Any]], sought: ArrayLike) -> Ints:
    at = np.searchsorted(ascending, np.asarray(sought))
    return np.where(np.append(ascending, np.int8(-1))[at] == sought, at, -1)
