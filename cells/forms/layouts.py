from typing import Any

from django import forms

from cells.formation.settings import METHOD_NAMES
from plant.web.forms import SettingsForm, count_field
from plant.web.group_fields import GroupColumn, GroupsField

QUESTIONS = {
    "efficacy": "Which cells fit the parts best, with few trips outside and few idle machines?",
    "flow": "Which cells keep the most volume inside?",
    "exceptions": "Which cells leave the fewest operations to be done elsewhere?",
    "moves": "Which cells need the fewest trips from one cell to another?",
}
_MACHINE = GroupColumn("Machine", "machines")
_OTHER = GroupColumn("Other machine", "machines")


def _dissimilarity(name: str, who: str, default: str) -> forms.FloatField:
    help_text = f"What a machine that {who} adds to their dissimilarity. Blank: {default}."
    return forms.FloatField(
        label=f"Colouring: {name}", help_text=help_text, min_value=-1000, max_value=1000
    )


class CellsForm(SettingsForm):
    PROMINENT = ("objective", "cells", "min_machines", "max_machines")
    RULES = ("together", "apart", "pin")
    SET_ELSEWHERE = (*RULES, "practical")

    objective = forms.ChoiceField(
        label="What do you want to know?",
        choices=QUESTIONS,
        initial="efficacy",
        widget=forms.RadioSelect,
    )
    cells = count_field("Number of cells", "Blank: Cellwright picks it.")
    min_machines = count_field(
        "Fewest machines in a cell", "Blank: 1, or up to 4 with practical sizes."
    )
    max_machines = count_field(
        "Most machines in a cell", "Blank: 8, but no limit for the best fit."
    )
    together = GroupsField(
        "Keep together", "Machines that must share a cell.", _MACHINE, _OTHER, open_ended=True
    )
    apart = GroupsField(
        "Keep apart", "Machines that may not share a cell.", _MACHINE, _OTHER, open_ended=True
    )
    pin = GroupsField(
        "Pin to a cell",
        "A machine that cannot move, and its cell's name.",
        _MACHINE,
        GroupColumn("Cell"),
    )
    method = forms.ChoiceField(
        label="Method",
        help_text="Search suits most plants. Exact adds a proof or a bound. The rest follow papers.",
        choices=METHOD_NAMES,
    )
    max_cells = count_field("Most cells", "A limit, where Cellwright picks the number.")
    min_parts = count_field(
        "Fewest parts in a cell", "Blank: 1, or up to 10 with practical sizes.", least=0
    )
    practical = forms.BooleanField(
        label="Practical sizes",
        help_text="Fills the least sizes from the size of the plant, as the page does.",
    )
    usual_routes = forms.BooleanField(
        label="Keep to the usual routes",
        help_text="Otherwise alternative machines and plans are used.",
    )
    copies_together = forms.BooleanField(
        label="Keep copies together",
        help_text="Otherwise a machine's copies may go to several cells.",
    )
    skip_unrouted = forms.BooleanField(
        label="Leave out parts with no steps", help_text="Otherwise they are placed, as voids."
    )
    a = _dissimilarity("a", "one of two parts uses", "1")
    b = _dissimilarity("b", "neither uses", "0")
    c = _dissimilarity("c", "both use", "−1")
    max_partitions = forms.IntegerField(
        label="Colouring: partitions to list", help_text="Blank: 50.", min_value=1, max_value=500
    )

    def rules(self) -> list[forms.BoundField]:
        return [self[name] for name in self.RULES]

    def has_rules(self) -> bool:
        return any(field.value() for field in self.rules())


class CellsPageForm(CellsForm):
    """The page always asks for practical sizes."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["min_machines"].help_text = "Blank: up to 4, by the size of the plant."
        self.fields["min_parts"].help_text = "Blank: up to 10, by the size of the plant."

    def chosen(self) -> dict[str, Any]:
        return super().chosen() | {"practical": True}
