"""From a history by postcode to a plan, with a fitted tariff: python benchmarks/history.py [LINESxDESTINATIONS...]

Two plants feed two depots, and a shipment has two lines on average. The peer only reads the file and sums it by lane.
"""

import json
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from harness import print_header, print_row, run_geotransport, run_python

import geotransport as gt
from geotransport.geo.postcodes.directory import find_postcode

SIZES = ("100000x2000", "1000000x20000")
SITES = {"Plant West": "89502", "Plant East": "43215", "Depot South": "75201", "Depot North": "10451"}
PEER = "import sys, pandas; pandas.read_csv(sys.argv[1]).groupby(['from', 'to']).kg.sum()"
JOBS = {"solve": (), "depots": ("--anywhere", "--choose", 2)}


def write_history(path, line_count, destination_count):
    random = np.random.default_rng(0)
    spots = ((code, find_postcode(code, "US")) for code in map("{:05}".format, random.permutation(99_000)))
    codes = [code for code, spot in spots if spot and spot.fit.name == "EXACT" and _is_mainland(spot)]
    customers = pd.DataFrame({"postcode": codes[:destination_count]}).assign(name="C" + pd.Series(codes))
    sites = pd.DataFrame({"name": SITES.keys(), "postcode": SITES.values(), "supply": 1})
    lanes = gt.read(pd.concat([sites, customers.assign(demand=1)]), country="US").lanes
    km = (
        lanes.pivot(index="to", columns="from", values="km")
        .reindex(customers.name)[list(SITES)]
        .fillna(4000)
        .values
    )
    home = (km * random.lognormal(0, 0.2, km.shape)).argmin(axis=1)
    shipment = np.sort(random.integers(line_count // 2, size=line_count))
    who = random.integers(len(customers), size=line_count // 2)[shipment]
    kg = random.lognormal(4.5, 1, line_count).round(1) + 0.1
    whole_kg, noise = np.bincount(shipment, kg)[shipment], random.normal(1, 0.03, line_count // 2)[shipment]
    lines = pd.DataFrame(
        {
            "date": np.datetime64("2025-01-01") + (shipment * 730 // line_count).astype("m8[D]"),
            "shipment": shipment,
            "from": sites.name.to_numpy()[home[who]],
            "from_postcode": sites.postcode.to_numpy()[home[who]],
            "to": customers.name.to_numpy()[who],
            "to_postcode": customers.postcode.to_numpy()[who],
            "kg": kg,
            "freight": ((20 + whole_kg**0.7 * (0.6 + km[who, home[who]] / 900)) * noise).round(2),
        }
    )
    trucks = [
        ("2025-06-02", f"T{depot}{n}", *sites.iloc[depot - 2, :2], *sites.iloc[depot, :2], 20_000, price)
        for depot, price in ((2, 4000), (3, 1400))
        for n in range(int(kg[home[who] == depot].sum() // 20_000) + 1)
    ]
    pd.concat([lines, pd.DataFrame(trucks, columns=lines.columns)]).to_csv(path, index=False)


def _is_mainland(spot):
    return 25 < spot.lat < 49 and -125 < spot.lon < -67


def main() -> None:
    print_header("Lines", "Destinations", "Command", "Seconds", "Peak MB", "Times pandas", "Status")
    for size in sys.argv[1:] or SIZES:
        lines, destinations = map(int, size.split("x"))
        with tempfile.TemporaryDirectory() as scratch:
            write_history(path := Path(scratch, "shipments.csv"), lines, destinations)
            peer = run_python("-c", PEER, path)
            for command, flags in JOBS.items():
                run = run_geotransport(command, path, *flags, "--country", "US", "--json")
                document = json.loads(run.output)
                print_row(
                    f"{lines:,}",
                    f"{destinations:,}",
                    f"`{' '.join(map(str, (command, *flags)))}`",
                    f"{run.seconds:.1f}",
                    f"{run.peak_mb:,.0f}",
                    f"{run.seconds / peer.seconds:.0f}",
                    document.get("after", document)["status"],
                )


if __name__ == "__main__":
    main()
