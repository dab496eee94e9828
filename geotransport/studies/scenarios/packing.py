"""Nested dataclasses of arrays, as bytes for a worker and as a digest. Both go by the fields, so neither misses one."""

import hashlib
import io
import itertools
import pickle
from collections.abc import Iterator
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np
import orjson

from geotransport.model.arrays import column, distinct_part, is_uniform
from geotransport.model.options import Declared


def packed(value: object) -> bytes:
    """A pickle, for a pipe or a cluster and never for a file."""
    file = io.BytesIO()
    _Packer(file, pickle.HIGHEST_PROTOCOL).dump(value)
    return file.getvalue()


class _Packer(pickle.Pickler):
    def reducer_override(self, value: Any) -> Any:
        """Leave out what is cached, and send a column of one value as that value."""
        if isinstance(value, np.ndarray) and is_uniform(value):
            return column, (value[0], len(value), value.dtype)
        if is_dataclass(value) and not isinstance(value, type | Declared):
            return _rebuilt, (
                type(value),
                {field.name: getattr(value, field.name) for field in fields(value)},
            )
        return NotImplemented


def _rebuilt(kind: type, values: dict[str, Any]) -> Any:
    return kind(**values)


def digest_of(*values: object) -> bytes:
    digest = hashlib.sha256()
    for piece in itertools.chain(*map(_pieces, values)):
        digest.update(piece)
    return digest.digest()


def _pieces(value: Any) -> Iterator[bytes | memoryview]:
    if isinstance(value, np.ndarray):
        yield f"{value.dtype} {value.shape} {is_uniform(value)}".encode()
        shown = distinct_part(value)
        yield orjson.dumps(shown.tolist()) if value.dtype == object else shown.ravel().data
    elif is_dataclass(value):
        yield type(value).__name__.encode()
        for field in fields(value):
            yield from _pieces(getattr(value, field.name))
    elif isinstance(value, dict):
        yield from _pieces(tuple(value.items()))
    elif isinstance(value, tuple):
        # The `repr` of a long array within it would leave out the middle.
        yield f"{len(value)}(".encode()
        for item in value:
            yield from _pieces(item)
    else:
        yield f"{value!r};".encode()
