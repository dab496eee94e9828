"""A study as the page and the routes hold it. Sites, settings and lanes have the keys of plan.json."""

from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, create_model, model_validator

from geotransport.errors import Fault, InputError
from geotransport.model.columns import Role
from geotransport.model.factors import Factor
from geotransport.model.options import DEFAULT_RATE, Rounds, Rules
from geotransport.model.settings import Accounting
from geotransport.model.sites import SITE_COLUMNS
from geotransport.model.vehicle import Vehicle

MOST_SITES = 50_000
MOST_LANES = 5_000_000
_MOST_CHARACTERS = 200_000
SHARED = ("freight", "calendar")

Cell = float | str | None
"""A number, or text for the reader to make sense of, as in a spreadsheet."""


class Model(BaseModel):
    model_config = ConfigDict(
        allow_inf_nan=False,
        str_max_length=_MOST_CHARACTERS,
        serialize_by_alias=True,
        validate_by_name=True,
        use_attribute_docstrings=True,
    )


class _Site(Model):
    id: Annotated[str, Field(min_length=1)]
    name: str | None = None
    role: Role
    quantity: Cell = None
    unlimited: bool = False
    lat: Cell = None
    lon: Cell = None
    candidate: bool = False
    closed: bool = False
    """It stays in the study, and takes no part in the plan."""
    added: bool = False
    """It has every lane, even where the others have only those listed."""
    doubt: str | None = None
    """Why its position wants checking."""


_KINDS: dict[type, tuple[str, Any, Any]] = {
    object: ("text", str | None, None),
    float: ("number", Cell, None),
    bool: ("switch", bool, False),
}
_FIELDS: dict[str, Any] = {
    name: _KINDS[each.dtype][1:] for name, each in SITE_COLUMNS.items() if name not in _Site.model_fields
}
if TYPE_CHECKING:
    Site = _Site
else:
    Site = create_model("Site", __base__=_Site, **_FIELDS)


def site_form() -> list[dict[str, Any]]:
    """The columns that the page's table leaves to a dialog. The place comes first."""
    names = dict.fromkeys(("town", "address", "postcode", "region", "country", *SITE_COLUMNS))
    return [
        {"key": name, "kind": _KINDS[each.dtype][0], "hint": each.help, "roles": each.roles}
        for name in names
        if name not in ("id", "name", "role", "quantity", "matched", "opens_alone")
        for each in [SITE_COLUMNS[name]]
    ]


class Rates(Model):
    rate: float = DEFAULT_RATE
    truck_rate: float | None = None
    inbound_rate: float | None = None
    carbon_price: float = 0.0
    fuel_surcharge: float = 0.0


class StudySettings(Model):
    """Other keys of plan.json's settings are ignored: only the flags of `serve` name a router or a geocoder."""

    currency: str = "EUR"
    rates: Rates = Rates()
    rate_given: bool = False
    """A rate of 2.62 is the user's own, and not the default."""
    country: str | None = None
    roads: Literal["builtin", "straight"] = "builtin"
    local_km: float = 0.0
    pace: Literal["truck", "car"] | None = None
    other_lanes: bool = False
    vehicle: Vehicle = Vehicle()
    fleet: list[Vehicle] = []
    own_factors: list[Factor] = []
    accounting: Accounting = "trips"
    rules: Rules = Rules()
    distance_unit: Literal["km", "mi"] | None = None
    """Of what people read. Every number in a study is in km."""
    unit_name: str | None = None


class GivenLanes(Model):
    senders: Annotated[list[str], Field(alias="from")]
    receivers: Annotated[list[str], Field(alias="to")]
    cells: list[Annotated[int, Field(ge=0, le=MOST_SITES**2)]] | None = None
    columns: dict[str, Cell | list[Cell]] = {}


class CurrentFlows(Model):
    senders: Annotated[list[str], Field(alias="from")]
    receivers: Annotated[list[str], Field(alias="to")]
    units: list[Annotated[float, Field(ge=0)]]
    mode: list[str] | None = None
    product: list[str] | None = None
    by_period: list[list[Annotated[float, Field(ge=0)]]] | None = None


class Choices(Model):
    """What a study holds besides its sites and settings."""

    lanes: GivenLanes | None = None
    current_flows: CurrentFlows | None = None
    barred: list[tuple[str, str]] = []
    """Lanes that may not be used, each by the ids of its two ends."""
    unit: str = ""
    """What the input said that its quantities are in, such as pallets."""
    time_limit_s: Annotated[float, Field(gt=0)] | None = 60.0
    """When an integer search stops, with its best plan so far."""
    rounds: Rounds | None = None
    """The options of delivery rounds, where the study has them. Its plan still prices each lane by itself."""


class Study(Choices):
    sites: list[Site]
    settings: StudySettings = StudySettings()
    tableau_rows: Literal["supplier", "recipient"] = "recipient"
    freight: dict[str, Any] | None = None
    """The rate card and a history's deliveries, as in plan.json."""
    calendar: dict[str, Any] | None = None
    """The periods, as in plan.json."""

    @model_validator(mode="after")
    def _is_within_limits(self) -> Self:
        listed = self.lanes
        count = listed and len(listed.senders) * len(listed.receivers)
        check_size(len(self.sites), len(listed.cells) if listed and listed.cells is not None else count or 0)
        return self

    def sharing(self, other: "Study | None") -> "Study | None":
        """Another case of this study. It need not repeat the large tables that every case has."""
        return other and other.model_copy(update={name: getattr(self, name) for name in SHARED})


def check_size(site_count: int, lane_count: int) -> None:
    for count, most, noun in ((site_count, MOST_SITES, "sites"), (lane_count, MOST_LANES, "lanes")):
        if count > most:
            cause = f"This network has {count:,} {noun}, and the planner takes {most:,}."
            raise InputError(Fault("too-large", cause, "Solve it with `geotransport solve`, or split it."))
