from typing import Any

from django import forms

from plant.data import LARGEST_NUMBER, LONGEST_TEXT
from plant.files.decoding.sources import SUFFIXES
from plant.files.options import CHOICES
from plant.models import Plant
from plant.models.fields import WallClockFormField, above_zero
from plant.models.plants import known_time_zone
from plant.text import tidy
from plant.web.forms import SettingsForm
from plant.web.record_fields import SuggestingInput
from plant.web.record_forms import CodeField
from scheduling.services.marks_file.importing import SKIP_HELP

# They all go into the page. Any other order's code can still be typed.
MOST_ORDERS_SUGGESTED = 2000


class ScheduleForm(SettingsForm):
    PROMINENT: tuple[str, ...] = ("objective", "start")
    SET_ELSEWHERE = ("replan", "time_zone", "operators")

    objective = forms.ChoiceField(
        label="What matters most?",
        choices={
            "makespan": "Finishing everything as soon as possible",
            "tardiness": "Keeping the due dates, by priority",
        },
        widget=forms.RadioSelect,
    )
    start = WallClockFormField(
        label="Start", help_text="On the plant's clock. Blank: now, or the first release."
    )
    replan = forms.BooleanField(
        label="Replan", help_text="Start from the stored plant's published schedule."
    )
    method = forms.ChoiceField(
        label="Method",
        help_text="Auto is best. The next three stop after that stage of the paper. Exact tries for a proof.",
        choices={
            "auto": "Auto",
            "bottleneck": "Shifting bottleneck",
            "tabu": "Tabu search",
            "kangaroo": "Kangaroo",
            "exact": "Exact",
        },
    )
    setup_saving = forms.FloatField(
        label="Setup saved within a family",
        help_text="From 0 to 1. Blank: the plant's setting.",
        min_value=0,
        max_value=1,
    )
    transfer_minutes = forms.FloatField(
        label="Minutes between cells",
        help_text="Blank: the plant's setting.",
        min_value=0,
        max_value=1e6,
    )
    time_zone = forms.CharField(
        label="Time zone",
        help_text="Blank: the plant's, or UTC for a file.",
        validators=[known_time_zone],
    )
    iterations = forms.IntegerField(
        label="Iteration limit",
        help_text="With one, and time enough, the same seed gives the same schedule.",
        min_value=1,
        max_value=10**12,
    )
    operators = forms.BooleanField(
        label="Schedule people too",
        help_text="Work then waits for someone who is qualified and at work. "
        "The adopted staffing plan counts, or else today's skills.",
    )

    def chosen(self) -> dict[str, Any]:
        """A replan inherits `operators`, so an outright no must be passed on."""
        refused = {"operators": False} if self.data.get("operators") is False else {}
        return super().chosen() | refused


class PeopleScheduleForm(ScheduleForm):
    """For the page of a plant that has skills."""

    PROMINENT = ("objective", "start", "operators")

    def chosen(self) -> dict[str, Any]:
        return {"operators": False} | super().chosen()


class QuoteForm(forms.Form):
    quantity = forms.FloatField(validators=[above_zero], max_value=LARGEST_NUMBER)

    def __init__(self, plant: Plant, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["part"] = CodeField(plant, "part")


class MomentForm(forms.Form):
    at = WallClockFormField(label="When", required=False)


class MarkForm(MomentForm):
    pieces = forms.FloatField(
        label="Pieces done so far", required=False, min_value=0, max_value=LARGEST_NUMBER
    )

    def __init__(self, plant: Plant, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        # The form to pin a step is on the same page, and has a machine too.
        self.auto_id = "mark_%s"
        self.fields["machine"] = CodeField(
            plant, "machine", label="Machine used", required=False, help_text="Blank: as above."
        )


class AddStepForm(forms.Form):
    operation = forms.CharField(initial="Rework", required=False, max_length=LONGEST_TEXT)
    run_minutes = forms.FloatField(
        label="Minutes a piece", required=False, min_value=0, max_value=LARGEST_NUMBER
    )
    setup_minutes = forms.FloatField(
        label="Setup minutes",
        required=False,
        min_value=0,
        max_value=LARGEST_NUMBER,
        help_text="To rework only a few pieces, give all their time here.",
    )

    def __init__(self, plant: Plant, steps: list[float], *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        places = {0: "First"} | {tidy(step): f"After step {tidy(step)}" for step in steps}
        self.fields["after"] = forms.TypedChoiceField(
            label="Where", choices=list(places.items()), coerce=float
        )
        self.fields["machine"] = CodeField(plant, "machine")
        self.order_fields(["operation", "after", "machine"])


class OrderForm(forms.Form):
    def __init__(self, plant: Plant, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["order"] = CodeField(plant, "order")
        codes = plant.orders.values_list("code", flat=True)[:MOST_ORDERS_SUGGESTED]
        self.fields["order"].widget = SuggestingInput(list(codes))


class MarksFileForm(forms.Form):
    file = forms.FileField(
        label="CSV or Excel file", widget=forms.FileInput(attrs={"accept": ",".join(SUFFIXES)})
    )
    skip_unknown_orders = forms.BooleanField(required=False, help_text=SKIP_HELP)
    date_order = forms.ChoiceField(
        label="Dates", required=False, choices={"": "As the file shows"} | CHOICES["date_order"]
    )
    decimal = forms.ChoiceField(
        label="Decimal mark", required=False, choices={"": "As the file shows"} | CHOICES["decimal"]
    )
    encoding = forms.CharField(
        required=False, help_text="Such as cp1250. Blank: as the file shows."
    )


class PinForm(forms.Form):
    machine = forms.ChoiceField()
    start = WallClockFormField(
        label="And to this time", required=False, help_text="Blank: at whatever time suits."
    )

    def __init__(self, machines: list[str], *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["machine"] = forms.ChoiceField(
            label="Pin to", choices=[(code, code) for code in machines]
        )
