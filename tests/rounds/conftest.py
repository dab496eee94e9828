import itertools
import math

import pytest

SPOTS = {
    "Depot": (0, 0),
    "A": (0, 30),
    "B": (40, 30),
    "C": (40, 0),
    "D": (-30, 0),
    "E": (-30, -40),
    "F": (0, -40),
}


@pytest.fixture
def km_grid(write_csv):
    """A square table of the straight km between some points of the plane."""

    def write(spots=SPOTS):
        rows = [[name, *(f"{math.dist(at, to):.3f}" for to in spots.values())] for name, at in spots.items()]
        return write_csv("\n".join(map(",".join, [["km", *spots], *rows])))

    return write


@pytest.fixture
def spots():
    return dict(SPOTS)


@pytest.fixture
def rounds(cli, write_csv, km_grid):
    """Plans a table of sites over `SPOTS`, at 1 a km."""

    def run(sites, *options, command="rounds", km=None):
        rate = () if "--truck-rate" in options else ("--truck-rate", 1)
        return cli(command, write_csv(sites), km or km_grid(), *rate, *options, "--json")

    return run


@pytest.fixture
def cheapest():
    """Tries every way to group, order and base the drops. `fits` judges a round's stops and km."""

    def search(spots, demand, supply, fits, round_cost=0):
        def cost(base, stops):
            tours = ([base, *order, base] for order in itertools.permutations(stops))
            km = min(
                sum(round(math.dist(spots[a], spots[b]), 3) for a, b in itertools.pairwise(t)) for t in tours
            )
            return km + round_cost if fits(stops, km) else math.inf

        def best(left, room):
            if not left:
                return 0
            first, *others = left
            groups = (
                (first, *more) for size in range(len(left)) for more in itertools.combinations(others, size)
            )
            return min(
                (
                    own
                    + best([each for each in left if each not in group], room | {base: room[base] - units})
                    for group in groups
                    for base in room
                    if (units := sum(map(demand.get, group))) <= room[base]
                    and (own := cost(base, group)) < math.inf
                ),
                default=math.inf,
            )

        return best(list(demand), supply)

    return search
