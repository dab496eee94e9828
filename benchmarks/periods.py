"""Plans over time with stock, beside HiGHS on the same linear programme.

python benchmarks/periods.py [JOB...] [--patience 20] [--no-peer]

Each solver has its own process. HiGHS runs its simplex and its interior point, and is stopped after `patience` times
our own time. "Solve" is from a measured network to a checked, priced plan; "Command" is `solve --json` on a CSV file.
"""

import argparse
import json
import resource
import sys
import tempfile
import time
from pathlib import Path

import highspy
import numpy as np
import pandas as pd
from harness import print_header, print_row, run_geotransport, run_python
from scipy import sparse

import geotransport as gt

MOST_GB = 6
JOBS = {
    "12 months": {},
    "26 fortnights": {"periods": 26},
    "52 weeks": {"periods": 52},
    "12 months, free holding": {"holding_cost": 0},
    "12 months, short at the peak": {"storage": 0.02},
}


def sites_table(periods=12, suppliers=20, recipients=5000, holding_cost=15, storage=0.15):
    """Clustered recipients with a peak of 45 %, and level supply with 5 % to spare. Storage is a share of a year's."""
    random = np.random.default_rng(0)
    centres = random.uniform(0, 700, (40, 2))
    towns = centres[random.integers(0, 40, recipients)] + random.normal(0, 45, (recipients, 2))
    km = np.vstack([random.uniform(0, 700, (suppliers, 2)), np.tile(towns, (periods, 1))])
    season = 1 - 0.45 * np.sin(2 * np.pi * np.arange(periods) / periods)
    demand = np.rint(
        random.integers(1, 50, recipients) * season[:, None] * random.uniform(0.7, 1.3, (periods, recipients))
    )
    share = random.uniform(0.5, 1.5, suppliers)
    supply = np.ceil(1.05 * share / share.sum() * demand.sum() / periods)
    plants = {
        "supply": supply,
        "storage": np.ceil(storage * supply * periods),
        "holding_cost": holding_cost * 12 / periods,
    }
    customers = {
        "period": np.repeat([f"P{n + 1}" for n in range(periods)], recipients),
        "demand": demand.ravel(),
    }
    parts = [
        pd.DataFrame({"name": [f"S{n}" for n in range(suppliers)], **plants}),
        pd.DataFrame({"name": [f"C{n}" for n in range(recipients)] * periods, **customers}),
    ]
    return pd.concat(parts).assign(lat=(47 + km[:, 1] / 111).round(5), lon=(8 + km[:, 0] / 72).round(5))


def by_highs(table, unit_cost, unmet, solver, patience_s):
    """Units on each lane, made, kept and short, in each period. It is told how much must go unmet."""
    plants, demand = table[table["supply"] > 0], table["demand"].dropna().to_numpy()
    suppliers, recipients = unit_cost.shape
    periods = len(demand) // recipients
    each, count = sparse.eye(periods), periods * suppliers
    shipped = sparse.kron(each, sparse.kron(sparse.eye(suppliers), np.ones((1, recipients))))
    received = sparse.kron(each, sparse.kron(np.ones((1, suppliers)), sparse.eye(recipients)))
    kept = sparse.kron(each - sparse.eye(periods, k=-1), sparse.eye(suppliers))
    matrix = sparse.block_array(
        [
            [shipped, -sparse.eye(count), kept, None],
            [received, None, None, sparse.eye(len(demand))],
            [None, None, None, np.ones((1, len(demand)))],
        ],
        format="csc",
    )
    model = highspy.HighsLp()
    model.num_row_, model.num_col_ = matrix.shape
    by_period = {name: np.tile(plants[name], periods) for name in ("supply", "storage", "holding_cost")}
    costs = [np.tile(unit_cost.ravel(), periods), np.zeros(count), by_period["holding_cost"], 0 * demand]
    most = [
        np.full(shipped.shape[1], np.inf),
        by_period["supply"],
        by_period["storage"],
        demand * (unmet > 0),
    ]
    model.col_cost_, model.col_upper_ = np.concatenate(costs), np.concatenate(most)
    model.col_lower_ = np.zeros(matrix.shape[1])
    model.row_lower_ = model.row_upper_ = np.concatenate([np.zeros(count), demand, [unmet]])
    model.a_matrix_.start_, model.a_matrix_.index_, model.a_matrix_.value_ = (
        matrix.indptr,
        matrix.indices,
        matrix.data,
    )
    highs = highspy.Highs()
    for name, value in {"output_flag": False, "solver": solver, "time_limit": patience_s}.items():
        highs.setOptionValue(name, value)
    highs.passModel(model)
    start = time.perf_counter()
    highs.run()
    is_solved = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return time.perf_counter() - start if is_solved else None, highs.getInfo().objective_function_value


def time_one(solver, job, unmet, patience_s):
    resource.setrlimit(resource.RLIMIT_AS, (MOST_GB << 30, MOST_GB << 30))
    table = sites_table(**JOBS[job])
    network = gt.read(table, periods=True, roads="straight")
    if solver != "geotransport":
        unit_cost = 2.62 * network.lanes["km"].to_numpy().reshape(int((table["supply"] > 0).sum()), -1)
        print(json.dumps(by_highs(table, unit_cost, float(unmet), solver, float(patience_s))))
        return
    start = time.perf_counter()
    plan = gt.solve(network)
    assert plan.status == "optimal"
    print(json.dumps([time.perf_counter() - start, plan.cost, plan.totals.unmet]))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("jobs", nargs="*", default=list(JOBS))
    parser.add_argument("--patience", type=float, default=20)
    parser.add_argument("--no-peer", action="store_true")
    args = parser.parse_args()
    print_header(
        "Job", "Command, s", "Peak MB", "Solve, s", "HiGHS simplex, s", "Interior point, s", "Faster ÷ ours"
    )
    for job in args.jobs:
        with tempfile.TemporaryDirectory() as folder:
            sites_table(**JOBS[job]).to_csv(path := Path(folder, "sites.csv"), index=False)
            whole = run_geotransport("solve", path, "--periods", "--roads", "straight", "--json")
        seconds, cost, unmet = json.loads(run_python(__file__, "--one", "geotransport", job, 0, 0).output)
        patience_s, times, ratio = args.patience * seconds, [], ""
        for solver in () if args.no_peer else ("simplex", "ipm"):
            peer_s, peer_cost = json.loads(
                run_python(__file__, "--one", solver, job, unmet, patience_s).output
            )
            assert peer_s is None or abs(peer_cost - cost) <= 1e-7 * cost, (job, solver, cost, peer_cost)
            times.append(peer_s)
            best = min(filter(None, times), default=None)
            ratio = f"{best / seconds:.0f} ×" if best else f"over {args.patience:g} ×"
        peers = [f"over {patience_s:.0f}" if each is None else f"{each:.0f}" for each in times] or ["", ""]
        print_row(job, f"{whole.seconds:.1f}", f"{whole.peak_mb:,.0f}", f"{seconds:.1f}", *peers, ratio)


if __name__ == "__main__":
    time_one(*sys.argv[2:]) if sys.argv[1:2] == ["--one"] else main()
