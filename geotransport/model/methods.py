"""The names of the ways to a plan."""

CLASSIC_METHODS = {
    "northwest": "North-west corner",
    "row-minimum": "Row minimum",
    "least-cost": "Least cost",
    "vogel": "Vogel",
}
METHODS = ("exact", *CLASSIC_METHODS)
BY_ROUNDS, BY_DIRECT_TRIPS = "rounds", "direct-trips"
"""Plans whose last legs are priced by vehicles that come back."""
OWN_PLAN = "current"
TITLES = CLASSIC_METHODS | {OWN_PLAN: "Your plan"}
