"""Run a release's own tests against this code: python scripts/check_release_tests.py [pytest arguments]

They are taken from git as they were. A test that touches a private name is skipped, since those may change. Those in
tests/promises/changed.txt must fail, each for the reason given there. This file is also the plugin that does both.
"""

import builtins
import io
import os
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

import pytest

from geotransport.cli.options import as_flag
from geotransport.model.options import worded_by

RELEASE = "0d511e0"
ROOT = Path(__file__).resolve().parents[1]
SURFACE = "tests/promises/surface.txt"
# The only way to the command line, the errors and the planner's routes from inside a process.
DOORS = {"geotransport.cli", "geotransport.errors", "geotransport.web.app"}
# These test private parts: the roads and places, routing servers, the cluster and the planner's page.
LEFT_OUT = ("tests/geo", "tests/streets", "tests/scenarios/test_cluster.py", "tests/web/test_page.py")


class Private:
    """Stands for a private name, and skips whatever uses it."""

    def __init__(self, name):
        self.__dict__["name"] = name

    def __getattr__(self, member):
        if member.startswith(("__", "_pytest", "pytest", "_fixture")):
            raise AttributeError(member)
        return Private(f"{self.name}.{member}")

    def skip(self, *_, **__):
        pytest.skip(f"{self.name} is private", allow_module_level=True)

    __call__ = __iter__ = __getitem__ = __setattr__ = __eq__ = __len__ = __index__ = skip
    __add__ = __radd__ = __mul__ = __rmul__ = __lt__ = __gt__ = __le__ = __ge__ = skip
    __hash__ = object.__hash__


def pytest_configure(config):
    real_import, tests = builtins.__import__, str(config.rootpath / "tests")

    def public_import(name, globals=None, *others, **keywords):
        is_private = name.startswith("geotransport.") and name not in DOORS
        if is_private and str((globals or {}).get("__file__")).startswith(tests):
            return Private(name)
        return real_import(name, globals, *others, **keywords)

    builtins.__import__ = public_import


@pytest.fixture(autouse=True)
def _flags_in_messages():
    """That release named flags in Python's messages too. So its tests go on to their other assertions."""
    with worded_by(as_flag):
        yield


def pytest_collection_modifyitems(items):
    reasons, reason = {}, ""
    for line in (ROOT / "tests/promises/changed.txt").read_text("utf-8").splitlines():
        if line.startswith("#"):
            reason = line.lstrip("# ")
        elif line:
            reasons[f"tests/{line}"] = reason
    for item in items:
        if item.nodeid in reasons:
            item.add_marker(pytest.mark.xfail(reason=reasons[item.nodeid], strict=True))


def main():
    kept = ("tests", "data/examples", "pyproject.toml")
    archive = subprocess.run(["git", "archive", RELEASE, *kept], cwd=ROOT, capture_output=True, check=True)
    with tempfile.TemporaryDirectory() as scratch:
        release = Path(scratch, "release")
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(release, filter="data")
        then, now = ((each / SURFACE).read_text("utf-8").splitlines() for each in (release, ROOT))
        if broken := sorted({*then} - {*now}):
            sys.exit(f"{SURFACE} has lost these promises: {broken}")
        if (ROOT.parent / "shared").is_dir():
            Path(scratch, "shared").symlink_to(ROOT.parent / "shared")
        command = [sys.executable, "-m", "pytest", "-q", "-rfE", "-p", Path(__file__).stem]
        command += [*(f"--ignore={path}" for path in LEFT_OUT), *sys.argv[1:]]
        environment = os.environ | {"PYTHONPATH": str(ROOT / "scripts")}
        return subprocess.run(command, cwd=release, env=environment).returncode


if __name__ == "__main__":
    sys.exit(main())
