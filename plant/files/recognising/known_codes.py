"""The codes that the plant and the sheets have, as evidence of what another column holds."""

from collections.abc import Sequence

from plant.data import PlantData
from plant.files.decoding.sheets import Sheet
from plant.files.parsing.values import as_text
from plant.files.recognising.candidates import Codes
from plant.files.recognising.column_meanings import Header
from plant.files.recognising.familiar import is_bare_code
from plant.text import code_key

# Enough rows to meet most of a plant's machines, and few enough to cost nothing.
ROWS_SEARCHED_FOR_CODES = 2000


def codes_of_plant(plant: PlantData) -> Codes:
    return Codes(
        parts=frozenset(code_key(part.code) for part in plant.parts),
        machines=frozenset(code_key(machine.code) for machine in plant.machines),
        operators=frozenset(code_key(operator.code) for operator in plant.operators),
    )


def codes_of_sheet(sheet: Sheet, header: Header) -> Codes:
    """Those in the first rows, under headings that say what they are."""
    rows = sheet.rows[header.first_row : header.first_row + ROWS_SEARCHED_FOR_CODES]

    def codes_under(name: str) -> frozenset[str]:
        if name not in header.mapped or is_bare_code(header.mapped[name].text):
            return frozenset()
        index = header.mapped[name].index
        cells = {cells[index] for _, cells in rows if index < len(cells)} - {""}
        return frozenset(code_key(as_text(cell)) for cell in cells)

    return Codes(
        parts=codes_under("part"),
        machines=codes_under("machine"),
        operators=codes_under("operator"),
    )


def joined(several: Sequence[Codes]) -> Codes:
    none: frozenset[str] = frozenset()
    return Codes(
        parts=none.union(*(codes.parts for codes in several)),
        machines=none.union(*(codes.machines for codes in several)),
        operators=none.union(*(codes.operators for codes in several)),
    )
