"""The entries of the skills matrix as text, and what typing into one changes.

An entry's `field` is 'skill' or one of `MONEY_FIELDS`. `was` is what it showed before the change.
"""

from decimal import Decimal
from typing import Any

from django import forms

from plant.errors import Conflict
from plant.files.parsing.values import as_text
from plant.models import Machine, Operator, Skill
from plant.records.editing import delete_record, save_record

# Each with the title of its tab.
MONEY_FIELDS = {"training_cost": "Training costs", "hourly_salary": "Salaries"}


def money_as_text(amount: Decimal | None) -> str:
    return "" if amount is None else as_text(float(amount))


def parse_money(text: str) -> Any:
    """A Decimal, or None for a blank."""
    return forms.DecimalField(required=False, min_value=0).clean(text.strip())


def state_of(skill: Skill | None) -> str:
    if skill is None:
        return ""
    return "qualified" if skill.qualified else "trainable"


def _check_unchanged(now: str, was: str | None) -> None:
    if was is not None and was != now:
        raise Conflict(
            f"Someone has just made it {now or 'blank'}. Enter yours again to replace that.", now
        )


def set_for_operator(operator: Operator, field: str, text: str, was: str | None) -> None:
    """Set the usual salary, or fill the row's blanks: with a training cost, or as trainable."""
    if field == "hourly_salary":
        _check_unchanged(money_as_text(operator.hourly_salary), was)
        operator.hourly_salary = parse_money(text)
        save_record(operator)
    elif field == "training_cost":
        for skill in operator.skills.filter(qualified=False, training_cost=None):
            skill.training_cost = parse_money(text)
            save_record(skill)
    else:
        for machine in operator.plant.machines.exclude(skills__operator=operator):
            skill = Skill(plant=operator.plant, operator=operator, machine=machine, qualified=False)
            save_record(skill)


def set_for_machine(
    operator: Operator, machine: Machine, field: str, text: str, was: str | None
) -> None:
    stored = operator.skills.filter(machine=machine).first()
    if field in MONEY_FIELDS:
        if stored is None:
            raise Conflict("Someone has just removed this skill.")
        _check_unchanged(money_as_text(getattr(stored, field)), was)
        setattr(stored, field, parse_money(text))
        save_record(stored)
        return

    _check_unchanged(state_of(stored), was)
    if text:
        skill = stored or Skill(plant=operator.plant, operator=operator, machine=machine)
        skill.qualified = text == "qualified"
        save_record(skill)
    elif stored:
        delete_record(stored)
