"""The assumptions of a business case, and the settings of a plain simulation."""

from typing import Any

from django import forms

from cells.business.inputs import MONEY_ASSUMPTIONS, Assumptions
from cells.simulation.solve import FEWEST_REPLICATIONS, MOST_DAYS, MOST_REPLICATIONS, MOST_VARIATION
from plant.data import LARGEST_NUMBER
from plant.models import Plant
from plant.web.forms import SettingsForm
from plant.web.percentages import PercentField, as_percentage

LEAST_SCALE = 0.05
LARGEST_SCALE = 20


def _number(label: str, help_text: str, least: float = 0, most: float = LARGEST_NUMBER) -> Any:
    return forms.FloatField(label=label, help_text=help_text, min_value=least, max_value=most)


def _scale(label: str, help_text: str) -> PercentField:
    return PercentField(label, help_text, round(100 * LEAST_SCALE), 100 * LARGEST_SCALE)


class _SimulatingForm(SettingsForm):
    # A simulation runs for its days, and has no time limit.
    seconds = None  # type: ignore[assignment]

    variation = _number(
        "Variation of times",
        "A step's standard deviation over its mean: 0 is fixed, 1 exponential. Blank: 0.5.",
        most=MOST_VARIATION,
    )


class SimulationForm(_SimulatingForm):
    days = _number("Days", "Measured after a warm-up. Blank: chosen.", least=0.01, most=MOST_DAYS)
    replications = forms.IntegerField(
        label="Replications",
        help_text="More give narrower intervals. Blank: chosen.",
        min_value=FEWEST_REPLICATIONS,
        max_value=MOST_REPLICATIONS,
    )
    pool_types = forms.BooleanField(
        label="Pool types", help_text="A lot takes any free machine of its machine's type."
    )
    today = forms.BooleanField(
        label="As it is today", help_text="Leave out the adopted layout and staffing plan."
    )


class CaseForm(_SimulatingForm):
    """Without `with_money` it has no field for money."""

    PROMINENT = ("setup_cut", "lot_scale", "demand_scale", "pool_today", "keep_people")

    setup_cut = _number(
        "Setup time saved in cells",
        "From 0 to 1, besides the saving within a family. 0.2 makes every setup 20% shorter.",
        most=1,
    )
    lot_scale = _number(
        "Lot size in cells",
        "As a multiple of today's. 0.5 halves the lots.",
        LEAST_SCALE,
        LARGEST_SCALE,
    )
    demand_scale = _number(
        "Demand", "As a multiple of the plant's, with or without cells.", LEAST_SCALE, LARGEST_SCALE
    )
    pool_today = forms.BooleanField(
        label="Like machines share a queue today",
        help_text="A lot takes any free machine of its type. In cells, only those of its cell.",
    )
    keep_people = forms.BooleanField(
        label="Keep today's people",
        help_text="Leaves out the adopted staffing plan. Everyone may work in any cell.",
    )
    move_cost = _number("Cost of moving a machine", "For machines that have none of their own.")
    other_cost = _number("Other one-time costs", "Such as fixtures, or output lost in the move.")
    unit_cost = _number("Cost of a piece", "For parts that have none of their own.")
    cost_per_metre = _number("Cost of moving a lot one metre", "Blank: the plant's.")
    holding_rate = _number(
        "Holding rate",
        "A year's cost of stock, from 0 to 1 of its value. Blank: the plant's.",
        most=1,
    )
    payback_years = _number(
        "Longest payback in years", "A change that takes longer is not worth it.", 0.01, 100
    )

    def __init__(self, *args: Any, with_money: bool = True, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not with_money:
            for name in MONEY_ASSUMPTIONS:
                del self.fields[name]


class CasePageForm(CaseForm):
    """The page takes shares and multiples as percentages."""

    setup_cut = PercentField(
        "Setup time saved in cells", "Of every setup, besides the saving within a family."
    )
    lot_scale = _scale("Lot size in cells", "Of today's: 50 halves the lots.")
    demand_scale = _scale("Demand", "Of the plant's, with or without cells: 120 is a fifth more.")
    holding_rate = PercentField(
        "Holding rate", "A year's cost of stock, against its value. Blank: the plant's."
    )

    def money(self) -> list[forms.BoundField]:
        return [field for field in self if field.name in MONEY_ASSUMPTIONS]

    def advanced(self) -> list[forms.BoundField]:
        return [field for field in super().advanced() if field.name not in MONEY_ASSUMPTIONS]

    def show_defaults(self, plant: Plant) -> None:
        """Blank fields show the values that they stand for."""
        own = {"cost_per_metre": plant.cost_per_metre, "holding_rate": plant.holding_rate}
        for name, value in (vars(Assumptions()) | own).items():
            field = self.fields.get(name)
            if value is None or not isinstance(field, forms.FloatField):
                continue
            is_percent = isinstance(field, PercentField)
            shown = as_percentage(value) if is_percent else f"{float(value):g}"
            field.widget.attrs["placeholder"] = shown
