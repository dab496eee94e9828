"""The whole job, from names to files: python benchmarks/main_job.py

The peer is the floor for any tool on these libraries: Python importing them and doing nothing.
"""

import tempfile
from pathlib import Path

from harness import EXAMPLES, print_header, print_row, run_geotransport, run_python
from instances import write_named_towns

LIBRARIES = "import geopandas, matplotlib.pyplot, networkx, scipy.sparse.csgraph, scipy.spatial"


def main() -> None:
    bare, imports = run_python("-c", "pass", repeats=5), run_python("-c", LIBRARIES, repeats=3)
    with tempfile.TemporaryDirectory() as scratch:
        towns = write_named_towns(Path(scratch, "towns.csv"), 50, 2000)
        jobs = {
            "`--help`": (["--help"], bare, "an empty program"),
            "Poland example": ([EXAMPLES / "poland/towns.csv"], imports, "the imports"),
            "50 × 2,000 named towns": ([towns], imports, "the imports"),
            "USA example, 5,000 flows": (
                [EXAMPLES / "usa/towns.csv"],
                imports,
                "the imports",
            ),
        }
        print_header("Job", "Seconds", "Peak MB", "Report MB", "Against a peer")
        for name, (arguments, peer, peer_name) in jobs.items():
            is_help = arguments == ["--help"]
            run = run_geotransport(
                *(arguments if is_help else ["solve", *arguments, "--out", scratch]), repeats=3
            )
            # Linux counts this process's memory in a child's peak, which hides that of a small child.
            report = Path(scratch, "report.html")
            sizes = ("", "") if is_help else (f"{run.peak_mb:.0f}", f"{report.stat().st_size / 2**20:.1f}")
            ratio = f"{run.seconds / peer.seconds:.1f} × {peer_name}"
            print_row(name, f"{run.seconds:.2f}", *sizes, ratio)


if __name__ == "__main__":
    main()
