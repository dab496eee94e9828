"""The study as one file: its plan.json, with the member `planner` for what the plan leaves out."""

from collections.abc import Iterable
from typing import Any

import orjson
from pydantic import Field, ValidationError

from geotransport.api.plan import Plan
from geotransport.io.documents import json_bytes
from geotransport.io.reading.saved.documents import damaged_plan
from geotransport.web.study import SHARED, Choices, Model, Site, Study

_MEMBER = "planner"
_CHOICES = set(Choices.model_fields)


class Scenario(Model):
    name: str
    changes: list[dict[str, Any]]
    """From the data. The page works them out and applies them."""


class Member(Choices):
    """The lanes, `other_lanes` and today's flows are as they were before sites were closed and lanes barred."""

    other_lanes: bool = False
    closed: list[tuple[int, Site]] = Field(default_factory=list)
    """Each with its place among all the sites."""
    added: list[str] = Field(default_factory=list)
    doubts: dict[str, str] = Field(default_factory=dict)
    baseline: Study | None = None
    data: Study | None = None
    """The study without any what-if, where the baseline is not that."""
    scenarios: list[Scenario] = Field(default_factory=list)


def study_bytes(plan: Plan, study: Study, baseline: Study | None, **others: Any) -> bytes:
    """`others` are further keys of the member."""
    member = Member(
        **{name: getattr(study, name) for name in _CHOICES},
        other_lanes=study.settings.other_lanes,
        closed=[(row, site) for row, site in enumerate(study.sites) if site.closed],
        added=[site.id for site in study.sites if site.added],
        doubts={site.id: site.doubt for site in study.sites if site.doubt},
        baseline=baseline,
        **others,
    )
    unsaid = {name: set(SHARED) for name in ("baseline", "data") if _shares(study, getattr(member, name))}
    return json_bytes(plan.to_dict() | {_MEMBER: member.model_dump(exclude=unsaid)})


def _shares(study: Study, other: Study | None) -> bool:
    return other is not None and all(getattr(study, name) == getattr(other, name) for name in SHARED)


def completed(study: Study, other: Study | None) -> Study | None:
    """A case that was saved without the tables that it shares with the study."""
    return other if other is None or other.model_fields_set >= set(SHARED) else study.sharing(other)


def find_member(files: Iterable[tuple[str, bytes]]) -> Member | None:
    for name, content in files:
        try:
            document = orjson.loads(content.removeprefix(b"\xef\xbb\xbf"))
        except orjson.JSONDecodeError:
            continue
        if isinstance(document, dict) and _MEMBER in document:
            try:
                return Member.model_validate(document[_MEMBER])
            except ValidationError as error:
                first = error.errors()[0]
                where = ".".join(map(str, (_MEMBER, *first["loc"])))
                raise damaged_plan(name, f"{where}: {first['msg']}") from None
    return None


def restored(study: Study, member: Member) -> Study:
    """The open sites and the settings are the plan's own, so an edit of them holds here as it does for `solve`."""
    added = set(member.added)
    sites = [
        site.model_copy(update={"added": site.id in added, "doubt": member.doubts.get(site.id, site.doubt)})
        for site in study.sites
    ]
    for row, site in member.closed:
        sites.insert(max(0, min(row, len(sites))), site)
    settings = study.settings.model_copy(update={"other_lanes": member.other_lanes})
    choices = {name: getattr(member, name) for name in _CHOICES}
    return study.model_copy(update={"sites": sites, "settings": settings, **choices})
