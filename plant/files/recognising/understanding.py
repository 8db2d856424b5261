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

# Enough values, and enough of each, for the user to recognise a column.
_EXAMPLES = 3
_LONGEST_EXAMPLE = 30


@dataclass
class Understanding:
    """What one sheet was taken to be.

    `options` include the `mapping` that matched. With an `error`, there are no `tables`.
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
        distinct = dict.fromkeys(as_text(cell)[:_LONGEST_EXAMPLE] for cell in cells)
        return list(distinct)[:_EXAMPLES]

    def answers(self) -> dict[str, str]:
        """The answers that bear on this sheet. A command gives all of its answers to every sheet."""
        headings = [heading for _, header in self.tables for heading in header.mapped.values()]
        times = [heading for heading in headings if heading.is_time]
        kinds = {heading.column.kind for heading in headings if heading.column}
        is_useful = {
            "time_unit": any(self.shape or not heading.unit.name for heading in times),
            "duration": bool(times),
            "date_order": Kind.MOMENT in kinds,
            "matrix": bool(self.shape),
            "route_separator": bool(self.shape),
            "steps": "step" in self.header.missing,
        }
        given = self.options.answers()
        return {option: answer for option, answer in given.items() if is_useful.get(option, True)}

    def as_mapping(self) -> SheetMapping | None:
        """What the user has said about this sheet, to be remembered. None if that is nothing."""
        chosen = {
            heading.label: heading.meaning for heading in self.header.headings if heading.is_chosen
        }
        answers = self.answers()
        if self.sheet.derived or not (self.options.table or chosen or answers):
            return None
        return SheetMapping(
            headings=self.labels, table=self.options.table, columns=chosen, answers=answers
        )


def _may_have_another_shape(sheet: Sheet, header: Header, options: ReadOptions) -> bool:
    if sheet.derived or header.is_as_exported or options.table not in ("", ROUTINGS.name):
        return False
    # Parts and machines need only a code, so routings of any shape can pass for them.
    return bool(header.missing) or header.format in (PARTS, MACHINES)


def _reshaped(found: Understanding, plant: PlantData, report: Report) -> Reshaped | None:
    """The sheet's tables, if it holds routings that do not have a row for each step."""
    sheet = found.sheet
    header = found.header
    options = found.options
    if not _may_have_another_shape(sheet, header, options):
        return None
    named = ROUTINGS if options.table else named_table(sheet)
    may_be_routings = named in (None, ROUTINGS)
    as_routings = header_at(sheet, header.row, ROUTINGS, options.columns)

    reshaped = None
    if "part" in as_routings.mapped:
        reshaped = route_in_one_cell(sheet, as_routings, options, report, surely=may_be_routings)
        if not reshaped:
            reshaped = one_column_for_each_step(sheet, as_routings, report)
    # A second familiar heading, such as 'step' or 'copies', is not the code of a machine or a part.
    is_list = len(header.mapped.keys() - {"demand"}) > 1 and header.format is not PARTS
    if not reshaped and not is_list and (may_be_routings or options.matrix):
        surely = named is ROUTINGS or "matrix" in sheet.name.casefold()
        reshaped = matrix_of(sheet, header.row, options, plant, report, surely=surely)
    if reshaped:
        found.header = as_routings
    return reshaped


def understand(
    sheet: Sheet, options: ReadOptions, plant: PlantData, report: Report
) -> Understanding:
    mapping = mapping_for(sheet, options)
    if mapping:
        options = options.under(mapping)
    header = find_header(sheet, options, {code_key(feature.code) for feature in plant.features})
    found = Understanding(sheet=sheet, header=header, options=options, mapping=mapping)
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
