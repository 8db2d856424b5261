"""Field types and rules that several models share."""

import json
import math
from datetime import UTC, datetime
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models.functions import Cast
from django.utils import timezone

from plant.data import LARGEST_NUMBER, YEARS


def finite(value: float) -> None:
    if not math.isfinite(value):
        raise ValidationError("Enter a number.")


def above_zero(value: float) -> None:
    if value <= 0:
        raise ValidationError("Enter a number above 0.")


SIGNED: list[Any] = [finite, MinValueValidator(-LARGEST_NUMBER), MaxValueValidator(LARGEST_NUMBER)]
NOT_NEGATIVE: list[Any] = [finite, MinValueValidator(0), MaxValueValidator(LARGEST_NUMBER)]
POSITIVE: list[Any] = [finite, above_zero, MaxValueValidator(LARGEST_NUMBER)]
SHARE: list[Any] = [finite, MinValueValidator(0), MaxValueValidator(1)]
OPTIONAL: dict[str, Any] = {"null": True, "blank": True}
OPTIONAL_COUNT: dict[str, Any] = {**OPTIONAL, "validators": NOT_NEGATIVE}
MONEY: dict[str, Any] = {**OPTIONAL_COUNT, "max_digits": 14, "decimal_places": 4}


def check_order(record: models.Model, low: str, high: str, message: str) -> None:
    """Refuse a record whose field `high` is below its field `low`."""
    lower = getattr(record, low)
    upper = getattr(record, high)
    if lower is not None and upper is not None and lower > upper:
        raise ValidationError({high: message})


def check_year(moment: datetime | None) -> None:
    if moment and moment.year not in YEARS:
        raise ValidationError(f"Enter a date from {YEARS[0]} to {YEARS[-1]}.")


class WallClockFormField(forms.DateTimeField):
    widget = forms.DateTimeInput(attrs={"type": "datetime-local"}, format="%Y-%m-%dT%H:%M")

    def to_python(self, value: Any) -> datetime | None:
        # In UTC no time is skipped or repeated, so Django takes whatever the wall clock shows.
        with timezone.override(UTC):
            moment = super().to_python(value)
        check_year(moment)
        return moment.replace(tzinfo=None) if moment else None


class WallClockField(models.Field):
    """A date and time as the plant's clock shows it, so that no time zone setting shifts it."""

    def db_type(self, connection: Any) -> str:
        return "varchar(19)"

    def from_db_value(self, value: str | None, *_: Any) -> datetime | None:
        return self.to_python(value)

    def to_python(self, value: Any) -> datetime | None:
        return datetime.fromisoformat(value) if isinstance(value, str) else value

    def get_prep_value(self, value: Any) -> str | None:
        moment = self.to_python(value)
        return moment.replace(tzinfo=None).isoformat(" ", "seconds") if moment else None

    def validate(self, value: Any, model_instance: Any) -> None:
        super().validate(value, model_instance)
        check_year(value)

    def formfield(self, *args: Any, **kwargs: Any) -> Any:
        return super().formfield(*args, **{"form_class": WallClockFormField, **kwargs})


class OrderedJSONField(models.JSONField):
    """Stored as text, because PostgreSQL's jsonb would sort the keys, and pages go by their order."""

    def db_type(self, connection: Any) -> str:
        return "text"

    def get_transform(self, name: str) -> Any:
        """PostgreSQL can look up a key only in JSON, and not in text."""
        transform: Any = super().get_transform(name)
        return lambda column: transform(Cast(column, models.JSONField()))

    def get_db_prep_value(self, value: Any, connection: Any, prepared: bool = False) -> str:
        return json.dumps(value, cls=self.encoder, allow_nan=False)
