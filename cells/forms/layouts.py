from django import forms

from plant.forms import SettingsForm, count_field


class CellsForm(SettingsForm):
    PROMINENT = ("cells", "min_machines", "max_machines")

    cells = count_field("Number of cells", "Blank: Cellwright picks it.")
    min_machines = count_field("Fewest machines in a cell", "Blank: 1.")
    max_machines = count_field("Most machines in a cell", "Blank: no limit.")
    max_cells = count_field("Most cells", "A limit, where Cellwright picks the number.")
    min_parts = count_field("Fewest parts in a cell", "Blank: 1.", least=0)
    skip_unrouted = forms.BooleanField(
        label="Leave out parts with no steps", help_text="Otherwise they are placed, as voids."
    )
