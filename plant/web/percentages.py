"""Pages take shares as percentages. Files, commands and the API give them from 0 to 1."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from django import forms


def as_percentage(share: float) -> str:
    """By moving the point, since 100 * 0.07 is not 7."""
    return f"{Decimal(str(share)).scaleb(2).normalize():f}"


class PercentInput(forms.NumberInput):
    """It is sent as NAME_percent, so that a share sent as NAME keeps its meaning."""

    def get_context(self, name: str, value: Any, attrs: Any) -> dict[str, Any]:
        return super().get_context(f"{name}_percent", value, attrs)

    def value_from_datadict(self, data: Mapping[str, Any], files: Any, name: str) -> Any:
        if f"{name}_percent" in data:
            return data[f"{name}_percent"]
        try:
            return as_percentage(float(data.get(name, "")))
        except ValueError:
            return data.get(name)


class PercentField(forms.FloatField):
    """Its initial and cleaned values are shares. `least` and `most` are percentages."""

    widget = PercentInput

    def __init__(
        self,
        label: str,
        help_text: str,
        least: float = 0,
        most: float = 100,
        required: bool = False,
    ) -> None:
        super().__init__(
            label=f"{label}, in %",
            help_text=help_text,
            min_value=least,
            max_value=most,
            required=required,
        )

    def prepare_value(self, value: Any) -> Any:
        was_typed = isinstance(value, str)
        return value if was_typed or value is None else as_percentage(value)

    def clean(self, value: Any) -> float | None:
        percentage = super().clean(value)
        return None if percentage is None else float(Decimal(str(percentage)).scaleb(-2))
