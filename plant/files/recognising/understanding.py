"""What a sheet is taken to be: its header, and the tables that it gives."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from plant.data import PlantData
from plant.errors import InputError
from plant.files.columns import Kind
from plant.files.decoding.sheets import Sheet
from plant.files.options import ReadOptions, SheetMapping
from plant.files.parsing.values import as_text
from plant.files.recognising import (
    dated_shifts,
    log_shape,
    routing_shapes,
    skills_matrix,
    weekday_shifts,
)
from plant.files.recognising.candidates import Candidate, Context, Shape
from plant.files.recognising.column_meanings import Header, sample_of
from plant.files.recognising.find_table import check_header, find_header, mapping_for
from plant.files.recognising.known_codes import codes_of_plant, codes_of_sheet, joined
from plant.files.recognising.paired_sheets import routings_in_any_shape
from plant.files.recognising.weighing import winner
from plant.files.report import Report
from plant.text import code_key

# Every way to read a sheet other than as a plain table. Their order does not matter.
SHAPES: list[Shape] = [
    routings_in_any_shape,
    routing_shapes.matrix,
    log_shape.shop_floor_log,
    skills_matrix.people_in_rows,
    skills_matrix.machines_in_rows,
    weekday_shifts.column_for_each_weekday,
    dated_shifts.row_for_each_date,
]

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
    uses: Sequence[Sheet] = ()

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


def _candidates(sheet: Sheet, context: Context) -> list[Candidate]:
    if sheet.derived or context.header.is_as_exported:
        return []
    return [candidate for shape in SHAPES if (candidate := shape(sheet, context))]


def _understood(found: Understanding, context: Context, report: Report) -> None:
    try:
        candidate = winner(found.sheet, context, _candidates(found.sheet, context))
        if candidate:
            found.header = candidate.header or found.header
            found.uses = candidate.uses
            reshaped = candidate.build(report)
            found.shape = reshaped.about
            found.tables = [(each, find_header(each, found.options)) for each in reshaped.sheets]
        else:
            check_header(found.sheet, found.header, found.options)
            found.tables = [(found.sheet, found.header)]
    except InputError as error:
        found.error = error


def _at_first_sight(sheet: Sheet, options: ReadOptions, plant: PlantData) -> Understanding:
    mapping = mapping_for(sheet, options)
    if mapping:
        options = options.under(mapping)
    header = find_header(sheet, options, {code_key(feature.code) for feature in plant.features})
    return Understanding(sheet=sheet, header=header, options=options, mapping=mapping)


def understand_all(
    sheets: list[Sheet], options: ReadOptions, plant: PlantData, report: Report
) -> list[Understanding]:
    """Each sheet in the light of the others. One that another's reading uses is not listed."""
    everything = [_at_first_sight(sheet, options, plant) for sheet in sheets]
    in_plant = codes_of_plant(plant)
    in_sheets = [codes_of_sheet(found.sheet, found.header) for found in everything]
    reports = [Report() for _ in everything]
    used: set[int] = set()
    for position, found in enumerate(everything):
        if id(found.sheet) in used:
            continue
        context = Context(
            options=found.options,
            header=found.header,
            plant=plant,
            codes=joined([in_plant, *in_sheets[:position], *in_sheets[position + 1 :]]),
            others=[sheet for sheet in sheets if sheet is not found.sheet],
        )
        _understood(found, context, reports[position])
        used.update(id(sheet) for sheet in found.uses)
    kept = []
    for found, its_report in zip(everything, reports, strict=True):
        if id(found.sheet) not in used:
            report.add(its_report)
            kept.append(found)
    return kept


def understand(
    sheet: Sheet, options: ReadOptions, plant: PlantData, report: Report
) -> Understanding:
    return understand_all([sheet], options, plant, report)[0]
