"""The pages that list, start and show business cases."""

from typing import Any

from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from cells.business import words
from cells.business.alternatives import CELLS_ALONE, CELLS_AND_STAFFING
from cells.business.inputs import Assumptions
from cells.business.result import MONEY_KEY, Outcome
from cells.charts.business_cases import time_bars
from cells.exports.case_report import report_of
from cells.forms.business_cases import CasePageForm
from cells.models import BusinessCase
from cells.services.business_cases import MAKE_CASE, case_for, plans_of, start_case
from plant.accounts.access import Request, needs
from plant.models import Plant, Role, User
from plant.text import listed
from plant.web.forms import posted
from plant.web.views.runs import earlier_settings, ids_in

CASES_PER_PAGE = 20
# Of each figure, so that the report stays short.
PRINTED_INPUTS = 6
TIME_KEYS = ("today", "after", "today_95", "after_95", "lead_time")


def verdict_for(case: BusinessCase, user: User) -> str:
    sentence = report_of(case_for(case, user).details)["verdict"]["sentence"]
    if suppositions := _suppositions(case.settings):
        return f"{sentence} This assumes {listed(suppositions)}."
    return sentence


@needs(Role.VIEWER)
def case_list(request: Request, plant: Plant) -> HttpResponse:
    cases = plant.businesscases.order_by("-pk")
    page = Paginator(cases, CASES_PER_PAGE).get_page(request.GET.get("page"))
    rows = [(case, verdict_for(case, request.user)) for case in page]
    return render(request, "business_cases/list.html", {"page": page, "rows": rows})


def _earlier_assumptions(request: Request, plant: Plant) -> dict[str, Any]:
    """Those of the case, or of the failed run, that the form's address names."""
    case = plant.businesscases.filter(pk__in=ids_in(request, "like")).first()
    settings = case.settings if case else earlier_settings(request, plant, "case")
    return MAKE_CASE.settings_for(settings, request.user)


@needs(Role.ENGINEER)
def make_case(request: Request, plant: Plant) -> HttpResponse:
    plans = plans_of(plant)
    with_money = request.user.can_see_money
    initial = _earlier_assumptions(request, plant)
    if "keep_people" in request.GET:
        initial = initial | {"keep_people": True}
    form = CasePageForm(posted(request), initial=initial, with_money=with_money)
    if plans.layout and form.is_valid():
        return redirect(start_case(plant, form.chosen(), request.user))
    form.show_defaults(plant)
    return render(request, "business_cases/form.html", {"form": form, "plans": plans})


def _with_time_texts(row: dict[str, Any]) -> dict[str, Any]:
    known = [key for key in TIME_KEYS if row.get(key) is not None]
    return row | {f"{key}_text": words.duration(row[key]) for key in known}


def _money_texts(one_time: float, yearly: float | None, currency: str) -> dict[str, str]:
    return {
        "one_time_text": words.money(one_time, currency),
        "yearly_text": "" if yearly is None else words.money(yearly, currency),
    }


def _in_words(report: dict[str, Any]) -> dict[str, Any]:
    """With texts for its times and sums, rounded as the case's own sentences are."""
    timed = ("time_spent", "what_ifs", "cells", "alternatives", "families")
    report = report | {key: [_with_time_texts(row) for row in report[key]] for key in timed}
    if money := report.get(MONEY_KEY):
        currency = money["currency"]
        report |= _money_texts(money["one_time_total"], money["yearly_total"], currency)
        for row in (*report["cells"], *report["alternatives"]):
            own = row[MONEY_KEY]
            row |= _money_texts(own["one_time"], own["yearly"], currency)
            if own["unpriced_moves"]:
                priced = f"{row['one_time_text']} and " if own["one_time"] else ""
                row["one_time_text"] = f"{priced}the moves"
    return report


def _staffing_loses(report: dict[str, Any]) -> bool:
    """Whether cells lose or are overloaded with their staffing plan, but not with today's people."""
    losing = {
        way["key"]
        for way in report["alternatives"]
        if way["outcome"] == Outcome.LOSE or way["lead_time"] is None
    }
    return CELLS_AND_STAFFING in losing and CELLS_ALONE not in losing


def _suppositions(settings: dict[str, Any]) -> list[str]:
    """What was assumed to differ from today, which a reader of the verdict alone would not know."""
    phrases = {
        "setup_cut": "setups {} shorter in cells",
        "lot_scale": "lots in cells at {} of today's size",
        "demand_scale": "{} of today's demand",
    }
    as_today = vars(Assumptions())
    return [
        phrase.format(words.percent(settings[name]))
        for name, phrase in phrases.items()
        if settings.get(name, as_today[name]) != as_today[name]
    ]


@needs(Role.VIEWER)
def case_page(request: Request, plant: Plant, pk: int) -> HttpResponse:
    case = get_object_or_404(plant.businesscases, pk=pk)
    shown = case_for(case, request.user)
    report = _in_words(report_of(shown.details))
    outdated_by = case.changed_plans
    if case.plant_has_changed:
        outdated_by.append("plant's data")
    context = {
        "case": case,
        "report": report,
        "basis": shown.basis.values(),
        "time_bars": time_bars(report["time_spent"]),
        "printed_inputs": PRINTED_INPUTS,
        "outdated_by": outdated_by,
        "suppositions": _suppositions(case.settings),
        "staffing_loses": _staffing_loses(report),
        "again_url": f"{reverse('new-business-case', args=[plant.pk])}?like={case.pk}",
    }
    return render(request, "business_cases/case.html", context)
