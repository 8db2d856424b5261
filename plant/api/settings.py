"""A solver's settings form, as the API checks it and as the schema describes it."""

from collections.abc import Mapping
from functools import cache
from typing import Any

from django import forms
from drf_spectacular.utils import inline_serializer
from rest_framework import exceptions, serializers

from plant.errors import InputError
from plant.web.forms import SettingsForm, help_for
from plant.web.group_fields import GroupsField


def _serializer_field(field: Any) -> serializers.Field:
    """The API's counterpart of a form's field."""
    about: dict[str, Any] = {"required": False, "help_text": help_for(field)}
    limits: dict[str, Any] = {
        name: getattr(field, name, None) for name in ("min_value", "max_value")
    }
    match field:
        case forms.BooleanField():
            return serializers.BooleanField(**about)
        case forms.ChoiceField():
            values = [value for value, _ in field.widget.choices if value]
            return serializers.ChoiceField(values, **about)
        case forms.FloatField() | forms.DecimalField():
            return serializers.FloatField(**about, **limits)
        case forms.IntegerField():
            return serializers.IntegerField(**about, **limits)
        case GroupsField():
            group = serializers.ListField(child=serializers.CharField())
            return serializers.ListField(child=group, **about)
        case forms.CharField() | forms.DateTimeField():
            return serializers.CharField(**about)
    return serializers.ListField(**about)


@cache
def settings_serializer(form_class: type[SettingsForm]) -> serializers.Serializer:
    fields = {name: _serializer_field(field) for name, field in form_class.base_fields.items()}
    return inline_serializer(form_class.__name__.replace("Form", "Settings"), fields)


def checked_settings(form_class: type[SettingsForm], given: Any) -> dict[str, Any]:
    if not isinstance(given, Mapping):
        raise InputError("The settings must be a JSON object.")
    errors: dict[str, Any] = {}
    for name, value in given.items():
        if name not in form_class.base_fields:
            errors[name] = ["There is no such setting."]
        elif value is not None:
            # A form expects text, and would stumble over other JSON.
            try:
                settings_serializer(form_class).fields[name].run_validation(value)
            except exceptions.ValidationError as error:
                errors[name] = error.detail
    form = form_class({name: value for name, value in given.items() if name not in errors})
    errors |= {name: list(faults) for name, faults in form.errors.items()}
    if errors:
        raise exceptions.ValidationError(errors)
    return form.chosen()
