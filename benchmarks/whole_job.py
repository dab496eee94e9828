"""From a CSV with coordinates, over the built-in roads, to every file: python benchmarks/whole_job.py

`solve --out` writes flows.csv, plan.geojson, plan.json, map.png and report.html. Give other sizes as
arguments, such as 100x1000000.
"""

import sys
import tempfile
from pathlib import Path

from harness import print_header, print_row, run_geotransport
from instances import write_located_sites

SIZES = ("200x10000", "200x100000")


def main() -> None:
    print_header("Size", "Seconds", "Peak MB", "GeoJSON MB", "Status")
    for size in sys.argv[1:] or SIZES:
        suppliers, recipients = map(int, size.split("x"))
        with tempfile.TemporaryDirectory() as scratch:
            sites, out = (
                write_located_sites(Path(scratch, "sites.csv"), suppliers, recipients),
                Path(scratch, "out"),
            )
            run = run_geotransport("solve", sites, "--out", out)
            with (out / "plan.json").open(encoding="utf-8") as plan:
                status = next(line for line in plan if line.startswith(' "status"'))
            print_row(
                f"{suppliers:,} × {recipients:,}",
                f"{run.seconds:.1f}",
                f"{run.peak_mb:,.0f}",
                f"{(out / 'plan.geojson').stat().st_size / 2**20:,.0f}",
                status.split('"')[3],
            )


if __name__ == "__main__":
    main()
