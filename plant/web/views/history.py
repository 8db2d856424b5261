from typing import Any

from django.core.paginator import Paginator
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import render

from plant.accounts.access import Request, needs
from plant.exchange.undoing import last_import
from plant.models import Plant, Role
from plant.records.history import history_of, history_table, in_words
from plant.web.downloads import download
from plant.web.record_tables import ROWS_PER_PAGE


@needs(Role.VIEWER)
def history(request: Request, plant: Plant) -> HttpResponse:
    search = request.GET.get("q", "")
    changes = history_of(plant, request.user, search)
    page = Paginator(changes, ROWS_PER_PAGE).get_page(request.GET.get("page"))
    rows = [(change, in_words(change, request.user)) for change in page]
    context: dict[str, Any] = {"page": page, "rows": rows, "search": search}
    if request.user.has_role(Role.ENGINEER):
        context["last_import"] = last_import(plant)
    return render(request, "plants/history.html", context)


@needs(Role.VIEWER)
def export(request: Request, plant: Plant, suffix: str) -> HttpResponseBase:
    table = history_table(plant, request.user, request.GET.get("q", ""))
    return download([table], f"{plant} - history", suffix)
