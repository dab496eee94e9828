"""Rounds on the X instances, depots with rounds on Prodhon's, and 5,000 stops, all through the command line.

python benchmarks/rounds.py x FOLDER [NAME...] [--time-limit 60] [--peer]
python benchmarks/rounds.py prodhon FOLDER [NAME...] [--time-limit 60]
python benchmarks/rounds.py large
python benchmarks/rounds.py days

FOLDER holds CVRPLIB's X-n*.vrp and Prodhon's coord*.dat. Each answer is checked and priced again here, from
the instance's own file. A time limit of 0 lets the command end by itself.
"""

import argparse
import json
import os
import time
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
from harness import EXAMPLES, Run, print_header, print_row, run_geotransport

BEST_KNOWN = {
    "X-n101-k25": 27_591,
    "X-n200-k36": 58_578,
    "X-n303-k21": 21_736,
    "X-n502-k39": 69_226,
    "X-n1001-k43": 72_355,
    "coord20-5-1": 54_793,
    "coord50-5-1": 90_111,
    "coord100-5-1": 274_814,
    "coord100-10-1": 287_661,
    "coord200-10-1": 474_702,
}


@dataclass
class Instance:
    """The depots come first."""

    km: np.ndarray
    demand: np.ndarray
    supply: np.ndarray
    fixed_cost: np.ndarray
    capacity: int
    round_cost: int

    @property
    def names(self) -> list[str]:
        return [f"D{n + 1}" for n in range(len(self.supply))] + [f"C{n + 1}" for n in range(len(self.demand))]

    def write(self, folder: str) -> list[Path]:
        depots, sites, km = len(self.supply), Path(folder, "sites.csv"), Path(folder, "km.csv")
        rows = pd.DataFrame({"supply": self.supply, "fixed_cost": self.fixed_cost, "candidate": depots > 1})
        pd.concat([rows, pd.DataFrame({"demand": self.demand})]).assign(name=self.names).to_csv(
            sites, index=False
        )
        pd.DataFrame(self.km, self.names, self.names).to_csv(km, index_label="km")
        return [sites, km]

    def cost_of(self, document: dict) -> int:
        node, depots = {name: number for number, name in enumerate(self.names)}, len(self.supply)
        tours = [
            [node[each["depot"]], *(node[stop["id"]] for stop in each["stops"])]
            for each in document["rounds"]
        ]
        assert sorted(stop for tour in tours for stop in tour[1:]) == [*range(depots, len(node))], (
            "one visit each"
        )
        loads = [self.demand[np.array(tour[1:]) - depots].sum() for tour in tours]
        shipped = np.bincount([tour[0] for tour in tours], loads, depots)
        assert max(loads) <= self.capacity and (shipped <= self.supply).all(), "within the capacities"
        cost = sum(
            self.round_cost + sum(self.km[leg] for leg in pairwise([*tour, tour[0]])) for tour in tours
        )
        cost += self.fixed_cost[shipped > 0].sum()
        assert cost == document["total_cost"], "the command's own total"
        return int(cost)


def lengths(xy: np.ndarray) -> np.ndarray:
    return np.linalg.norm(xy[:, None] - xy, axis=2)


def x_instance(path: Path) -> Instance:
    import vrplib

    read = vrplib.read_instance(path, compute_edge_weights=False)
    demand, km = read["demand"][1:], np.floor(lengths(read["node_coord"]) + 0.5).astype(int)
    return Instance(km, demand, np.array([demand.sum()]), np.zeros(1, int), read["capacity"], 0)


def prodhon_instance(path: Path) -> Instance:
    customers, depots, *rest = map(int, path.read_text().split())
    sizes = np.cumsum([2 * (depots + customers), 1, depots, customers, depots, 1])
    xy, capacity, supply, demand, fixed_cost, round_cost, _ = np.split(np.array(rest), sizes)
    km = np.ceil(100 * lengths(xy.reshape(-1, 2)) - 1e-9).astype(int)
    return Instance(km, demand, supply, fixed_cost, capacity.item(), round_cost.item())


def solve(instance: Instance, command: list[str], args: argparse.Namespace) -> tuple[Run, int]:
    options = ["--capacity", instance.capacity, "--truck-rate", 1, "--round-cost", instance.round_cost]
    options += ["--time-limit", args.time_limit] if args.time_limit else []
    with TemporaryDirectory() as folder:
        run = run_geotransport(*command, *instance.write(folder), *options, "--seed", args.seed, "--json")
    return run, instance.cost_of(json.loads(run.output))


def gap(cost: float, name: str) -> str:
    return f"{100 * (cost / BEST_KNOWN[name] - 1):.2f} %"


def load() -> str:
    return f"{os.getloadavg()[0]:.1f}"


def on_x(args: argparse.Namespace) -> None:
    peer = ["PyVRP alone, on one core"] * args.peer
    print_header("Instance", "Cost", "Above the best known", "Seconds in all", "MB", "Load", *peer)
    for name in args.names or [name for name in BEST_KNOWN if name.startswith("X")]:
        run, cost = solve(x_instance(path := args.folder / f"{name}.vrp"), ["rounds"], args)
        row = [name, f"{cost:,}", gap(cost, name), f"{run.seconds:.1f}", f"{run.peak_mb:.0f}", load()]
        if args.peer:
            import pyvrp

            stop = pyvrp.stop.MaxRuntime(args.time_limit or run.seconds)
            row.append(gap(pyvrp.solve(pyvrp.read(path, "round"), stop, args.seed, False).cost(), name))
        print_row(*row)


def on_prodhon(args: argparse.Namespace) -> None:
    print_header("Instance", "Opens", "Cost", "Above the best known", "Seconds in all", "Load")
    for name in args.names or [name for name in BEST_KNOWN if name.startswith("coord")]:
        run, cost = solve(prodhon_instance(args.folder / f"{name}.dat"), ["depots", "--rounds"], args)
        opened = ", ".join(json.loads(run.output)["opened"])
        print_row(name, opened, f"{cost:,}", gap(cost, name), f"{run.seconds:.1f}", load())


def on_large(args: argparse.Namespace) -> None:
    """The towns of the USA example over the built-in roads, from ten depots with a tenth to spare."""
    from scipy.cluster.vq import kmeans2

    towns = pd.read_csv(EXAMPLES / "usa" / "towns.csv").dropna(subset="demand")[["name", "lat", "lon"]]
    towns = towns.sample(5000, replace=len(towns) < 5000, random_state=1).reset_index(drop=True)
    towns = towns.assign(name=towns.name + " " + towns.index.astype(str))
    towns["demand"] = np.random.default_rng(1).integers(1, 10, len(towns))
    spots = towns[["lat", "lon"]].to_numpy()
    centres, nearest = kmeans2(spots, 10, minit="++", seed=1)
    depots = towns.iloc[np.linalg.norm(spots[:, None] - centres, axis=2).argmin(axis=0)].drop(
        columns="demand"
    )
    depots = depots.assign(
        name="Depot " + depots.name, supply=np.ceil(1.1 * np.bincount(nearest, towns.demand))
    )
    print_header("Stops", "Rounds", "km", "Seconds in all", "MB, the largest process", "Load")
    with TemporaryDirectory() as folder:
        pd.concat([depots, towns]).to_csv(path := Path(folder, "sites.csv"), index=False)
        limit = ["--time-limit", args.time_limit] if args.time_limit else []
        run = run_geotransport("rounds", path, "--capacity", 100, "--truck-rate", 1, *limit, "--json")
    document = json.loads(run.output)
    stops, totals = sum(len(each["stops"]) for each in document["rounds"]), document["totals"]
    print_row(
        f"{stops:,}",
        totals["rounds"],
        f"{totals['km']:,.0f}",
        f"{run.seconds:.0f}",
        f"{run.peak_mb:.0f}",
        load(),
    )


def on_days(args: argparse.Namespace) -> None:
    """What a sample of days says of the year, against all its days."""
    history = EXAMPLES / "distributor" / "shipments.csv"
    print_header("Days routed", "Cost of the rounds", "Against all days", "Seconds in all", "Load")
    whole = None
    for days in (1000, 40, 20, 10, 5):
        started = time.perf_counter()
        run = run_geotransport("rounds", history, "--truck-rate", 1.5, "--days", days, "--json")
        document = json.loads(run.output)
        whole, cost = whole or document["totals"]["cost"], document["totals"]["cost"]
        seconds = f"{time.perf_counter() - started:.0f}"
        print_row(
            len(document["days"]["routed"]),
            f"{cost:,.0f}",
            f"{100 * (cost / whole - 1):+.1f} %",
            seconds,
            load(),
        )


if __name__ == "__main__":
    parts = {"x": on_x, "prodhon": on_prodhon, "large": on_large, "days": on_days}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("part", choices=parts)
    parser.add_argument("folder", nargs="?", type=Path)
    parser.add_argument("names", nargs="*")
    parser.add_argument("--time-limit", type=float)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--peer", action="store_true", help="also run PyVRP alone for as long")
    arguments = parser.parse_args()
    if arguments.time_limit is None:
        arguments.time_limit = 60 if arguments.part in ("x", "prodhon") else 0
    parts[arguments.part](arguments)
