"""A setting that is a list of groups of codes: rows of boxes on a page, lists in JSON and commands."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations, zip_longest
from typing import Any

from django import forms
from django.http import QueryDict

from plant.data import LONGEST_CODE


@dataclass(frozen=True)
class GroupColumn:
    title: str
    # The id of a datalist on the page.
    suggestions: str = ""


class GroupsInput(forms.Widget):
    template_name = "shared/groups_input.html"
    use_fieldset = True

    def __init__(self, title: str, columns: tuple[GroupColumn, ...]) -> None:
        super().__init__()
        self.title = title
        self.columns = columns

    def value_from_datadict(self, data: Mapping[str, Any], files: Any, name: str) -> Any:
        if not isinstance(data, QueryDict):
            return data.get(name)
        typed = (data.getlist(f"{name}_{column}") for column in range(len(self.columns)))
        return [list(row) for row in zip_longest(*typed, fillvalue="") if "".join(row).strip()]

    def get_context(self, name: str, value: Any, attrs: Any) -> dict[str, Any]:
        width = len(self.columns)
        rows: list[tuple[str, ...]] = []
        for group in value or []:
            # A group that is longer than a row is shown as each of its pairs.
            rows.extend(combinations(group, width))
        blank_row = ("",) * width
        rows.append(blank_row)
        shown = [list(zip(row, self.columns, strict=True)) for row in rows]
        return {"widget": {"name": name, "title": self.title, "rows": shown}}


class GroupsField(forms.Field):
    """With `open_ended`, a group may be longer than the page's row."""

    def __init__(
        self, label: str, help_text: str, *columns: GroupColumn, open_ended: bool = False
    ) -> None:
        super().__init__(label=label, help_text=help_text, widget=GroupsInput(label, columns))
        self.width = len(columns)
        self.open_ended = open_ended
        self.command_options = {
            "action": "append",
            "nargs": "+" if open_ended else self.width,
            "metavar": "CODE",
        }

    def to_python(self, value: Any) -> list[list[str]]:
        groups = value or []
        if not (isinstance(groups, list) and all(self._is_sound(group) for group in groups)):
            names = " and ".join(column.title.lower() for column in self.widget.columns)
            raise forms.ValidationError(f"Each entry needs: {names}.")
        return [[code.strip() for code in group] for group in groups]

    def _is_sound(self, group: Any) -> bool:
        if not isinstance(group, list) or not all(isinstance(code, str) for code in group):
            return False
        if len(group) < self.width:
            return False
        if len(group) > self.width and not self.open_ended:
            return False
        return all(0 < len(code.strip()) <= LONGEST_CODE and "\0" not in code for code in group)
