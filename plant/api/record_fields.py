"""How the API takes and gives a plant's codes, features, times and versions."""

from datetime import datetime
from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers
from rest_framework.exceptions import ValidationError

from plant.errors import InputError
from plant.models.fields import check_year
from plant.records.conflicts import version_of
from plant.records.feature_values import clean_features
from plant.records.kinds import KINDS
from plant.text import code_key


class CodeField(serializers.CharField):
    """A part, machine or operator of the plant, by its code."""

    def __init__(self, noun: str, **kwargs: Any) -> None:
        self.noun = noun
        super().__init__(**kwargs)

    def run_validation(self, *args: Any) -> Any:
        code = super().run_validation(*args)
        if code is None:
            return None
        records = KINDS[f"{self.noun}s"].records(self.context["view"].plant)
        if record := records.filter(key=code_key(code)).first():
            return record
        raise ValidationError(f"The plant has no {self.noun} '{code}'.")


class FeaturesField(serializers.DictField):
    def to_internal_value(self, data: Any) -> dict[str, Any]:
        try:
            return clean_features(self.context["view"].plant, super().to_internal_value(data))
        except InputError as error:
            raise ValidationError(str(error)) from None


@extend_schema_field(
    {"type": "string", "example": "2027-01-04T06:00", "description": "On the plant's clock."}
)
class WallClockApiField(serializers.DateTimeField):
    def enforce_timezone(self, value: datetime) -> datetime:
        if value.tzinfo:
            raise ValidationError("Give the time on the plant's clock, with no time zone.")
        check_year(value)
        return value


@extend_schema_field({"type": "string", "example": "06:00"})
class TimeOfDayField(serializers.TimeField):
    """OpenAPI's own format for a time would need a time zone."""


class VersionField(serializers.CharField):
    def __init__(self) -> None:
        about = "Send it back with a change, and the change is refused if another came first."
        super().__init__(required=False, help_text=about)

    def get_attribute(self, instance: Any) -> str:
        return version_of(instance)
