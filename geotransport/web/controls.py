"""What the page calls each option, for the messages that name one."""

from geotransport.model.options import key_of

_CONTROLS = {
    "emissions": "“Count CO₂”",
    "truck_rate": "a rate for “one truck, one km”",
    "rate": "“Rate”",
    "currency": "“Currency”",
    "capacity": "“Units on one truck”",
    "unit_kg": "“Weight of a unit”",
    "return_empty": "“Count the empty return”",
    "factors": "`geotransport serve --factors`",
    "max_km": "“Longest lane”",
    "pace": "“Hours are for”",
    "max_hours": "“Longest drive”",
    "max_changes": "“New lanes at most”",
    "co2_cap_kg": "“CO₂ cap”",
    "single_source": "“One source for each recipient”",
    "whole_trucks": "“Pay for whole trucks”",
    "meet_demand": "“All demand must be met”",
    "maximise": "“Unit costs are profits”",
    "choose": "“Candidates to open”",
    "other_lanes": "“Allow unlisted lanes too”",
    "time_limit": "“Time to search”",
    "current": "“Today's flows” in the settings",
    "country": "“Country”",
    "supply": "“Units”",
    "decimal": "the decimal mark",
    "encoding": "the encoding",
    "max_points": "`geotransport tradeoff --max-points`",
    "out": "“Download”",
    "service": "“Service targets” under Settings",
    "inbound_rate": "“Rate into depots”",
    "periods": "“Plan period by period” under Data",
    "date_order": "the order of dates",
    "max_left_out": "“Lines that may be left out”",
    "headroom": "“Headroom”",
    "max_stops": "“Stops at most”",
    "shift_hours": "“Shift”",
    "round_cost": "“Cost of a round”",
    "days": "“Days to route”",
    "draws": "“Repeat under the known errors”",
    "demand_spread": "“Demand may be off by”",
    "rate_spread": "“Prices may be off by”",
    "anywhere": "“Any town”",
    "objective": "This aim",
    "through": "“pass-through”",
}
SERVICES = ("roads", "geocoder", "fill_gaps", "truck_height_m", "truck_weight_t", "truck_length_m")
"""Only the command that starts the planner can name a service."""


def as_control(name: str, value: str | None) -> str:
    if name == "column":
        return f"the header or role “{value.partition('=')[0]}”" if value else "another header"
    if name in SERVICES:
        return f"`geotransport serve --{key_of(name)}{f' {value}' if value else ''}`"
    control = _CONTROLS.get(name, f"“{key_of(name).replace('-', ' ').capitalize()}”")
    if name == "service" and value:
        return f"“{value}” in {control}"
    return f"{control} “{value}”" if value and name in ("decimal", "encoding", "emissions") else control


def as_depot_control(name: str, value: str | None) -> str:
    """The question about depots has its own box for their number."""
    return "“How many”" if name == "choose" else as_control(name, value)


def refusal_of_control(key: str, kind: str, message: str) -> str:
    """A validator's `kind` and `message` about a key, in plain words."""
    wanted = "be a whole number" if kind.startswith("int") else message.removeprefix("Input should ")
    wanted = wanted.partition(", unable")[0].replace("a valid number", "a number")
    return f"{as_control(key.removesuffix('_s'), None)} must {wanted}."
