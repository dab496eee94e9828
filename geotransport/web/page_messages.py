"""The bodies of the page's own requests and answers. None of them is public."""

from typing import Any, Literal

from pydantic import Field

from geotransport.model.notices import Notice
from geotransport.web.messages import Format, Opened, ReadRequest, Refusal, Upload
from geotransport.web.saved import Scenario
from geotransport.web.study import Model, Study, StudySettings


class Source(ReadRequest):
    """All that a study was read from, so that it can be read again."""

    files: list[Upload] = Field(default_factory=list)
    beside: Study | None = None
    """The files add to this study."""
    settings: StudySettings | None = None
    """A history is located and its tariff fitted by these."""
    columns: dict[str, list[str]] = Field(default_factory=dict)
    date_order: str | None = None
    headroom: float = 0.0
    max_left_out: float = 0.25
    periods: bool = False
    period_length: str | None = None


class Column(Model):
    header: str
    role: str
    """Empty where it was not used."""
    sample: str


class ReadTable(Model):
    label: str
    kind: str
    roles: list[str]
    """Those that a column of such a table can have."""
    columns: list[Column]


class Understood(Opened):
    data: Study | None = None
    scenarios: list[Scenario] = Field(default_factory=list)
    tables: list[ReadTable] = Field(default_factory=list)
    history: dict[str, Any] | None = None
    """What was left out, and how well the tariff matches the bill."""
    has_more: bool = False
    """The files hold more than the study keeps, so studies of depots and rounds read them again."""


class Misread(Refusal):
    tables: list[ReadTable]
    warnings: list[Notice]
    """Those of opening the files, such as of a hidden sheet. Cells that come back cannot repeat them."""


class Cases(Model):
    """`baseline` and `data` share the study's rate card, deliveries and periods."""

    study: Study
    baseline: Study | None = None
    data: Study | None = None
    """The study without any what-if, where the baseline is not that."""
    source: Source | None = None
    trial: str | None = None
    """The id of a depot whose own saving is wanted."""
    name: str | None = None
    what_ifs: list[str] = Field(default_factory=list)
    """In words."""
    warnings: list[Notice] = Field(default_factory=list)
    """Those of reading."""


class Download(Cases):
    format: Format
    scenarios: list[Scenario] = Field(default_factory=list)


class DepotOptions(Model):
    """Those of `locate_depots`, but `supply` is over all periods."""

    anywhere: bool = False
    choose: int | None = None
    objective: str = "cost"
    supply: float | None = None
    through: bool = False
    fixed_cost: float = 0.0
    draws: int | None = None
    demand_spread: float | None = None
    rate_spread: float | None = None
    rounds: bool = False


class Question(Cases):
    """Without `depots`, it asks for the rounds. With a `file`, the answer is that file of the findings."""

    depots: DepotOptions | None = None
    file: Literal["html", "xlsx", "gpkg", "sheets.html"] | None = None


class Texts(Model):
    texts: list[str]
