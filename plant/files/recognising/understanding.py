"""What a sheet is taken to be: its header, and the tables that it gives."""

from dataclasses import dataclass, field

from plant.data import PlantData
from plant.errors import InputError
from plant.files.columns import MACHINES, PARTS, ROUTINGS, Kind
from plant.files.decoding.sheets import Sheet
from plant.files.options import ReadOptions, SheetMapping
from plant.files.parsing.values import as_text
from plant.files.recognising.column_meanings import Header, header_at, sample_of
from plant.files.recognising.find_table import check_header, find_header, mapping_for, named_table
from plant.files.recognising.incidence import matrix_of
from plant.files.recognising.shapes import Reshaped, one_column_for_each_step, route_in_one_cell
from plant.files.report import Report
from plant.text import code_key

_EXAMPLES = 3


@dataclass
class Understanding:
    """`options` include the `mapping` that matched. With an `error`, there are no `tables`.

    `shape` describes a sheet whose columns are not those of its table.
    """

    sheet: Sheet
    header: Header
    options: ReadOptions
    mapping: SheetMapping | None
    shape: str = ""
    tables: list[tuple[Sheet, Header]] = field(default_factory=list)
    error: InputError | None = None

    @property
    def labels(self) -> list[str]:
        return [heading.label for heading in self.header.headings]

    def examples(self, index: int) -> list[str]:
        cells = sample_of(self.sheet, self.header.first_row, index)
        return list(dict.fromkeys(as_text(cell)[:30] for cell in cells))[:_EXAMPLES]

    def answers(self) -> dict[str, str]:
        """A command gives its answers for every sheet, and most sheets have no use for them."""
        headings = [h for _, header in self.tables for h in header.mapped.values()]
        useful = {
            "time_unit": any(h.is_time and (self.shape or not h.unit.name) for h in headings),
            "duration": any(h.is_time for h in headings),
            "date_order": any(h.column and h.column.kind is Kind.MOMENT for h in headings),
            "matrix": bool(self.shape),
            "route_separator": bool(self.shape),
            "steps": "step" in self.header.missing,
        }
        return {k: v for k, v in self.options.answers().items() if useful.get(k, True)}

    def as_mapping(self) -> SheetMapping | None:
        """What the user has said about this sheet, to be remembered. None if that is nothing."""
        chosen = {h.label: h.meaning for h in self.header.headings if h.is_chosen}
        told = SheetMapping(self.labels, self.options.table, chosen, self.answers())
        return None if self.sheet.derived or told == SheetMapping(self.labels) else told


def _reshaped(found: Understanding, plant: PlantData, report: Report) -> Reshaped | None:
    sheet, header, options = found.sheet, found.header, found.options
    is_plain = not header.missing and header.format not in (PARTS, MACHINES)
    if (
        sheet.derived
        or is_plain
        or header.is_as_exported
        or options.table not in ("", ROUTINGS.name)
    ):
        return None
    named = ROUTINGS if options.table else named_table(sheet)
    routings, reshaped = header_at(sheet, header.row, ROUTINGS, options.columns), None
    if "part" in routings.mapped:
        reshaped = route_in_one_cell(sheet, routings, options, report, named in (None, ROUTINGS))
        reshaped = reshaped or one_column_for_each_step(sheet, routings, report)
    # A second familiar heading, such as 'step' or 'copies', is not the code of a machine or a part.
    is_list = len(header.mapped.keys() - {"demand"}) > 1 and header.format is not PARTS
    if not reshaped and not is_list and (named in (None, ROUTINGS) or options.matrix):
        surely = named is ROUTINGS or "matrix" in sheet.name.casefold()
        reshaped = matrix_of(sheet, header.row, options, plant, report, surely)
    if reshaped:
        found.header = routings
    return reshaped


def understand(
    sheet: Sheet, options: ReadOptions, plant: PlantData, report: Report
) -> Understanding:
    mapping = mapping_for(sheet, options)
    options = options.under(mapping) if mapping else options
    header = find_header(sheet, options, {code_key(feature.code) for feature in plant.features})
    found = Understanding(sheet, header, options, mapping)
    try:
        if reshaped := _reshaped(found, plant, report):
            found.shape = reshaped.about
            found.tables = [(each, find_header(each, options)) for each in reshaped.sheets]
        else:
            check_header(sheet, header, options)
            found.tables = [(sheet, header)]
    except InputError as error:
        found.error = error
    return found
