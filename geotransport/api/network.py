"""Sites, the lanes between them and a tariff."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from geotransport.api.formats import as_frame
from geotransport.api.preparing import (
    HasOutcome,
    hints_of,
    prepared,
    prepared_again,
    settings_of,
    with_current,
    with_factors,
)
from geotransport.api.speaking import in_own_terms
from geotransport.errors import Fault, InputError
from geotransport.geo.preparing import locate_and_measure
from geotransport.io.tables import lane_table, site_table
from geotransport.model import terms
from geotransport.model.freight.history import History
from geotransport.model.freight.pricing import NO_RATE, changes_card_costs
from geotransport.model.matrix import draft_from_matrix
from geotransport.model.notices import Notice, counted
from geotransport.model.options import (
    DISTANCES,
    OPTIONS,
    PERIODS,
    READING,
    TERMS,
    Geography,
    Options,
    Rules,
    Tariff,
    Terms,
    among,
    given,
    names_in,
)
from geotransport.model.outcome import Outcome
from geotransport.model.problem import Problem
from geotransport.model.settings import LOAD_OPTIONS, Accounting, Settings
from geotransport.model.vehicle import Vehicle
from geotransport.planning.carbon import require_payload

if TYPE_CHECKING:
    import geopandas as gpd
    import networkx as nx
    import pandas as pd
    from numpy.typing import ArrayLike

    from geotransport.io.reading import Source


@in_own_terms
class Network:
    """A located, measured network. It never changes: `replace` gives a new one, and its tables are copies.

    `sites` and `lanes` are DataFrames or GeoDataFrames with the columns that files have. Without `lanes`,
    every supplier reaches every recipient. The options are those of `read`, which also takes a shipment history
    or a rate card.
    """

    __slots__ = ("_inputs", "_problem")
    _problem: Problem
    _inputs: tuple[Path, ...]

    def __init__(
        self,
        sites: pd.DataFrame,
        lanes: pd.DataFrame | None = None,
        *,
        tariff: Tariff | None = None,
        country: str | None = None,
        roads: str | os.PathLike[str] | None = None,
        geocoder: str | None = None,
        local_km: float | None = None,
        pace: str | None = None,
        other_lanes: bool | None = None,
        fill_gaps: bool | None = None,
        truck_height_m: float | None = None,
        truck_weight_t: float | None = None,
        truck_length_m: float | None = None,
        periods: bool | None = None,
        distance_unit: str | None = None,
        unit_name: str | None = None,
    ) -> None:
        options = among(locals(), Geography) | among(locals(), Terms)
        keywords = reading_options(options | {"periods": periods})
        # The arguments say what the tables are, whatever other columns they have.
        made = _read((sites,) if lanes is None else (sites, lanes), keywords, tariff, {"dated": "lanes"})
        self._problem, self._inputs = made._problem, made._inputs

    @property
    def _terms(self) -> Terms:
        return self._problem.terms

    @classmethod
    def from_matrix(
        cls, cost: ArrayLike, supply: ArrayLike, demand: ArrayLike, *, tariff: Tariff | None = None
    ) -> Network:
        """Unit costs with suppliers as rows; NaN or infinity bars a lane.

        A DataFrame's labels name the sites. Otherwise they are S1, S2, ... and R1, R2, ...
        """
        return network_of(prepared(draft_from_matrix(cost, supply, demand), tariff, {}))

    @classmethod
    def from_networkx(
        cls,
        graph: nx.DiGraph[Any],
        *,
        tariff: Tariff | None = None,
        country: str | None = None,
        roads: str | os.PathLike[str] | None = None,
        other_lanes: bool = False,
    ) -> Network:
        """A graph from `to_networkx`, edited or not, or any graph of supplies, demands and weights.

        The arcs are the lanes. With `other_lanes`, every other supplier-recipient pair is measured too.
        """
        from geotransport.io.graph.importing import draft_from_graph, unconnected_warning

        draft = draft_from_graph(graph)
        if not other_lanes:
            draft = replace(draft, warnings=(*draft.warnings, *unconnected_warning(graph)))
        return network_of(
            prepared(draft, tariff, {"country": country, "roads": roads, "other_lanes": other_lanes})
        )

    def to_networkx(self, *, balanced: bool = False) -> nx.DiGraph[str]:
        """A new graph, with a node for each site and an arc for each lane.

        With periods it is the network expanded over time, with arcs for the stock.
        It is a `MultiDiGraph` where two lanes join the same ends. `balanced` adds a slack node, splits
        depots and leaves out lanes beyond `Rules.max_km`, so that networkx's own solvers find this network's optimum.
        """
        return graph_of(self._problem, balanced=balanced)

    def replace(
        self,
        *,
        sites: pd.DataFrame | None = None,
        lanes: pd.DataFrame | None = None,
        tariff: Tariff | None = None,
        rules: Rules | None = None,
        vehicle: Vehicle | None = None,
        fleet: Sequence[Vehicle] | None = None,
        emissions: Accounting | None = None,
        current: HasOutcome | Source | None = None,
        factors: Source | None = None,
        distance_unit: str | None = None,
        unit_name: str | None = None,
    ) -> Network:
        """A copy with the given parts changed. New sites or lanes are located and measured afresh."""
        parts = given(
            among(locals(), Settings)
            | {"factors": None, "terms": self._problem.settings.terms.overridden(locals())}
        )
        settings = with_factors(replace(self._problem.settings, **parts), {"factors": factors})
        problem, inputs = self._problem, self._inputs + paths_among([factors])
        if sites is not None or lanes is not None:
            problem = prepared_again(replace(problem, settings=settings), sites, lanes)
        elif changes_card_costs(problem, settings):
            again = locate_and_measure(
                replace(problem.draft, sites=problem.sites, warnings=()), settings, known=problem
            )
            warnings = (*(each for each in problem.warnings if each.code != NO_RATE), *again.warnings)
            problem = replace(again, warnings=tuple(dict.fromkeys(warnings)))
        elif settings.to_dict() != problem.settings.to_dict():
            problem = replace(problem, settings=settings)
        if vehicle is not None:
            require_payload(problem)
        if current is not None:
            problem = with_current(problem, current, hints_of({}))
            inputs += paths_among([current])
        return network_of(problem, inputs)

    @property
    def sites(self) -> gpd.GeoDataFrame:
        """One row a site. `quantity` is its supply, demand or throughput; positions are in degrees."""
        from geotransport.io.frames import point_frame

        return point_frame(site_table(self._problem.sites))

    @property
    def lanes(self) -> pd.DataFrame:
        """One row a lane. `unit_cost` is filled only where given: the tariff prices the rest by `km`."""
        return as_frame(lane_table(self._problem.sites, self._problem.lanes))

    @property
    def periods(self) -> tuple[str, ...]:
        """Their labels in order, if it was read with `periods`. Each `quantity` in `sites` is then their total."""
        return tuple(self._problem.periods)

    @property
    def tariff(self) -> Tariff:
        return self._problem.settings.tariff

    @property
    def rules(self) -> Rules:
        """What `solve` obeys unless it is given others."""
        return self._problem.settings.rules

    @property
    def vehicle(self) -> Vehicle:
        """What `solve` uses unless it is given another."""
        return self._problem.settings.vehicle

    @property
    def warnings(self) -> tuple[Notice, ...]:
        """Doubts about the input, such as a town that could be another of the same name."""
        return self._problem.warnings

    def __repr__(self) -> str:
        sites = self._problem.sites
        counts = {"supplier": sites.is_supplier, "depot": sites.is_depot, "recipient": sites.is_recipient}
        parts = [counted(int(is_role.sum()), role) for role, is_role in counts.items() if is_role.any()]
        return f"<Network: {', '.join(parts)}, {counted(len(self._problem.lanes), 'lane')}>"


def read(
    *inputs: Source,
    tariff: Tariff | None = None,
    country: str | None = None,
    roads: str | os.PathLike[str] | None = None,
    geocoder: str | None = None,
    local_km: float | None = None,
    pace: str | None = None,
    other_lanes: bool | None = None,
    fill_gaps: bool | None = None,
    truck_height_m: float | None = None,
    truck_weight_t: float | None = None,
    truck_length_m: float | None = None,
    columns: Mapping[str, str] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    date_order: str | None = None,
    headroom: float | str | None = None,
    max_left_out: float | str | None = None,
    vehicle: Vehicle | None = None,
    factors: Source | None = None,
    recipients_only: bool = False,
    periods: bool | None = None,
    period_length: str | None = None,
    first_period: str | None = None,
    distance_unit: str | None = None,
    unit_name: str | None = None,
) -> Network:
    """Read files or DataFrames, find the towns and measure the lanes.

    One input may be a TOML scenario file, which names files and options. Keyword arguments win over it.

    Args:
        tariff: 2.62 EUR a unit-km unless given.
        country: Where to look for towns that state no country of their own.
        roads: `builtin` (the default) or `straight`, which are estimates; or street-level routes from
            a `.osm.pbf` file, `osrm:URL`, `valhalla:URL` or `ors:URL`.
        geocoder: A geopy service for street addresses, such as `nominatim:URL`. None is asked unless given.
        local_km: The distance between sites in one place; 0 unless given.
        pace: `truck` (the default) or `car`, for estimated hours. A truck goes at a car's pace but at most
            80 km/h, with no rests. Giving either also estimates the hours of a table of km.
        other_lanes: Keep the lanes that a lanes table leaves out.
        fill_gaps: Use the built-in estimate where street-level roads have no route.
        truck_height_m: For the height limits in a `.osm.pbf` file or on a Valhalla server; 4.11 unless given.
        truck_weight_t: The laden weight, for their weight limits; 21.77 unless given.
        truck_length_m: For their length limits; 21.64 unless given. A European articulated truck is 16.5.
        columns: Headers that are not recognised by themselves, as `{"demand": "Pallets"}`.
        decimal: `.` or `,`, for numbers such as 1,200 that could be read either way.
        encoding: The encoding of text files, where it cannot be told.
        date_order: `dmy`, `mdy` or `ymd`, where a history's dates do not tell.
        headroom: What a history's origins can ship beyond what they did, as `"20%"` or 0.2.
        max_left_out: The share of a history that may be unusable; 25% unless given.
        vehicle: For a rate card or a history, which need the weight of a unit or of a full load as they are read.
        factors: A table of your own grams of CO₂e a tonne-km: `mode`, `ttw_g`, `wtw_g`, `source` and `year`.
        recipients_only: Accept a list with no supplier, for `locate_depots` to design a network from nothing.
        periods: Plan each period by itself, with stock between them. The next two imply it.
        period_length: `week`, `month` (the default) or `quarter`, to split a history or other dates.
        first_period: Where periods with no dates start, such as `"Oct"`.
        distance_unit: `km` (the default) or `mi`, in what people read. Numbers in Python stay in km, and a rate
            or a distance may be given with its unit: `Tariff(rate="2.5/mi")`, `Rules(max_km="250 mi")`.
        unit_name: What people read for a unit, such as `"pallets"`.
    """
    return _read(inputs, reading_options(locals()), tariff, {"recipients_only": recipients_only})


def _read(inputs: Sequence[Source], keywords: Options, tariff: Tariff | None, hints: Options) -> Network:
    from geotransport.io.scenarios.file import unfold

    sources, file = unfold(inputs)
    require_inputs(sources, file.path)
    network = load(
        sources,
        file.options | file.under(keywords) | dict(hints),
        tariff=tariff,
        named=file.paths,
    )
    unused = file.unasked()
    if file.options.get("time_limit") is not None:
        message = (
            f"{file.path} has a time-limit, which a Network does not hold. Give time_limit_s when you solve."
        )
        unused.append(Notice("time-limit-unused", message))
    if not unused:
        return network
    warnings = (*network.warnings, *unused)
    return network_of(replace(network._problem, warnings=warnings), network._inputs)


def load(
    sources: Sequence[Source], options: Options, *, tariff: Tariff | None = None, named: Sequence[Path] = ()
) -> Network:
    """Any options by name, which win over those that the input stored. `named` are more files that it rests on."""
    from geotransport.io.reading import read_draft

    with terms.used(Terms().overridden(options)):
        draft = read_draft(
            sources, hints := hints_of(options), settings=lambda: settings_of(Settings(), tariff, options)
        )
        problem = prepared(draft, tariff, options)
        if options.get("unit_kg") is not None:
            require_payload(problem)
        if current := options.get("current"):
            problem = with_current(problem, current, hints)
    return network_of(problem, (*paths_among([*sources, current or None, options.get("factors")]), *named))


def reading_options(keywords: Options) -> dict[str, Any]:
    """From the keywords of `read` and its kin to the options that `load` takes."""
    options = {
        name: keywords.get(OPTIONS[name].keyword or name)
        for name in (*names_in(READING, PERIODS, DISTANCES, TERMS), "factors")
    }
    if (vehicle := keywords.get("vehicle")) is not None:
        Settings(vehicle=vehicle)
        options |= {"vehicle": vehicle, **{name: getattr(vehicle, name) for name in LOAD_OPTIONS}}
    return options


def notes_on(network: Network) -> tuple[str, ...]:
    """How the input was understood."""
    return network._problem.draft.notes


def history_of(network: Network) -> History | None:
    return None if (bill := network._problem.draft.bill) is None else bill.history


def graph_of(problem: Problem, outcome: Outcome | None = None, *, balanced: bool) -> nx.DiGraph[str]:
    from geotransport.io.graph.balancing import balance
    from geotransport.io.graph.exporting import network_graph

    graph = network_graph(problem, outcome)
    if balanced:
        balance(graph, problem)
    return graph


def require_inputs(sources: Sequence[object], scenario_file: Path | None) -> None:
    if not sources and scenario_file:
        cause = f"{scenario_file} names no files."
        raise InputError(Fault("no-input", cause, 'Add inputs = ["towns.csv"] as its first line.'))
    if not sources:
        cause = "There is nothing to read."
        raise InputError(Fault("no-input", cause, "Give at least one file or DataFrame."))


def paths_among(sources: Iterable[object]) -> tuple[Path, ...]:
    return tuple(Path(source).absolute() for source in sources if isinstance(source, str | os.PathLike))


def network_of(problem: Problem, inputs: tuple[Path, ...] = ()) -> Network:
    network = object.__new__(Network)
    network._problem, network._inputs = problem, inputs
    return network


def as_network(network: Network | nx.DiGraph[Any]) -> Network:
    if isinstance(network, Network):
        return network
    if not hasattr(network, "is_directed"):
        cause = f"Expected a Network or a networkx.DiGraph, not {type(network).__name__}."
        raise InputError(Fault("bad-value", cause, "`read` makes one."))
    return Network.from_networkx(network)
