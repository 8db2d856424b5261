"""What pages and the API both do with a stored business case."""

from django.http import HttpResponseBase
from django.urls import URLPattern

from cells.exports.business_cases import case_tables
from cells.services.business_cases import case_for
from plant.accounts.access import Request
from plant.models import Plant
from plant.web.downloads import download
from plant.web.views.results import ResultPages


class CaseActions(ResultPages):
    def _export(self, request: Request, plant: Plant, pk: int, suffix: str) -> HttpResponseBase:
        case = self._find(plant, pk)
        tables = self.tables(case_for(case, request.user).details)
        return download(tables, f"{plant} - {case}", suffix)

    def urls(self, prefix: str) -> list[URLPattern]:
        """Nothing goes by a case, so none is adopted."""
        return [url for url in super().urls(prefix) if url.name != f"adopt-{self.noun}"]


CASE_ACTIONS = CaseActions(
    noun="business-case",
    related_name="businesscases",
    list_url="business-cases",
    adopted_message="",
    tables=case_tables,
)
