"""Self-contained HTML pages, from the templates beside this file."""

from functools import cache
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from geotransport.model import terms


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("geotransport.render"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals.update(say=terms.say, distance_unit=terms.symbol)
    return environment


def page_text(template: str, **values: Any) -> str:
    """Every value is escaped, so users' text stays text."""
    return _environment().get_template(template).render(**values)
