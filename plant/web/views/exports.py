from django.http import HttpResponseBase

from plant.accounts.access import Request, needs
from plant.exchange.exporting import blank_template, one_list, whole_plant
from plant.models import Plant, Role
from plant.records.kinds import KINDS
from plant.web.downloads import download


@needs(Role.VIEWER)
def export_plant(request: Request, plant: Plant, suffix: str) -> HttpResponseBase:
    return download(whole_plant(plant, request.user.can_see_money), plant.name, suffix)


@needs(Role.VIEWER)
def export_list(request: Request, plant: Plant, slug: str, suffix: str) -> HttpResponseBase:
    tables = one_list(plant, KINDS[slug], request.user, request.GET.get("q", ""))
    return download(tables, f"{plant} - {slug}", suffix)


@needs(Role.VIEWER)
def template(request: Request, suffix: str) -> HttpResponseBase:
    return download(blank_template(request.user.can_see_money), "Cellwright template", suffix)
