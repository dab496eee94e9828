"""A result words everything in the terms of its own network, whenever it is asked."""

from collections.abc import Callable
from functools import cached_property, wraps
from inspect import isfunction
from typing import Any, TypeVar

from geotransport.model import terms

Class = TypeVar("Class", bound=type)
_SHOWING = ("__str__", "__repr__")


def in_own_terms(cls: Class) -> Class:
    """Each method and property of the class runs with its `_terms` in force."""
    for name, member in list(vars(cls).items()):
        if name == "_terms" or (name.startswith("__") and name not in _SHOWING):
            continue
        if isfunction(member):
            setattr(cls, name, _speaking(member))
        elif isinstance(member, property) and member.fget:
            setattr(cls, name, property(_speaking(member.fget)))
        elif isinstance(member, cached_property):
            member.func = _speaking(member.func)
    return cls


def _speaking(method: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(method)
    def spoken(self: Any, *args: Any, **keywords: Any) -> Any:
        with terms.used(self._terms):
            return method(self, *args, **keywords)

    return spoken
