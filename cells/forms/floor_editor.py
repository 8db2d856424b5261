"""What the floor's editors send: JSON with lists of rows, each checked by a form."""

import json
from typing import Any

from django import forms

from cells.floorplan.site import Place
from cells.services.floor_flows import adopted_families
from cells.services.todays_places import HALL_FIELDS, MACHINE_FIELDS, OBSTACLE_FIELDS, Edit
from plant.data import LARGEST_NUMBER, LONGEST_CODE
from plant.errors import Conflict, InputError
from plant.models import Machine, Obstacle, Plant

Row = dict[str, Any]
UNREADABLE = "What the page sent cannot be read. Reload it and try again."


class FlowFilterForm(forms.Form):
    family: forms.Field = forms.ModelChoiceField(None, required=False, empty_label="All")
    part = forms.CharField(max_length=LONGEST_CODE, required=False)

    def __init__(self, plant: Plant, *args: Any) -> None:
        super().__init__(*args)
        self.fields["family"].queryset = adopted_families(plant)  # type: ignore[attr-defined]


class PlaceForm(forms.Form):
    machine = forms.CharField(max_length=LONGEST_CODE)
    copy = forms.IntegerField(min_value=1)
    x = forms.FloatField(min_value=-LARGEST_NUMBER, max_value=LARGEST_NUMBER)
    y = forms.FloatField(min_value=-LARGEST_NUMBER, max_value=LARGEST_NUMBER)
    rotated = forms.BooleanField(required=False)
    held = forms.BooleanField(required=False)


class EditForm(forms.Form):
    """Which record a row is for. One with no id is new."""

    id = forms.IntegerField(required=False)
    version = forms.CharField(required=False)
    removed = forms.BooleanField(required=False)


def cleaned(form: forms.BaseForm, subject: object = "") -> dict[str, Any]:
    if form.is_valid():
        return form.cleaned_data
    faults = [
        f"{form[name].label}: {message}" if name in form.fields else str(message)
        for name, messages in form.errors.items()
        for message in messages
    ]
    raise InputError("\n".join([f"{subject}:", *faults] if subject else faults))


def _lists(body: bytes, *names: str) -> list[list[Row]]:
    try:
        # Numbers stay text, as a form expects them.
        sent = json.loads(body, parse_int=str, parse_float=str)
        return [[dict(row) for row in sent[name]] for name in names]
    except (ValueError, TypeError, KeyError, RecursionError):
        raise InputError(UNREADABLE) from None


def places_sent(body: bytes) -> tuple[list[Place], list[Place]]:
    """All places, and those of them that are held."""
    places = []
    held = []
    for row in _lists(body, "places")[0]:
        values = cleaned(PlaceForm(row), row.get("machine"))
        is_held = values.pop("held")
        places.append(Place(**values))
        if is_held:
            held.append(places[-1])
    return places, held


def _edit(record: Any, fields: tuple[str, ...], row: Row) -> Edit:
    about = cleaned(EditForm(row))
    if about["removed"] and isinstance(record, Obstacle):
        return Edit(record, about["version"], removed=True)
    # The model's own checks run when it is saved, after any that go first have been removed.
    form = forms.Form(row)
    form.fields = forms.fields_for_model(type(record), fields)
    for name, value in cleaned(form, row.get("code") or record).items():
        setattr(record, name, value)
    return Edit(record, about["version"])


def edits_sent(plant: Plant, body: bytes) -> list[Edit]:
    machines, obstacles, halls = _lists(body, "machines", "obstacles", "hall")
    edits = [_edit(Plant.objects.get(pk=plant.pk), HALL_FIELDS, row) for row in halls]
    for model, fields, rows in (
        (Machine, MACHINE_FIELDS, machines),
        (Obstacle, OBSTACLE_FIELDS, obstacles),
    ):
        stored = {record.pk: record for record in model.objects.filter(plant=plant)}
        for row in rows:
            about = cleaned(EditForm(row))
            if about["id"] in stored:
                edits.append(_edit(stored[about["id"]], fields, row))
            elif about["id"] is None and model is Obstacle:
                edits.append(_edit(Obstacle(plant=plant), fields, row))
            elif not about["removed"]:
                raise Conflict(
                    f"Someone has just deleted {row.get('code')}. Nothing of yours was saved. "
                    "Undo your change to it, or reload the page."
                )
    return edits
