from typing import Any

from django import forms

from cells.formation.settings import METHOD_NAMES
from plant.text import shown
from plant.web.forms import SettingsForm, count_field
from plant.web.group_fields import GroupColumn, GroupsField
from plant.web.percentages import PercentField

QUESTIONS = {
    "efficacy": "Which cells fit the parts best, with few trips outside and few idle machines?",
    "flow": "Which cells keep the most volume inside?",
    "exceptions": "Which cells leave the fewest operations to be done elsewhere?",
    "moves": "Which cells need the fewest trips from one cell to another?",
}
RECOMMEND = "recommend"
# With random arrivals, a queue at 95% load is over three times as long as at this.
COMFORTABLE_LOAD = 0.85
_MACHINE = GroupColumn("Machine", "machines")
_OTHER = GroupColumn("Other machine", "machines")


def _dissimilarity(name: str, who: str, default: str) -> forms.FloatField:
    help_text = f"What a machine that {who} adds to their dissimilarity. Blank: {default}."
    return forms.FloatField(
        label=f"Colouring: {name}", help_text=help_text, min_value=-1000, max_value=1000
    )


def _share(label: str, help_text: str) -> forms.FloatField:
    return forms.FloatField(label=label, help_text=help_text, min_value=0, max_value=1)


class CellsForm(SettingsForm):
    PROMINENT: tuple[str, ...] = ("objective", "cells", "min_machines", "max_machines")
    RULES = ("together", "apart", "pin")
    SET_ELSEWHERE: tuple[str, ...] = (*RULES, "practical")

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
        "Most machines in a cell",
        "Blank: 8, but none for the best fit, a largest share or a recommendation.",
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
    max_share = _share("Largest share of the work in a cell", "From 0 to 1. Blank: no limit.")
    min_share = _share("Smallest share of the work in a cell", "From 0 to 1. Blank: no limit.")
    swap_within_type = forms.BooleanField(
        label="Let steps move to another machine of the same type",
        help_text="This often saves many moves. The routing changes are listed, not made.",
    )
    recommend = forms.BooleanField(
        label="Recommend a layout",
        help_text="Tries several numbers of cells and balances for fewest moves, and picks one.",
    )
    max_load = forms.FloatField(
        label="Most load on a machine that takes work",
        help_text="A share of its hours, up to 1. Blank: 1.",
        min_value=0.01,
        max_value=1,
    )

    def rules(self) -> list[forms.BoundField]:
        return [self[name] for name in self.RULES]

    def has_rules(self) -> bool:
        return any(field.value() for field in self.rules())


class CellsPageForm(CellsForm):
    """The page recommends unless it is asked something else, and then asks for practical sizes.

    It takes shares as percentages.
    """

    PROMINENT = ("objective", "cells", "min_machines", "max_machines", "min_share", "max_share")
    SET_ELSEWHERE = (*CellsForm.SET_ELSEWHERE, "recommend", "swap_within_type")

    objective = forms.ChoiceField(
        label="What do you want to know?",
        choices={RECOMMEND: "Which cells do you recommend, for few moves and even work?"}
        | QUESTIONS,
        initial=RECOMMEND,
        widget=forms.RadioSelect,
    )
    max_share = PercentField("Most work in one cell", "Blank: Cellwright picks it.", least=1)
    min_share = PercentField("Least work in one cell", "Blank: Cellwright picks it.", least=0)
    max_load = PercentField(
        "Most load on a machine that takes work",
        "Queues grow fast near full load. Blank: 85 for a recommendation or with swaps, else 100.",
        least=1,
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["min_machines"].help_text = "Blank: Cellwright picks it."
        self.fields[
            "max_machines"
        ].help_text = "Blank: no limit, or 8 for the last three questions."
        self.fields["min_parts"].help_text = "Blank: up to 10, by the size of the plant."
        # The initial values are an earlier run's settings.
        self.initial = dict(self.initial)
        if self.initial.get("recommend"):
            self.initial["objective"] = RECOMMEND

    def chosen(self) -> dict[str, Any]:
        chosen = self._with_question(super().chosen())
        if chosen.get("recommend") or chosen.get("swap_within_type"):
            chosen.setdefault("max_load", COMFORTABLE_LOAD)
        return chosen

    def _with_question(self, chosen: dict[str, Any]) -> dict[str, Any]:
        if chosen.get("objective", RECOMMEND) != RECOMMEND:
            return chosen | {"practical": True}
        chosen.pop("objective", None)
        # Only the search recommends, so another method is a question of its own.
        if chosen.get("method", "search") != "search" or "every" in self.data:
            return chosen | {"practical": True}
        return chosen | {"recommend": True}


def settings_in_words(settings: dict[str, Any]) -> list[tuple[str, str]]:
    """A stored layout's settings, under the labels and in the units of the page's form."""
    fields = CellsPageForm.base_fields
    rows = []
    for name, value in settings.items():
        field = fields.get(name)
        if isinstance(field, forms.ChoiceField):
            value = dict(field.choices).get(value, value)  # type: ignore[arg-type]
        elif isinstance(field, PercentField):
            value = field.prepare_value(value)
        rows.append((str(field.label) if field else name, shown(value)))
    return rows
