"""From a spreadsheet of towns to a proven-cheapest distribution plan and its map.

import geotransport as gt

plan = gt.solve(gt.read("towns.csv"))
gt.write(plan, "map.png")
"""

from importlib import import_module
from typing import TYPE_CHECKING

from geotransport.errors import Fault, GeotransportError, InfeasibleError, InputError

if TYPE_CHECKING:
    from geotransport.api.comparison import Comparison, compare
    from geotransport.api.depots import DepotStudy, locate_depots
    from geotransport.api.front import Front, pareto_front
    from geotransport.api.history import Audit, Calibration, calibrate, price
    from geotransport.api.methods import MethodComparison, MethodResult, compare_methods
    from geotransport.api.network import Network, read
    from geotransport.api.output import draw, map_transform, write
    from geotransport.api.plan import Plan, solve
    from geotransport.api.rounds import RoundPlan, plan_rounds
    from geotransport.api.scenarios import ScenarioStudy, run_scenarios
    from geotransport.api.statement import Statement
    from geotransport.model.changes import Savings
    from geotransport.model.notices import Notice
    from geotransport.model.options import Rules, Tariff
    from geotransport.model.outcome import Costs, Totals
    from geotransport.model.vehicle import Vehicle

__version__ = "0.1.0"
__all__ = [
    "Audit",
    "Calibration",
    "Comparison",
    "Costs",
    "DepotStudy",
    "Fault",
    "Front",
    "GeotransportError",
    "InfeasibleError",
    "InputError",
    "MethodComparison",
    "MethodResult",
    "Network",
    "Notice",
    "Plan",
    "RoundPlan",
    "Rules",
    "Savings",
    "ScenarioStudy",
    "Statement",
    "Tariff",
    "Totals",
    "Vehicle",
    "calibrate",
    "compare",
    "compare_methods",
    "draw",
    "locate_depots",
    "map_transform",
    "pareto_front",
    "plan_rounds",
    "price",
    "read",
    "run_scenarios",
    "solve",
    "write",
]

# Each name is imported on first use, so that `--help` does not wait for numpy.
_HOMES = {
    "api.comparison": ("Comparison", "compare"),
    "model.changes": ("Savings",),
    "api.depots": ("DepotStudy", "locate_depots"),
    "api.front": ("Front", "pareto_front"),
    "api.history": ("Audit", "Calibration", "calibrate", "price"),
    "api.methods": ("MethodComparison", "MethodResult", "compare_methods"),
    "api.network": ("Network", "read"),
    "api.output": ("draw", "map_transform", "write"),
    "api.plan": ("Plan", "solve"),
    "api.rounds": ("RoundPlan", "plan_rounds"),
    "api.scenarios": ("ScenarioStudy", "run_scenarios"),
    "api.statement": ("Statement",),
    "model.notices": ("Notice",),
    "model.outcome": ("Costs", "Totals"),
    "model.options": ("Rules", "Tariff"),
    "model.vehicle": ("Vehicle",),
}


def __dir__() -> list[str]:
    return list(__all__)


if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for home, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"{__name__}.{home}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
