"""The manual's generated pages and its index. scripts/check_docs.py runs its samples."""

import re
import runpy
from pathlib import Path

import pytest

from geotransport.model.options import OPTIONS, key_of

ROOT = Path(__file__).parents[1]
DOCS = ROOT / "docs"


@pytest.mark.parametrize("name", ["columns.md", "options.md"])
def test_the_reference_is_up_to_date(name):
    text = runpy.run_path(str(ROOT / "scripts" / "write_reference.py"))["PAGES"][DOCS / name]()
    assert (DOCS / name).read_text("utf-8") == text, "Run python scripts/write_reference.py."


def test_the_reference_has_one_row_for_each_declared_option():
    rows = re.findall(r"^\| `--([\w-]+)", (DOCS / "options.md").read_text("utf-8"), re.MULTILINE)
    assert len(rows) == len(set(rows))
    assert {key_of(name) for name in OPTIONS} <= set(rows)


def test_the_index_lists_every_page():
    listed = set(re.findall(r"\]\(([\w-]+\.md)", (DOCS / "README.md").read_text("utf-8")))
    assert listed == {page.name for page in DOCS.glob("*.md")} - {"README.md"}
