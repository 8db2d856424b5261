"""The add-part page's inputs: the part, the rows of its routing, and the threshold."""

from itertools import zip_longest
from typing import Any

from django import forms
from django.http import QueryDict

from cells.families.space import Profile
from plant.data import LARGEST_NUMBER, LONGEST_CODE, STEP_GAP, plans_of
from plant.files.parsing.values import as_text
from plant.models import Machine, Part, Plant, RoutingStep, User
from plant.records.kinds import KINDS
from plant.text import code_key
from plant.web.percentages import PercentField
from plant.web.record_forms import record_form

STEP_COLUMNS = ("machine", "run_minutes", "setup_minutes")
ROWS_AT_FIRST = 4


class StepForm(forms.Form):
    machine = forms.CharField(
        max_length=LONGEST_CODE, error_messages={"required": "Name a machine."}
    )
    run_minutes = forms.FloatField(required=False, min_value=0, max_value=LARGEST_NUMBER)
    setup_minutes = forms.FloatField(required=False, min_value=0, max_value=LARGEST_NUMBER)

    def __init__(self, row: dict[str, str], machines: dict[str, Machine]) -> None:
        super().__init__(row)
        self.machines = machines

    def clean_machine(self) -> Machine:
        code = self.cleaned_data["machine"]
        if code_key(code) not in self.machines:
            raise forms.ValidationError(f"The plant has no machine '{code}'.")
        return self.machines[code_key(code)]


class ThresholdForm(forms.Form):
    threshold = PercentField("Threshold", "For this part only. Blank: the plant's own.")


class ChoiceOfFamilyForm(forms.Form):
    family = forms.IntegerField(required=False)


class NewPart:
    """The page's forms as one: the part, a form for each step, and the threshold."""

    def __init__(self, plant: Plant, user: User, data: QueryDict | None) -> None:
        self.machines = {m.key: m for m in plant.machines.order_by("sort_key")}
        self.form = record_form(KINDS["parts"], user, Part(plant=plant), data)
        self.threshold_form = ThresholdForm(data)
        self.choice_form = ChoiceOfFamilyForm(data)
        columns = [data.getlist(name) if data else [] for name in STEP_COLUMNS]
        self.set_rows([row for row in zip_longest(*columns, fillvalue="") if "".join(row).strip()])

    def set_rows(self, rows: list[Any]) -> None:
        named = (dict(zip(STEP_COLUMNS, row, strict=True)) for row in rows)
        self.steps = [StepForm(row, self.machines) for row in named]

    def copy_routing(self, source: Part) -> None:
        stored: Any = source.routing.select_related("machine").order_by("position", "pk")
        usual = [step[0] for step in next(iter(plans_of(stored).values()), [])]
        values = ([getattr(row, name) for name in STEP_COLUMNS] for row in usual)
        self.set_rows([["" if v is None else as_text(v) for v in row] for row in values])

    def rows(self) -> list[StepForm | None]:
        """The steps, and blank rows to go on in."""
        blanks = [None] * max(1, ROWS_AT_FIRST - len(self.steps))
        return [*self.steps, *blanks]

    def is_valid(self) -> bool:
        # Every form is checked, so that all faults show at once.
        verdicts = [form.is_valid() for form in (self.form, self.threshold_form, *self.steps)]
        return all(verdicts)

    @property
    def threshold(self) -> float | None:
        if not self.threshold_form.is_valid():
            return None
        return self.threshold_form.cleaned_data["threshold"]

    @property
    def chosen_family(self) -> int | None:
        """The id on the button that settled a close call."""
        if not self.choice_form.is_valid():
            return None
        return self.choice_form.cleaned_data["family"]

    def profile(self) -> Profile:
        """Whatever is sound so far. A half-typed machine is passed over."""
        if not self.form.is_bound:
            return Profile({}, [])
        self.is_valid()
        machines = (step.cleaned_data.get("machine") for step in self.steps)
        return Profile(self.form.feature_values(), [m.code for m in machines if m])

    def unknown_machines(self) -> list[str]:
        typed = (step.data["machine"].strip() for step in self.steps)
        return [code for code in typed if code and code_key(code) not in self.machines]

    def routing(self) -> list[RoutingStep]:
        numbered = enumerate(self.steps, start=1)
        return [
            RoutingStep(step=STEP_GAP * number, **step.cleaned_data) for number, step in numbered
        ]
