"""The settings of a floor plan, for the page, the command and the API."""

from typing import Any

from django import forms

from plant.data import LARGEST_NUMBER
from plant.web.forms import SettingsForm, count_field

SHORTEST_SIDE = 0.01


def _metres(label: str, help_text: str, least: float) -> forms.FloatField:
    return forms.FloatField(
        label=label, help_text=help_text, min_value=least, max_value=LARGEST_NUMBER
    )


class FloorForm(SettingsForm):
    PROMINENT = ("floor_length", "floor_width", "clearance", "keep_cells")

    keep_cells = forms.BooleanField(
        label="Keep the cells",
        help_text="Each cell is one area, with room to walk around it.",
    )
    floor_length = _metres(
        "Hall's length in metres", "Blank: the plant's, or else one that fits.", SHORTEST_SIDE
    )
    floor_width = _metres(
        "Hall's width in metres", "Blank: the plant's, or else one that fits.", SHORTEST_SIDE
    )
    clearance = _metres("Clearance in metres", "The least gap between two machines.", 0)
    most_moved = count_field(
        "Most machines to move", "The others stay where they are today. Blank: any number.", least=0
    )
    iterations = forms.IntegerField(
        label="Iterations",
        help_text="With time enough, the same number gives the same plan. Blank: until time is up.",
        min_value=1,
        max_value=10**12,
    )

    def show_as_defaults(self, plant_settings: dict[str, Any]) -> None:
        """Blank fields show the values that they stand for."""
        for name, value in plant_settings.items():
            self.fields[name].widget.attrs["placeholder"] = f"{value:g}"
