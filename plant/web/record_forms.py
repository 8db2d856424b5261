"""Forms for a plant's records."""

from typing import Any

from django import forms
from django.urls import reverse
from django.utils.html import format_html
from django.utils.safestring import SafeString

from plant import models
from plant.data import LARGEST_NUMBER, LONGEST_TEXT, REFERENCES, FeatureKind, FeatureValue
from plant.models import Plant, PlantRecord, User
from plant.models.plants import time_zones
from plant.records.conflicts import version_of
from plant.records.kinds import KINDS, RecordKind
from plant.text import code_key, tidy

YES_NO_BLANK = [("unknown", ""), ("true", "Yes"), ("false", "No")]


class SuggestingInput(forms.TextInput):
    """A text box with a list of suggestions, which htmx fills if `attrs` tell it how."""

    def __init__(self, suggestions: list[str] | None = None, attrs: Any = None) -> None:
        super().__init__({"autocomplete": "off", **(attrs or {})})
        self.suggestions = suggestions or []

    def render(self, name: str, value: Any, attrs: Any = None, renderer: Any = None) -> SafeString:
        list_id = f"{(attrs or {}).get('id', name)}_suggestions"
        box = super().render(name, value, {**(attrs or {}), "list": list_id}, renderer)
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
        if not (code := str(value or "").strip().replace("\0", "")):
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


class VersionedForm(forms.ModelForm):
    """It carries the version that its record had when the form was opened."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.instance.pk:
            self.fields["version"] = forms.CharField(widget=forms.HiddenInput, required=False)
            self.initial["version"] = version_of(self.instance)

    @property
    def seen(self) -> str | None:
        return self.cleaned_data.get("version")


class RecordForm(VersionedForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name, field in self.fields.items():
            if name in REFERENCES:
                said = {
                    "label": field.label,
                    "required": field.required,
                    "help_text": field.help_text,
                }
                self.fields[name] = CodeField(self.instance.plant, name, **said)
                self.initial[name] = kwargs.get("initial", {}).get(name) or getattr(
                    self.instance, name, None
                )
            elif isinstance(field, forms.TimeField):
                field.widget = forms.TimeInput({"type": "time"}, "%H:%M")
            elif isinstance(field, forms.NullBooleanField):
                field.widget.choices = YES_NO_BLANK
            elif isinstance(field.widget, forms.NumberInput):
                field.widget = TidyNumberInput(field.widget.attrs)


class PartForm(RecordForm):
    """A part, with one field for each of the plant's features."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.features = {f"feature_{f.pk}": f for f in self.instance.plant.features.order_by("pk")}
        for name, feature in self.features.items():
            self.fields[name] = _feature_field(feature)
            self.initial[name] = self.instance.features.get(feature.code)

    def own_fields(self) -> list[forms.BoundField]:
        return [field for field in self if field.name not in self.features]

    def feature_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in self.features]

    def feature_values(self) -> dict[str, FeatureValue]:
        given = {f.code: self.cleaned_data.get(name) for name, f in self.features.items()}
        return {name: value for name, value in given.items() if value is not None and value != ""}

    def clean(self) -> None:
        self.instance.features = self.feature_values()


def _feature_field(feature: models.Feature) -> forms.Field:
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


def record_form(
    kind: RecordKind, user: User, record: PlantRecord, data: Any, without: str = "", **options: Any
) -> Any:
    fields = [name for name in kind.fields(user) if name not in ("features", without)]
    base = PartForm if isinstance(record, models.Part) else RecordForm
    form_class = forms.modelform_factory(kind.model, form=base, fields=fields)
    return form_class(data, instance=record, **options)


class PlantForm(VersionedForm):
    class Meta:
        model = Plant
        fields = Plant.SETTINGS
        widgets = {
            "time_zone": SuggestingInput(time_zones()),
            "setup_saving": TidyNumberInput,
            "transfer_minutes": TidyNumberInput,
        }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name in Plant.SETTINGS[1:]:
            self.fields[name].required = False

    def clean(self) -> dict[str, Any]:
        """A blank setting keeps its value."""
        return {
            k: getattr(self.instance, k) if v is None or (k, v) == ("time_zone", "") else v
            for k, v in self.cleaned_data.items()
        }
