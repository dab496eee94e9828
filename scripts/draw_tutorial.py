"""Redraw docs/tutorial/ by the tutorial's own commands: python scripts/draw_tutorial.py"""

import sys
import tempfile
from pathlib import Path

from check_docs import ROOT, run_samples
from PIL import Image

# Each picture, the file that the tutorial writes, and the width in pixels that is kept.
PICTURES = {
    "plan.png": ("plan/map.png", 780),
    "against-today.png": ("against-today/comparison.png", 1230),
    "opportunity.png": ("second/opportunity.png", 840),
    "moved.png": ("moved/map.png", 780),
}


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        run = run_samples(ROOT / "docs" / "tutorial.md", folder)
        if run.returncode:
            sys.exit(run.stderr)
        for name, (source, width) in PICTURES.items():
            picture = Image.open(Path(folder, source)).convert("RGB")
            picture.thumbnail((width, picture.height), Image.Resampling.LANCZOS)
            # A palette makes the file a fraction of the size.
            small = picture.quantize(method=Image.Quantize.MAXCOVERAGE, kmeans=2, dither=Image.Dither.NONE)
            small.save(ROOT / "docs" / "tutorial" / name, optimize=True)


if __name__ == "__main__":
    main()
