"""Say which columns were used and which were not, and stop where leaving one out could mislead."""

from collections.abc import Mapping

from geotransport.io.reading import vocabulary
from geotransport.io.reading.formats.cells import quote
from geotransport.io.reading.hints import naming
from geotransport.io.reading.sites.index import SiteIndex
from geotransport.io.reading.tables import headers
from geotransport.io.reading.tables.headers import words
from geotransport.io.reading.tables.layout import QUANTITY_ROLES, is_number
from geotransport.io.reading.tables.table import Table
from geotransport.io.reading.vocabulary import LATER_ROLES, NUMERIC_ROLES
from geotransport.model.names import fold
from geotransport.model.notices import listing
from geotransport.model.options import option
from geotransport.model.periods import STOCK_COLUMNS
from geotransport.model.sites import SITE_FIGURES

_ONLY_FOR = {
    "lanes": {"km", "unitcost", "cost", "min", "max"},
    "sites": {"supply", "demand", "throughput", "candidate", *map(fold, SITE_FIGURES.keys() - LATER_ROLES)},
}
_LATER_FIGURES = frozenset(map(fold, SITE_FIGURES.keys() & LATER_ROLES))
_FIXED = {"fixed", "opening", "setup", "construction", *vocabulary.PERIODS}
_SAMPLE_ROWS = 200


def account_for_columns(table: Table, *, is_plan: bool = False) -> None:
    explained = set() if is_plan else _drop_unfit(table) | _drop_cost_beside_km(table)
    for role, rivals in table.columns.rivals.items():
        filled = [column for column in rivals if (table.body.cells[:, column] != "").any()]
        first = table.columns.index[role] = (filled or rivals)[0]
        if any((table.body.cells[:, column] != table.body.cells[:, first]).any() for column in filled):
            cause = (
                f"{listing([quote(table.headers[column]) for column in filled])} could each be the {role}."
            )
            remedy = f"Rename all but one, or choose with {naming(role)}."
            if _can_do_without(table, role):
                table.warn("column-ignored", f"{cause} The first was used. {remedy}")
            else:
                table.refuse_header(cause, remedy, "ambiguous")
    roles = {column: role for role, column in table.columns.index.items()}
    used, ignored = [], []
    for column, header in enumerate(table.headers):
        if column in roles:
            used.append(
                header if fold(header) == fold(roles[column]) else f"{quote(header)} as {roles[column]}"
            )
        elif (table.body.cells[:, column] != "").any():
            ignored.append(quote(header) if header else f"column {column + 1}, which has no header")
            is_waived = headers.hinted_claim(header, table.hints.pairs, {}) is not None
            if not is_plan and not is_waived and column not in explained:
                _check_ignored(table, column)
    if table.shape == "sites" and table.body.lon_lat is not None:
        used.append("the geometry")
    rest = f"; ignored {listing(ignored, 30)}" if ignored else ""
    if ignored or not set(used) <= set(table.headers):  # Plain headers, all used, speak for themselves.
        table.note(f"used {listing(used, 30)}{rest}.")


def _can_do_without(table: Table, role: str) -> bool:
    if role == "postcode":
        return any(other in table for other in ("name", "town", "id", "address"))
    return role in STOCK_COLUMNS and not table.hints.periods


def _drop_unfit(table: Table) -> set[int]:
    """An "order size" of small or large is a column of the user's own, and no slip. Returns those warned of."""
    columns, dropped = table.columns, set()
    for role in sorted(columns.later & columns.index.keys() & NUMERIC_ROLES):
        is_only_quantity = columns.index.keys() & QUANTITY_ROLES == {role}
        if is_only_quantity or (role in STOCK_COLUMNS and table.hints.periods):
            continue
        claimants = columns.rivals.pop(role, [columns.index[role]])
        if fit := [column for column in claimants if table.suits(column, role)]:
            columns.index[role] = fit[0]
        else:
            del columns.index[role]
        if len(fit) > 1:
            columns.rivals[role] = fit
        for column in (column for column in claimants if column not in fit):
            dropped.add(column)
            table.warn(
                "column-ignored",
                f"the column {quote(table.headers[column])} was ignored. "
                f"If it is the {role}, fill it with plain numbers of 0 or more.",
            )
    return dropped


def _drop_cost_beside_km(table: Table) -> set[int]:
    """Release 1 priced such lanes by their km. Returns the columns warned of."""
    columns = table.columns
    has_km = "km" not in columns.later and (table.cells("km") != "").any()
    if not has_km or "unit_cost" not in columns.later or "unit_cost" not in table:
        return set()
    headers.set_aside(columns, "unit_cost")
    gains = [
        column
        for column, role in columns.outranked.items()
        if role == "unit_cost" and vocabulary.GAINS.intersection(words(table.headers[column]))
    ]
    for header in (table.headers[column] for column in sorted(gains)):
        table.warn(
            "column-ignored",
            f"the column {quote(header)} was ignored, and the lanes are priced by their km. "
            f"For the most profit, give {option('maximise')} and {naming('unit_cost', header)}.",
        )
    return set(gains)


def check_site_columns(table: Table, site_index: SiteIndex) -> None:
    """Numbers under the names of other sites could be costs, distances or today's flows."""
    named = [
        quote(header)
        for column, header in enumerate(table.headers)
        if column not in table.columns.index.values()
        and any(map(is_number, table.body.cells[:_SAMPLE_ROWS, column]))
        and site_index.find(header)
    ]
    if named:
        table.warn(
            "column-ignored",
            f"the numbers under {listing(named)} were ignored. If they belong to lanes, give "
            "them as a grid of their own, with cost or km in its corner.",
        )


def check_units(table: Table, quantity_unit: str) -> None:
    """A cost a tonne, or a limit in tonnes, is a thousand times off beside demands in kg."""
    for role, declared in vocabulary.UNIT_OF.items():
        if role not in table or role in QUANTITY_ROLES or declared not in ("money a unit", "units"):
            continue
        header, is_cost = table.header(role), declared != "units"
        # In a cost's header, pounds are money.
        plain = header.lower().replace("pounds", "") if is_cost else header
        unit = headers.unit_in(plain, vocabulary.QUANTITY_UNITS - {"units"})
        if unit and unit != quantity_unit and (quantity_unit or (is_cost and unit == "truckloads")):
            doubt = (
                f"the quantities are in {quantity_unit}" if quantity_unit else "a unit may be no truckload"
            )
            table.warn(
                "unit-differs", f"{quote(header)} was not converted, but {doubt}. Give it in their unit."
            )


def _check_ignored(table: Table, column: int) -> None:
    header = table.headers[column]
    sample = [cell for cell in table.body.cells[:_SAMPLE_ROWS, column] if cell != ""]
    is_numeric = 2 * sum(map(is_number, sample)) > len(sample)
    is_charge = not vocabulary.CHARGES.isdisjoint(words(header))
    other = "lanes" if table.shape == "sites" else "sites"
    key = "".join(word for word in words(header) if word not in headers.bracketed(header))
    if key in _ONLY_FOR[other]:
        table.refuse_header(
            f"{quote(header)} belongs in a table of {other}, and this is a table of {table.shape}.",
            "Move the column to a file or sheet of its own, or rename it to have it ignored.",
        )
        return
    terms = vocabulary.SITE_HEADERS if table.shape == "sites" else vocabulary.LANE_HEADERS
    role = table.columns.outranked.get(column) or _resembles(header, terms, table)
    if other == "sites" and key in _LATER_FIGURES:
        remedy = "If it is a figure of the sites, move it to their table."
    elif fold(header) in vocabulary.PLACE_DETAILS and "lat" not in table and table.body.lon_lat is None:
        axis = "lon" if fold(header) in ("x", "easting") else "lat"
        remedy = f"If it holds degrees, give {naming(axis, header)}. A national grid needs a GIS layer."
    elif role and (is_numeric if role in NUMERIC_ROLES | {"lat", "lon"} else role not in table):
        remedy = f"If it is the {role}, give {naming(role, header)}."
    elif table.shape == "lanes" and is_numeric and "km" not in table and "unit_cost" not in table:
        remedy = f'If it is the distance or the cost, give {naming("km", header)} or "unit_cost={header}".'
    elif is_numeric and table.shape == "sites" and is_charge and _FIXED.intersection(words(header)):
        remedy = f"If it is paid once, for opening the site, give {naming('fixed_cost', header)}."
    elif is_numeric and table.shape == "sites" and is_charge:
        remedy = f"If it is paid on each unit, give {naming('handling_cost', header)}."
    elif is_numeric and is_charge:
        remedy = (
            f"Work it into a column unit_cost, for one unit over the whole lane, or give {option('rate')}."
        )
    else:
        return
    table.warn("column-ignored", f"the column {quote(header)} was ignored. {remedy}")


def _resembles(header: str, terms: Mapping[str, frozenset[str]], table: Table) -> str | None:
    """The missing role that a header misspells or mentions."""
    from rapidfuzz.distance import OSA

    key, parts = fold(header), set(words(header))
    for role, synonyms in terms.items():
        if role in table:
            continue
        is_mentioned = role in NUMERIC_ROLES and any(len(word) > 2 for word in parts & synonyms)
        if is_mentioned or (len(key) > 4 and any(OSA.distance(key, term) <= 1 for term in synonyms)):
            return role
    return None
