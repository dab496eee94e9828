"""An error is data, and each front end words it."""

import ast
import pickle
import re
from pathlib import Path

import pytest

import geotransport as gt
from geotransport.cli.options import as_flag
from geotransport.model.options import as_keyword, worded_by
from geotransport.web.controls import as_control


@pytest.mark.parametrize(
    ("wording", "named"),
    [(as_flag, "--meet-demand"), (as_keyword, "`meet_demand`"), (as_control, "“All demand must be met”")],
)
def test_an_option_is_named_as_its_reader_knows_it(wording, named):
    network = gt.Network.from_matrix([[1]], [1], [2])
    with worded_by(wording), pytest.raises(gt.InfeasibleError) as caught:
        gt.solve(network, rules=gt.Rules(meet_demand=True))
    (fault,) = caught.value.faults
    assert (fault.code, fault.value) == ("unmet-demand", 1)
    assert f"Without {named}," in fault.remedy


def test_a_fault_holds_its_place_apart_from_its_words(write_csv):
    path = write_csv("name,supply,demand\nA,lots,\nB,,-3", "towns.csv")
    with pytest.raises(gt.InputError) as caught:
        gt.read(path)
    faults = pickle.loads(pickle.dumps(caught.value)).faults
    assert [(Path(fault.place.source).name, fault.place.row) for fault in faults] == [
        ("towns.csv", 2),
        ("towns.csv", 3),
    ]
    assert all(fault.code == "bad-value" and fault.remedy and "towns" not in fault.cause for fault in faults)


@pytest.mark.slow
def test_no_message_below_the_command_line_names_a_flag():
    package, found = Path(gt.__file__).parent, []
    for path in set(package.rglob("*.py")) - {*package.glob("cli/*.py"), package / "web/controls.py"}:
        nodes = list(ast.walk(ast.parse(path.read_text("utf-8"))))
        docstrings = {id(node.value) for node in nodes if isinstance(node, ast.Expr)}
        found += [
            f"{path.name}: {node.value}"
            for node in nodes
            if isinstance(node, ast.Constant)
            and id(node) not in docstrings
            and re.search(r"[ `(]--[a-z]{2}", re.sub(r"`geotransport .*?`", "", str(node.value)))
        ]
    assert not found
