"""Forms for a plant's records."""

from typing import Any

from django import forms

from plant.data import REFERENCES, FeatureValue
from plant.errors import InputError
from plant.models import Part, Plant, PlantRecord, User
from plant.models.history import acting_user
from plant.models.plants import time_zones
from plant.records.conflicts import version_of
from plant.records.kinds import RecordKind
from plant.storage.new_plants import check_name_is_free
from plant.web.percentages import PercentField
from plant.web.record_fields import (
    YES_NO_BLANK,
    CodeField,
    SuggestingInput,
    TidyNumberInput,
    feature_field,
)


def _choose_widget(field: forms.Field) -> None:
    if isinstance(field, PercentField):
        return
    if isinstance(field, forms.TimeField):
        field.widget = forms.TimeInput({"type": "time"}, "%H:%M")
    elif isinstance(field, forms.NullBooleanField):
        field.widget.choices = YES_NO_BLANK
    elif isinstance(field.widget, forms.NumberInput):
        field.widget = TidyNumberInput(field.widget.attrs)
    elif isinstance(field.widget, forms.Textarea):
        field.widget = forms.TextInput()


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
    """Any record, with the records that it names typed in by their codes."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        prefilled = kwargs.get("initial", {})
        for name, field in self.fields.items():
            if name in REFERENCES:
                self.fields[name] = CodeField(
                    self.instance.plant,
                    name,
                    label=field.label,
                    required=field.required,
                    help_text=field.help_text,
                )
                self.initial[name] = prefilled.get(name) or getattr(self.instance, name, None)
            else:
                _choose_widget(field)


class PartForm(RecordForm):
    """A part, with one field for each of the plant's features."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        features = self.instance.plant.features.order_by("pk")
        self.features = {f"feature_{feature.pk}": feature for feature in features}
        for name, feature in self.features.items():
            self.fields[name] = feature_field(feature)
            self.initial[name] = self.instance.features.get(feature.code)

    def own_fields(self) -> list[forms.BoundField]:
        return [field for field in self if field.name not in self.features]

    def feature_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in self.features]

    def feature_values(self) -> dict[str, FeatureValue]:
        values = {}
        for name, feature in self.features.items():
            value = self.cleaned_data.get(name)
            if value is not None and value != "":
                values[feature.code] = value
        return values

    def clean(self) -> None:
        self.instance.features = self.feature_values()


def record_form(
    kind: RecordKind, user: User, record: PlantRecord, data: Any, without: str = "", **options: Any
) -> Any:
    """The form for one record, with the fields that this user may see, less `without`."""
    fields = [name for name in kind.fields(user) if name not in ("features", without)]
    base = PartForm if isinstance(record, Part) else RecordForm
    form_class = forms.modelform_factory(kind.model, form=base, fields=fields)
    return form_class(data, instance=record, **options)


class PlantForm(VersionedForm):
    """A plant's name and settings, without money for those who may not see it."""

    setup_saving = PercentField(
        "Setup saved within a family", "How much shorter a setup is after a job of the same family."
    )
    holding_rate = PercentField("Holding rate", "A year's cost of stock, against its value.")

    class Meta:
        model = Plant
        fields = Plant.SETTINGS
        widgets = {"time_zone": SuggestingInput(time_zones())}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        user = acting_user()
        if not (user and user.can_see_money):
            for name in Plant.MONEY_FIELDS:
                del self.fields[name]
        for name, field in self.fields.items():
            field.required = name == "name"
            _choose_widget(field)

    def clean_name(self) -> str:
        name = self.cleaned_data["name"]
        try:
            check_name_is_free(name, self.instance)
        except InputError as error:
            raise forms.ValidationError(str(error)) from None
        return name

    def clean(self) -> dict[str, Any]:
        """A setting that needs a value keeps the one it has when it is left blank."""
        values = dict(self.cleaned_data)
        for field in Plant._meta.fields:
            if field.name in values and values[field.name] in (None, "") and not field.blank:
                values[field.name] = getattr(self.instance, field.name)
        return values
