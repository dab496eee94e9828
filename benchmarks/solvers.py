"""`solve` against other exact solvers: python benchmarks/solvers.py [--sizes 100x20000 --families roads ...]

It needs the `bench` extra. Our time runs from `Network.from_matrix` to a verified `Plan`. Each solver has its
own process, and a run of under a second is repeated for its median. The peer `plain` is our own `solve`, held
to the network simplex over every lane.
"""

import json
import math
import signal
import sys
import tempfile
import time
from argparse import ArgumentParser, Namespace
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from harness import print_header, print_row, run_python
from instances import FAMILIES, clustered, table
from peers import SOLVERS

import geotransport as gt
from geotransport.model.extras import require

SIZES = ((320, 320), (2000, 2000), (100, 20_000), (200, 100_000), (50, 1_000_000))
PEERS = ("OR-Tools", "POT", "LEMON", "HiGHS", "networkx")
MOST_LANES = {"HiGHS": 250_000, "networkx": 250_000, "OR-Tools": 2e7, "POT": 2e7, "LEMON": 2e7}
"""Unless it is asked for by name, a peer is spared tables on which it is sure to hit a cap."""


@dataclass(frozen=True)
class Result:
    text: str
    seconds: float = math.inf
    optimum: float | None = None


def timed(solver: str, path: Path, most_seconds: float, most_gb: float) -> Result:
    run = run_python(
        Path(__file__).with_name("peers.py"), solver, path, most_seconds, most_gb, may_be_killed=True
    )
    if run.signal:
        return Result(f"over {most_seconds:.0f} s" if run.signal == signal.SIGALRM else "killed")
    answer = json.loads(run.output)
    if "stopped" in answer:
        return Result(answer["stopped"])
    return Result(f"{answer['seconds']:.3g} s, {run.peak_mb:,.0f} MB", answer["seconds"], answer["optimum"])


def save(family: str, size: tuple[int, int], path: Path) -> str:
    cost, supply, demand = table(family, *size)
    np.savez(path, cost=cost, supply=supply, demand=demand)
    return "{:,} × {:,}".format(*cost.shape)


def compare(family: str, size: tuple[int, int], args: Namespace, path: Path) -> None:
    # Elsewhere, because Linux counts this process's peak memory in that of every process it starts.
    with ProcessPoolExecutor(1) as pool:
        shape = pool.submit(save, family, size, path).result()
    ours, peers = timed("geotransport", path, args.seconds, args.gb), {}
    for peer in args.peers or PEERS:
        if not args.peers and math.prod(size) > MOST_LANES[peer]:
            peers[peer] = Result("not run")
            continue
        fastest = min((result.seconds for result in peers.values()), default=math.inf)
        most_seconds = args.seconds if args.peers else min(args.seconds, max(10, fastest))
        peers[peer] = result = timed(peer, path, most_seconds, args.gb)
        if None not in (result.optimum, ours.optimum) and not math.isclose(result.optimum, ours.optimum):
            sys.exit(f"{family}, {shape}: {peer} finds {result.optimum}, and we find {ours.optimum}.")
    ratio = min(result.seconds for result in peers.values()) / ours.seconds
    lead = f"{ratio:.2g} ×" if 0 < ratio < 10 else f"{ratio:.0f} ×" if 0 < ratio < math.inf else ""
    print_row(family, shape, ours.text, *(result.text for result in peers.values()), lead)


def warm_starts(suppliers: int, recipients: int) -> None:
    """`solve` alone, with and without the plan from before the change."""
    cost, supply, demand = clustered(suppliers, recipients)
    supply, random = np.floor(1.02 * supply), np.random.default_rng(0)
    before = gt.solve(gt.Network.from_matrix(cost, supply, demand))
    first = np.arange(suppliers) == 0
    changes = {
        "1 % of demands doubled": lambda: (cost, supply, demand * (1 + (random.random(recipients) < 0.01))),
        "one supplier's supply up 10 %": lambda: (cost, np.floor(supply * (1 + 0.1 * first)), demand),
        "one supplier's costs up 5 %": lambda: (cost * (1 + 0.05 * first[:, None]), supply, demand),
        "one supplier closed": lambda: (cost, supply * ~first, demand),
    }
    for change, changed in changes.items():
        network, seconds, optima = gt.Network.from_matrix(*changed()), {None: [], before: []}, []
        for start in (None, before) * 3:
            began = time.perf_counter()
            optima.append(gt.solve(network, start=start).cost)
            seconds[start].append(time.perf_counter() - began)
        if not math.isclose(min(optima), max(optima)):
            sys.exit(f"{change}: a start changed the optimum from {optima[0]} to {optima[1]}.")
        cold, warm = np.median(list(seconds.values()), axis=1)
        print_row(
            f"{suppliers:,} × {recipients:,}", change, f"{cold:.3f}", f"{warm:.3f}", f"{cold / warm:.1f} ×"
        )


def size_in(text: str) -> tuple[int, int]:
    suppliers, recipients = text.split("x")
    return int(suppliers), int(recipients)


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", nargs="+", type=size_in, metavar="SUPPLIERSxRECIPIENTS")
    parser.add_argument("--families", nargs="+", choices=FAMILIES)
    parser.add_argument("--peers", nargs="+", choices=list(SOLVERS)[1:])
    parser.add_argument("--seconds", type=float, default=90, help="each run's cap on time (default 90)")
    parser.add_argument("--gb", type=float, default=6, help="each run's cap on memory, on Linux (default 6)")
    parser.add_argument("--warm", action="store_true", help="time warm starts instead")
    args = parser.parse_args()
    if args.warm:
        print_header("Size", "Change", "Cold, s", "Warm, s", "Gain")
        for size in args.sizes or [(2000, 2000), (200, 100_000)]:
            warm_starts(*size)
        return

    require("bench", "ortools", "ot")
    if args.sizes or args.families:
        cases = [
            (family, size)
            for size in args.sizes or [(100, 20_000)]
            for family in args.families or FAMILIES[:1]
        ]
    else:
        cases = [("clustered", size) for size in SIZES] + [(family, (100, 20_000)) for family in FAMILIES[1:]]
    print_header("Family", "Size", "geotransport", *(args.peers or PEERS), "Fastest peer ÷ ours")
    with tempfile.TemporaryDirectory() as scratch:
        for family, size in cases:
            compare(family, size, args, Path(scratch, "table.npz"))


if __name__ == "__main__":
    main()
