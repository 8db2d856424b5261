from typing import Any

from django import forms

from cells.models import Grouping
from plant.web.forms import SettingsForm, count_field
from plant.web.percentages import PercentField

THRESHOLD_HELP = "How similar a new part must be to join. Blank: from the data."


class FamiliesForm(SettingsForm):
    PROMINENT = ("on", "families")

    on = forms.ChoiceField(
        label="Compare parts by",
        choices={
            "": "Whatever is known of them",
            "routing": "Their routing",
            "features": "Their features",
            "both": "Routing and features",
        },
    )
    families = count_field("Number of families", "Blank: Cellwright picks it.")
    method = forms.ChoiceField(
        label="Method",
        help_text="C-means forms families around typical parts; the closure joins chains of likes.",
        choices={"c-means": "Fuzzy c-means", "closure": "Max-min closure"},
    )
    alpha = forms.FloatField(
        label="Similarity level α",
        help_text="Where the closure is cut. With c-means it gives the number of families.",
        min_value=0,
        max_value=1,
    )
    fuzziness = forms.FloatField(
        label="Fuzziness m",
        help_text="Just above 1 is crisp; 2 is the textbook's. Blank: Cellwright picks it.",
        min_value=1.01,
        max_value=10,
    )
    tolerance = forms.FloatField(
        label="Tolerance ε",
        help_text="C-means ends when no membership changes by more. Blank: 0.001.",
        min_value=1e-12,
        max_value=0.5,
    )
    threshold = forms.FloatField(
        label="Threshold", help_text=THRESHOLD_HELP, min_value=0, max_value=1
    )

    def clean(self) -> None:
        if self.cleaned_data.get("alpha") is not None and self.cleaned_data.get("families"):
            self.add_error("alpha", "α gives the number of families, so give only one of the two.")


class FamiliesPageForm(FamiliesForm):
    threshold = PercentField("Threshold", THRESHOLD_HELP)


class GroupingThresholdForm(forms.Form):
    threshold = PercentField("Threshold", "A higher one opens new families sooner.", required=True)


class MoveForm(forms.Form):
    def __init__(self, grouping: Grouping, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["family"] = forms.ModelChoiceField(grouping.families.all(), empty_label=None)
