"""The skills matrix: operators by machines, with each entry saved as it is changed."""

from django import forms
from django.core.paginator import Paginator
from django.db import transaction
from django.http import HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, render
from django.utils.html import format_html, format_html_join
from django.views.decorators.http import require_POST

from plant.accounts.access import Request, needs, require_role
from plant.errors import Conflict
from plant.models import Machine, Operator, Plant, Role, Skill
from plant.web.skill_entries import (
    MONEY_FIELDS,
    money_as_text,
    parse_money,
    set_for_machine,
    set_for_operator,
    state_of,
)

OPERATORS_PER_PAGE = 40
MACHINES_PER_PAGE = 40
SIGN_OF_STATE = {"": "", "qualified": "✓", "trainable": "T"}
# A longer number may not fit the database's integers.
_MOST_DIGITS_IN_ID = 17

# The entries are built here, because a template takes too long over 1,600 of them.
_MONEY_INPUT = '<input name="{}" value="{}" placeholder="{}" inputmode="decimal" aria-label="{}">'
_STATE_SELECT = '<select name="{}" aria-label="{}">{}</select>'
_STATE_OPTION = '<option value="{}"{}>{}</option>'


def _entry(
    field: str, operator: Operator, machine: Machine, skill: Skill | None, editable: bool
) -> str:
    """The HTML where an operator's row meets a machine's column."""
    name = f"{field}:{operator.pk}:{machine.pk}"
    title = f"{operator} on {machine}"
    if field in MONEY_FIELDS:
        if skill is None or (field == "training_cost" and skill.qualified):
            return ""
        value = money_as_text(getattr(skill, field))
        usual = money_as_text(operator.hourly_salary) if field == "hourly_salary" else ""
        return format_html(_MONEY_INPUT, name, value, usual, title)

    current = state_of(skill)
    if not editable:
        return SIGN_OF_STATE[current]
    choices = [
        (state, " selected" if state == current else "", sign)
        for state, sign in SIGN_OF_STATE.items()
    ]
    return format_html(_STATE_SELECT, name, title, format_html_join("", _STATE_OPTION, choices))


@needs(Role.VIEWER)
def matrix(request: Request, plant: Plant) -> HttpResponse:
    views = {"skill": "Skills"}
    if request.user.can_see_money:
        views |= MONEY_FIELDS
    shown = request.GET.get("show", "")
    if shown not in views:
        shown = "skill"

    operator_pages = Paginator(plant.operators.order_by("sort_key"), OPERATORS_PER_PAGE)
    machine_pages = Paginator(plant.machines.order_by("sort_key"), MACHINES_PER_PAGE)
    operators = operator_pages.get_page(request.GET.get("page"))
    machines = machine_pages.get_page(request.GET.get("machines"))
    stored = plant.skills.filter(operator__in=list(operators), machine__in=list(machines))
    skills = {(skill.operator_id, skill.machine_id): skill for skill in stored}

    editable = request.user.can_edit
    rows = []
    for operator in operators:
        entries = [
            _entry(shown, operator, machine, skills.get((operator.pk, machine.pk)), editable)
            for machine in machines
        ]
        rows.append((operator, money_as_text(operator.hourly_salary), entries))
    context = {
        "views": views,
        "shown": shown,
        "page": operators,
        "machines": machines,
        "rows": rows,
    }
    return render(request, "records/skills_matrix.html", context)


def _are_ids(words: list[str]) -> bool:
    return bool(words) and all(
        word.isdecimal() and len(word) <= _MOST_DIGITS_IN_ID for word in words
    )


@require_POST
@needs(Role.ENGINEER)
def set_entry(request: Request, plant: Plant) -> HttpResponse:
    """`entry` is field:operator:machine, with no machine for the operator's whole row."""
    field, *ids = request.POST.get("entry", "").split(":")
    is_money = field in MONEY_FIELDS
    if not (is_money or field == "skill") or not _are_ids(ids):
        return JsonResponse({"message": "That entry cannot be read."}, status=400)
    require_role(request.user, Role.MANAGER if is_money else Role.ENGINEER)

    text = request.POST.get("value", "")
    was = request.POST.get("was")
    is_whole_row = len(ids) == 1
    try:
        with transaction.atomic():
            plant.lock()
            operator = get_object_or_404(plant.operators, pk=ids[0])
            now = money_as_text(parse_money(text)) if is_money else text
            if is_whole_row:
                set_for_operator(operator, field, text, was)
            else:
                machine = get_object_or_404(plant.machines, pk=ids[1])
                set_for_machine(operator, machine, field, text, was)
    except forms.ValidationError as error:
        return JsonResponse({"message": f"Not saved for {operator}: {' '.join(error.messages)}"})
    except Conflict as conflict:
        return JsonResponse({"message": f"Not saved. {conflict}", "now": conflict.version})
    message = f"Saved for {operator}."
    return JsonResponse({"saved": True, "reload": is_whole_row, "message": message, "now": now})
