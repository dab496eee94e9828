"""Each rule: what it adds to the model, how a finished plan is held to it, and what would mend a conflict.

A check goes by the network's own data. It takes no solver's word, and nothing that the model was told.
"""

from geotransport.model.problem import Problem
from geotransport.planning.rules.audit import Audit, Rule
from geotransport.planning.rules.network import (
    Candidates,
    DepotBalance,
    LaneLimits,
    Modes,
    Products,
    SharedLaneLimits,
    SharedSupply,
    SiteLimits,
    StockBalance,
)
from geotransport.planning.rules.settings import (
    Choose,
    Co2Cap,
    Gap,
    LongestLane,
    MaxChanges,
    ServiceTargets,
    Setting,
    SingleSource,
    Stated,
)

__all__ = ["Audit", "Choose", "Co2Cap", "Products", "Setting", "SingleSource", "rules_in", "settings_in"]

RULES = (
    LongestLane("km", 10),
    LongestLane("hours", 100),
    ServiceTargets(),
    LaneLimits(),
    SharedLaneLimits(),
    Modes(),
    Candidates(),
    SiteLimits(),
    SharedSupply(),
    DepotBalance(),
    StockBalance(),
    Products(),
    Stated("meet_demand", "all demand is met"),
    SingleSource(),
    Stated("whole_trucks", "whole trucks"),
    Co2Cap(),
    MaxChanges(),
    Choose(),
    Gap(),
    Stated("maximise", "the most profit, which files give as a cost with a minus sign"),
)


def rules_in(problem: Problem) -> list[Rule]:
    return [rule for rule in RULES if rule.applies(problem)]


def settings_in(problem: Problem) -> list[Setting]:
    return [rule for rule in rules_in(problem) if isinstance(rule, Setting)]
