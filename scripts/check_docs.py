"""Run the manual's commands and code samples, and follow its links: python scripts/check_docs.py [PAGE...]

Each page runs from top to bottom in a folder of its own that holds the Poland example. A block with
`title="NAME"` is saved under that name. One marked `not-run` needs something that is not here, such as a server.
Each line of one marked `printed` must be in what the page's commands print, but for `…`.
"""

import os
import re
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).parents[1]
_BLOCK = re.compile(r"^```(\w*)([^\n]*)\n(.*?)^```", re.MULTILINE | re.DOTALL)
_LINK = re.compile(r'(?:\]\(|src=")(?!https?:)([^)"#]*)(?:#([\w-]+))?[)"]')


def program(page: Path) -> str:
    """The page as one Python program, so that a sample can use the names of those above it."""
    lines = ["import pathlib, subprocess", _shell("geotransport example poland")]
    for language, marks, text in _BLOCK.findall(page.read_text("utf-8")):
        if title := re.search(r'title="(.+?)"', marks):
            lines.append(f"pathlib.Path({title[1]!r}).write_text({text!r}, 'utf-8')")
        elif "not-run" in marks:
            continue
        elif language == "sh":
            lines.append(_shell(text))
        elif language == "python":
            lines.append(text)
        elif not language:
            lines.append(f"raise SystemExit({'A block names no language: ' + text!r})")
    return "\n".join(lines)


def _shell(commands: str) -> str:
    return f"subprocess.run(['bash', '-ec', {commands!r}], check=True)"


def run_samples(page: Path, folder: str) -> subprocess.CompletedProcess[str]:
    sample = Path(folder, "sample.py")
    sample.write_text(program(page), "utf-8")
    environment = os.environ | {
        "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
        "GEOTRANSPORT_CACHE_DIR": str(Path(folder, "cache")),
        "MPLBACKEND": "agg",
    }
    return subprocess.run(
        [sys.executable, sample], cwd=folder, env=environment, capture_output=True, text=True
    )


def failed_samples(page: Path) -> list[str]:
    with tempfile.TemporaryDirectory() as folder:
        run = run_samples(page, folder)
    if run.returncode:
        return [run.stderr[-2000:]]
    printed = " ".join(run.stdout.split())
    return [
        f"No command prints: {line}"
        for _, marks, text in _BLOCK.findall(page.read_text("utf-8"))
        if "printed" in marks
        for line in text.splitlines()
        if line != "…" and " ".join(line.split()) not in printed
    ]


def broken_links(page: Path) -> list[str]:
    broken = []
    for name, anchor in _LINK.findall(_BLOCK.sub("", page.read_text("utf-8"))):
        target = page.parent / name if name else page
        if not target.exists() or (anchor and anchor not in _anchors(target)):
            broken.append(f"The link to {name}#{anchor} leads nowhere.")
    return broken


def _anchors(page: Path) -> set[str]:
    headings = re.findall(r"^#+ (.+)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def main() -> int:
    pages = [Path(name) for name in sys.argv[1:]] or [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        faults = list(pool.map(lambda page: broken_links(page) + failed_samples(page), pages))
    for page, found in zip(pages, faults, strict=True):
        print(f"{os.path.relpath(page)}: {'failed' if found else 'ok'}", *found, sep="\n")
    return int(any(faults))


if __name__ == "__main__":
    sys.exit(main())
