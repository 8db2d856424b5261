"""The skills matrix: operators by machines, with each entry saved as it is changed."""

from typing import Any

from django import forms
from django.core.paginator import Paginator
from django.db import transaction
from django.http import HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, render
from django.utils.html import format_html, format_html_join
from django.views.decorators.http import require_POST

from plant.accounts.access import Request, needs, require_role
from plant.errors import Conflict
from plant.files.parsing.values import as_text
from plant.models import Machine, Operator, Plant, Role, Skill
from plant.records.editing import delete_record, save_record

ROWS, COLUMNS = 40, 40
STATES = {"": "", "qualified": "✓", "trainable": "T"}
MONEY_SHOWN = {"training_cost": "Training costs", "hourly_salary": "Salaries"}


def _number(value: Any) -> str:
    return "" if value is None else as_text(float(value))


def _state(skill: Skill | None) -> str:
    return "" if skill is None else "qualified" if skill.qualified else "trainable"


def _entry(
    shown: str, operator: Operator, machine: Machine, skill: Skill | None, editable: bool
) -> str:
    """Built here because a template takes too long over 1,600 entries."""
    name, title = f"{shown}:{operator.pk}:{machine.pk}", f"{operator} on {machine}"
    if shown in MONEY_SHOWN:
        if skill is None or (shown == "training_cost" and skill.qualified):
            return ""
        usual = _number(operator.hourly_salary) if shown == "hourly_salary" else ""
        box = '<input name="{}" value="{}" placeholder="{}" inputmode="decimal" aria-label="{}">'
        return format_html(box, name, _number(getattr(skill, shown)), usual, title)
    state = _state(skill)
    if not editable:
        return STATES[state]
    choices = ((value, " selected" * (value == state), sign) for value, sign in STATES.items())
    options = format_html_join("", '<option value="{}"{}>{}</option>', choices)
    return format_html('<select name="{}" aria-label="{}">{}</select>', name, title, options)


@needs(Role.VIEWER)
def matrix(request: Request, plant: Plant) -> HttpResponse:
    views = {"skill": "Skills", **(MONEY_SHOWN if request.user.can_see_money else {})}
    shown = request.GET["show"] if request.GET.get("show") in views else "skill"
    page = Paginator(plant.operators.order_by("sort_key"), ROWS).get_page(request.GET.get("page"))
    machines = Paginator(plant.machines.order_by("sort_key"), COLUMNS).get_page(
        request.GET.get("machines")
    )
    stored = plant.skills.filter(operator__in=list(page), machine__in=list(machines))
    skills, editable = (
        {(skill.operator_id, skill.machine_id): skill for skill in stored},
        request.user.can_edit,
    )
    rows = [
        (
            operator,
            _number(operator.hourly_salary),
            [
                _entry(shown, operator, m, skills.get((operator.pk, m.pk)), editable)
                for m in machines
            ],
        )
        for operator in page
    ]
    context = {"views": views, "shown": shown, "page": page, "machines": machines, "rows": rows}
    return render(request, "records/skills_matrix.html", context)


def _money(text: str) -> Any:
    return forms.DecimalField(required=False, min_value=0).clean(text.strip())


def _check_unchanged(now: str, was: str | None) -> None:
    """`was` is what the entry showed before it was changed."""
    if was is not None and was != now:
        raise Conflict(
            f"Someone has just made it {now or 'blank'}. Enter yours again to replace that.", now
        )


def _set_for_operator(operator: Operator, field: str, text: str, was: str | None) -> None:
    """Set the usual salary, or fill the row's blanks: with a training cost, or as trainable."""
    if field == "hourly_salary":
        _check_unchanged(_number(operator.hourly_salary), was)
        operator.hourly_salary = _money(text)
        save_record(operator)
    elif field == "training_cost":
        for skill in operator.skills.filter(qualified=False, training_cost=None):
            skill.training_cost = _money(text)
            save_record(skill)
    else:
        for machine in operator.plant.machines.exclude(skills__operator=operator):
            save_record(
                Skill(plant=operator.plant, operator=operator, machine=machine, qualified=False)
            )


def _set_for_machine(
    operator: Operator, machine: Machine, field: str, text: str, was: str | None
) -> None:
    stored = operator.skills.filter(machine=machine).first()
    if field in MONEY_SHOWN and not stored:
        raise Conflict("Someone has just removed this skill.")
    skill = stored or Skill(plant=operator.plant, operator=operator, machine=machine)
    _check_unchanged(
        _number(getattr(skill, field)) if field in MONEY_SHOWN else _state(stored), was
    )
    if field in MONEY_SHOWN:
        setattr(skill, field, _money(text))
    else:
        skill.qualified = text == "qualified"
    if field in MONEY_SHOWN or text:
        save_record(skill)
    elif stored:
        delete_record(stored)


@require_POST
@needs(Role.ENGINEER)
def set_entry(request: Request, plant: Plant) -> HttpResponse:
    """`entry` is what:operator:machine, with no machine for the operator's whole row."""
    field, *ids = request.POST.get("entry", "").split(":")
    if (
        field not in ("skill", *MONEY_SHOWN)
        or not ids
        or not all(i.isdecimal() and len(i) < 18 for i in ids)
    ):
        return JsonResponse({"message": "That entry cannot be read."}, status=400)
    require_role(request.user, Role.MANAGER if field in MONEY_SHOWN else Role.ENGINEER)
    text, was = request.POST.get("value", ""), request.POST.get("was")
    try:
        with transaction.atomic():
            plant.lock()
            operator = get_object_or_404(plant.operators, pk=ids[0])
            now = _number(_money(text)) if field in MONEY_SHOWN else text
            if len(ids) == 1:
                _set_for_operator(operator, field, text, was)
            else:
                machine = get_object_or_404(plant.machines, pk=ids[1])
                _set_for_machine(operator, machine, field, text, was)
    except forms.ValidationError as error:
        return JsonResponse({"message": f"Not saved for {operator}: {' '.join(error.messages)}"})
    except Conflict as conflict:
        return JsonResponse({"message": f"Not saved. {conflict}", "now": conflict.version})
    message = f"Saved for {operator}."
    return JsonResponse({"saved": True, "reload": len(ids) == 1, "message": message, "now": now})
