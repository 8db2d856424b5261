"""A feature that the files themselves declare keeps its name, as one in the plant does."""

from collections.abc import Iterable
from dataclasses import replace

from plant.data import Feature, PlantData
from plant.files.columns import FEATURES, PARTS
from plant.files.decoding.sheets import Sheet
from plant.files.parsing.values import as_text
from plant.files.recognising.header import Header


def with_declared_features(plant: PlantData, sheets: Iterable[tuple[Sheet, Header]]) -> PlantData:
    """The plant, with each feature in the sheets that would be taken for a column of the parts."""
    declared = []
    for sheet, header in sheets:
        if header.format is not FEATURES or header.missing:
            continue
        index = header.mapped["feature"].index
        for _, cells in sheet.rows[header.first_row :]:
            name = as_text(cells[index]) if index < len(cells) else ""
            if PARTS.yields_to(name):
                declared.append(Feature(name))
    return replace(plant, features=(*plant.features, *declared)) if declared else plant
