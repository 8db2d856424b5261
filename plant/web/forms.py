"""What the product's forms share."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from typing import Any, cast

from django import forms
from django.forms.renderers import TemplatesSetting
from django.http import HttpRequest, QueryDict

from plant.errors import Conflict, InputError
from plant.solving.budget import LARGEST_SEED, LONGEST_RUN_SECONDS


class Renderer(TemplatesSetting):
    form_template_name = "shared/form.html"
    field_template_name = "shared/field.html"


def posted(request: HttpRequest) -> QueryDict | None:
    """What to bind a form to: nothing, unless it was sent."""
    return request.POST if request.method == "POST" else None


@contextmanager
def refusals_shown_in(form: forms.BaseForm) -> Iterator[None]:
    """Turn a refusal inside the block into an error of the form, and go on after the block."""
    try:
        yield
    except InputError as error:
        advice = ""
        if isinstance(error, Conflict) and error.version:
            # The user has now been told of the other change, so the next save may replace it.
            form.data = {**cast(QueryDict, form.data).dict(), "version": error.version}
            advice = "\nTake over what you want to keep, then save again."
        form.add_error(None, str(error) + advice)
    except forms.ValidationError as error:
        form.add_error(None, error.messages)


def help_for(field: forms.Field) -> str:
    """Its label and help in one line, for a command or the API's schema."""
    label = str(field.label)
    if not label.endswith("?"):
        label += "."
    return f"{label} {field.help_text}".strip()


def count_field(label: str, help_text: str = "", least: int = 1) -> forms.IntegerField:
    return forms.IntegerField(label=label, help_text=help_text, min_value=least, max_value=100_000)


class SettingsForm(forms.Form):
    """A solver's settings for the page, the API and the command. Every field may be left blank.

    Fields that are neither `PROMINENT` nor `SET_ELSEWHERE` on the page fold away under "Advanced".
    """

    PROMINENT: tuple[str, ...] = ()
    SET_ELSEWHERE: tuple[str, ...] = ()

    seconds = forms.FloatField(
        label="Time limit in seconds",
        help_text="Blank: chosen from the size of the plant.",
        min_value=0.01,
        max_value=LONGEST_RUN_SECONDS,
    )
    seed = forms.IntegerField(
        label="Seed",
        help_text="Another seed makes other random choices.",
        min_value=0,
        max_value=LARGEST_SEED,
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for field in self.fields.values():
            field.required = False
        self.order_fields([name for name in self.fields if name not in ("seconds", "seed")])

    def chosen(self) -> dict[str, Any]:
        """The settings that were given; the solver has defaults for the rest."""
        chosen = {}
        for name, value in self.cleaned_data.items():
            # An unticked box is blank, but 0 is a setting, although it equals False.
            if value is False or value in (None, "", []):
                continue
            chosen[name] = value.isoformat(" ") if isinstance(value, datetime) else value
        return chosen

    def prominent(self) -> list[forms.BoundField]:
        return [self[name] for name in self.PROMINENT]

    def advanced(self) -> list[forms.BoundField]:
        return [field for field in self if field.name not in self.PROMINENT + self.SET_ELSEWHERE]

    def advanced_has_errors(self) -> bool:
        return any(field.errors for field in self.advanced())
