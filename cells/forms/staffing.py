"""The settings of a staffing plan, for the page, the command and the API."""

from collections.abc import Mapping
from typing import Any

from django import forms
from django.http import QueryDict

from plant.data import LARGEST_NUMBER
from plant.web.forms import SettingsForm, count_field
from plant.web.group_fields import GroupColumn, GroupsField
from plant.web.percentages import PercentField

LARGEST_WEIGHT = 1e6
LEAST_DEMAND_SCALE = 0.01
LARGEST_DEMAND_SCALE = 100
WEIGHTS_ADVICE = "Give two numbers, such as 0.9 0.1: not negative, and not both 0."


class WeightsInput(forms.TextInput):
    """One box, with a space between the weights. The command and the API give a list instead."""

    def value_from_datadict(self, data: Mapping[str, Any], files: Any, name: str) -> Any:
        return data.get(name, "").split() if isinstance(data, QueryDict) else data.get(name)

    def format_value(self, value: Any) -> str:
        return " ".join(map(str, value or []))


class WeightsField(forms.Field):
    widget = WeightsInput
    command_options = {"nargs": 2, "metavar": ("A", "B")}

    def to_python(self, value: Any) -> list[float]:
        if not value:
            return []
        if not isinstance(value, list) or len(value) != 2:
            raise forms.ValidationError(WEIGHTS_ADVICE)
        try:
            weights = [float(str(weight).replace(",", ".")) for weight in value]
        except ValueError:
            raise forms.ValidationError(WEIGHTS_ADVICE) from None
        in_range = all(0 <= weight <= LARGEST_WEIGHT for weight in weights)
        if not in_range or not any(weights):
            raise forms.ValidationError(WEIGHTS_ADVICE)
        return weights


class StaffingForm(SettingsForm):
    keep_layout = forms.BooleanField(
        label="Keep the layout",
        help_text=(
            "Staff the adopted layout, or today's, instead of designing cells. "
            "With contract pay and no cells, the whole shop is one pool."
        ),
    )
    no_releases = forms.BooleanField(
        label="Release nobody", help_text="Everyone on the staff stays."
    )
    two_per_machine = forms.BooleanField(
        label="Two people for each machine", help_text="So that no machine stops when one is away."
    )
    training_budget = forms.FloatField(
        label="Training budget", help_text="Blank: no cap.", min_value=0, max_value=LARGEST_NUMBER
    )
    keep = GroupsField(
        "Keep these people", "", GroupColumn("Operator", "operators"), open_ended=True
    )
    pay = forms.ChoiceField(
        label="Pay",
        help_text=(
            "A contract is paid whether its hours are used or not. "
            "The paper pays each operator for all of a machine's hours, with no limit on theirs."
        ),
        choices={
            "shared": "Shared: for the hours worked",
            "full": "Full: as in the paper",
            "contract": "Contract: for the hours agreed, and overtime",
        },
    )
    demand_scale = forms.FloatField(
        label="Demand scale",
        help_text="1.2 plans for 20% more of every part. Blank: 1.",
        min_value=LEAST_DEMAND_SCALE,
        max_value=LARGEST_DEMAND_SCALE,
    )
    min_hired = count_field("Fewest people to employ", "Blank: no minimum.", least=0)
    model = forms.ChoiceField(
        label="Redesign: what makes cells good",
        help_text="Trips is the paper's model 2, and distance its model 1.",
        choices={"trips": "Few trips between cells", "distance": "Near to the k-means centres"},
    )
    weights = WeightsField(
        label="Redesign: weights",
        help_text="On cost, and on cells. Blank is 1 1: a trip weighs 1 in money.",
    )
    inside_cost = forms.FloatField(
        label="Redesign: a trip inside a cell",
        help_text="What it counts, from 0 to 1, against a trip between cells. Blank: 0.",
        min_value=0,
        max_value=1,
    )
    cells = count_field("Redesign: number of cells", "Blank: as few as will do.")
    min_machines = count_field("Redesign: fewest machines in a cell", "Blank: 1.")
    max_machines = count_field("Redesign: most machines in a cell", "Blank: 8.")


class StaffingPageForm(StaffingForm):
    """The page starts from contract pay, and keeps the layout unless a redesign is asked for."""

    PROMINENT = (
        "no_releases",
        "two_per_machine",
        "redesign",
        "demand_scale",
        "training_budget",
        "keep",
    )
    SET_ELSEWHERE = ("keep_layout",)

    redesign = forms.BooleanField(
        label="Redesign the cells too",
        help_text="Moves machines where that saves more than it costs.",
    )
    demand_scale = PercentField(
        "Demand to plan for",
        "Over 100 leaves hours to spare, so that lots wait less for people. Blank: 100.",
        least=round(100 * LEAST_DEMAND_SCALE),
        most=100 * LARGEST_DEMAND_SCALE,
    )
    inside_cost = PercentField(
        "Redesign: a trip inside a cell", "What it counts against a trip between cells. Blank: 0."
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        repeats_a_run = bool(self.initial.keys() - {"keep_layout", "redesign"})
        if not repeats_a_run:
            # By contract, a plant with no cells is staffed as one pool.
            self.initial = {"pay": "contract", "redesign": False}

    def chosen(self) -> dict[str, Any]:
        chosen = super().chosen()
        chosen["keep_layout"] = not chosen.pop("redesign", False)
        return chosen
