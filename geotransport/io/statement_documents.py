"""A statement of CO₂, as JSON and as a table."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from geotransport.io.tables import Table, records
from geotransport.studies.statement.statement import Split, Stated


def split_table(split: Split) -> Table:
    return {"name": split.names, **split.columns()}


def statement_table(stated: Stated) -> Table:
    """The total and then every split, with the rows of each under its name in `split`."""
    parts = [
        {"split": np.full(len(split.names), name, dtype=object), **split_table(split)}
        for name, split in {"total": stated.total, **stated.splits}.items()
    ]
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def statement_document(stated: Stated, method: Sequence[str], not_counted: Sequence[str]) -> dict[str, Any]:
    return {
        "totals": dict(stated.totals),
        **{f"by_{name}": list(records(split_table(split))) for name, split in stated.splits.items()},
        "km_shares": {basis: dict(shares) for basis, shares in stated.km_shares.items()},
        "dates": stated.dates and list(stated.dates),
        "factors": [*map(asdict, stated.factors)],
        "left_out": [*map(asdict, stated.left_out)],
        "method": list(method),
        "not_counted": list(not_counted),
    }
