"""Fields and widgets for a plant's codes, numbers and features."""

from typing import Any

from django import forms
from django.urls import reverse
from django.utils.html import format_html
from django.utils.safestring import SafeString

from plant.data import LARGEST_NUMBER, LONGEST_TEXT, FeatureKind
from plant.models import Feature, Plant
from plant.records.kinds import KINDS
from plant.text import code_key, tidy

YES_NO_BLANK = [("unknown", ""), ("true", "Yes"), ("false", "No")]


class SuggestingInput(forms.TextInput):
    """A text box with a list of suggestions, which htmx fills if `attrs` tell it how."""

    def __init__(self, suggestions: list[str] | None = None, attrs: Any = None) -> None:
        super().__init__({"autocomplete": "off", **(attrs or {})})
        self.suggestions = suggestions or []

    def render(self, name: str, value: Any, attrs: Any = None, renderer: Any = None) -> SafeString:
        attrs = attrs or {}
        list_id = f"{attrs.get('id', name)}_suggestions"
        box = super().render(name, value, {**attrs, "list": list_id}, renderer)
        options = renderer.render("shared/options.html", {"options": self.suggestions})
        return format_html('{}<datalist id="{}">{}</datalist>', box, list_id, SafeString(options))


class CodeField(forms.ModelChoiceField):
    """A part, machine or operator by its code: a plant has too many for a drop-down list."""

    def __init__(self, plant: Plant, noun: str, **kwargs: Any) -> None:
        self.noun = noun
        suggest = {
            "hx-get": reverse("suggest", args=[plant.pk, f"{noun}s"]),
            "hx-trigger": "input changed delay:150ms, focus once",
            "hx-target": "next datalist",
            "hx-swap": "innerHTML",
            "hx-include": "this",
            "hx-sync": "this:queue last",
        }
        records = KINDS[f"{noun}s"].records(plant)
        super().__init__(records, widget=SuggestingInput(attrs=suggest), **kwargs)

    def prepare_value(self, value: Any) -> Any:
        return value if isinstance(value, str) or value is None else str(value)

    def to_python(self, value: Any) -> Any:
        code = str(value or "").strip().replace("\0", "")
        if not code:
            return None
        assert self.queryset is not None
        if record := self.queryset.filter(key=code_key(code)).first():
            return record
        raise forms.ValidationError(f"The plant has no {self.noun} '{code}'.")


class TidyNumberInput(forms.NumberInput):
    def format_value(self, value: Any) -> str | None:
        if value is not None and not isinstance(value, str):
            value = tidy(float(value))
        return super().format_value(value)


def feature_field(feature: Feature) -> forms.Field:
    common: dict[str, Any] = {"label": feature.label, "required": False}
    if feature.kind == FeatureKind.NUMBER:
        limits: dict[str, Any] = {"min_value": -LARGEST_NUMBER, "max_value": LARGEST_NUMBER}
        return forms.FloatField(**common, **limits, widget=TidyNumberInput({"step": "any"}))
    if feature.kind == FeatureKind.YES_NO:
        widget = forms.NullBooleanSelect()
        widget.choices = YES_NO_BLANK
        return forms.NullBooleanField(**common, widget=widget)
    suggest = {
        "hx-get": reverse("suggest-category", args=[feature.plant_id, feature.pk]),
        "hx-trigger": "focus once",
        "hx-target": "next datalist",
        "hx-swap": "innerHTML",
        "hx-params": "none",
    }
    return forms.CharField(**common, max_length=LONGEST_TEXT, widget=SuggestingInput(attrs=suggest))
