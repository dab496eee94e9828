"""A study of depots whose last legs are rounds."""

from dataclasses import dataclass
from typing import Any

from geotransport.api.depots import DepotStudy
from geotransport.api.formats import Formats, Style
from geotransport.api.rounds import RoundPlan
from geotransport.api.speaking import in_own_terms
from geotransport.io.documents import json_bytes
from geotransport.io.rounds.documents import round_depots_document
from geotransport.model.options import Terms
from geotransport.render.findings import Findings
from geotransport.render.pictures import Look
from geotransport.render.rounds.text import choice_remarks, choice_tables, depots_text
from geotransport.studies.rounds.depots import RoundDepots


@in_own_terms
@dataclass(frozen=True, eq=False, repr=False)
class RoundDepotStudy(DepotStudy):
    """`write` takes what a `RoundPlan` does. The report and the JSON also tell of the choice."""

    _study: RoundDepots

    @property
    def _terms(self) -> Terms:
        return RoundPlan(self._study.rounds)._terms

    @property
    def rounds(self) -> RoundPlan:
        return RoundPlan(self._study.rounds, self._inputs)

    def to_dict(self) -> dict[str, Any]:
        return round_depots_document(self._study)

    def _findings(self, look: Look) -> Findings:
        return Findings(choice_remarks(self._study), choice_tables(self._study))

    def _formats(self) -> Formats:
        def report(style: Style) -> bytes:
            from geotransport.render.rounds.report import report_bytes

            study = self._study
            return report_bytes(study.rounds, style.title, choice_remarks(study), choice_tables(study))

        return self.rounds._formats() | {"html": report, "json": lambda _: json_bytes(self.to_dict())}

    def __str__(self) -> str:
        return depots_text(self._study)
