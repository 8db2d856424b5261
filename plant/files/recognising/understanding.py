"""What a sheet is taken to be: its header, and the tables that it gives."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from plant.data import PlantData
from plant.errors import InputError
from plant.files.columns import PARTS, Kind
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
from plant.files.recognising.by_codes import header_by_codes, operators_of_skills
from plant.files.recognising.candidates import Candidate, Context, Shape
from plant.files.recognising.column_meanings import Header, sample_of
from plant.files.recognising.declared_features import with_declared_features
from plant.files.recognising.extent import split_off
from plant.files.recognising.find_table import check_header, find_header, is_evident, mapping_for
from plant.files.recognising.known_codes import codes_of_plant, codes_of_sheet, joined
from plant.files.recognising.paired_sheets import routings_in_any_shape
from plant.files.recognising.sense import doubts_about
from plant.files.recognising.side_sheets import is_plainly_ours, why_foreign
from plant.files.recognising.unread import warnings_of_unread
from plant.files.recognising.weighing import first_rows, sensible, winner
from plant.files.report import Ambiguous, Report
from plant.text import code_key, listed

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
# Each table that is split off costs a search for its header.
_MOST_TABLES_ON_A_SHEET = 12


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
    # Whether it is plainly one of our tables, so that its error stops the import.
    is_ours: bool = False
    # Why it is none of them, although its headings would do.
    foreign: str = ""
    is_left_out: bool = False
    has_shapes: bool = False
    is_in_doubt: bool = False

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
            "shape": self.has_shapes,
            "sense": self.is_in_doubt,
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


def _as_plain_table(found: Understanding, context: Context, report: Report) -> None:
    sheet = found.sheet
    if header := header_by_codes(sheet, context):
        found.header = header
        context = replace(context, header=header)
        meanings = [f"'{heading.label}' as the {name}" for name, heading in header.mapped.items()]
        report.warnings.append(
            f"{sheet.source} was read as {header.format.name}, with {listed(meanings)}."
        )
    found.is_ours = is_plainly_ours(sheet, found.header, bool(found.options.table))
    check_header(sheet, found.header, found.options)
    report.warnings += warnings_of_unread(sheet, found.header)
    found.tables = [(sheet, found.header)]
    if operators := operators_of_skills(sheet, context):
        found.tables.insert(0, (operators, find_header(operators, found.options)))
        report.warnings.append(f"{sheet.source}: no operators are listed, so its own are added.")
    if context.others:
        found.foreign = why_foreign(sheet, context)


def _check_sense(found: Understanding, context: Context) -> None:
    if found.sheet.derived or found.header.is_as_exported or found.foreign:
        return
    doubts = doubts_about(found.tables, context)
    found.is_in_doubt = bool(doubts)
    if doubts and not found.options.sense:
        question = "If that is wrong, correct the file or what its columns mean. Is it right?"
        examples = {"insist": first_rows(found.tables)}
        raise Ambiguous("sense", " ".join([*doubts, question]), examples)


def _understood(found: Understanding, context: Context, report: Report) -> None:
    try:
        candidates = _candidates(found.sheet, context)
        found.has_shapes = bool(candidates)
        if candidate := winner(found.sheet, context, sensible(candidates, context)):
            found.is_ours = True
            found.header = candidate.header or found.header
            found.uses = candidate.uses
            reshaped = candidate.build(report)
            found.shape = reshaped.about
            found.tables = [(each, find_header(each, found.options)) for each in reshaped.sheets]
        else:
            _as_plain_table(found, context, report)
        _check_sense(found, context)
    except InputError as error:
        found.error = error
        found.tables = []


def _at_first_sight(sheet: Sheet, options: ReadOptions, plant: PlantData) -> Understanding:
    mapping = mapping_for(sheet, options)
    if mapping:
        options = options.under(mapping)
    header = find_header(sheet, options, {code_key(feature.code) for feature in plant.features})
    return Understanding(sheet=sheet, header=header, options=options, mapping=mapping)


def _tables_on(
    sheet: Sheet, options: ReadOptions, plant: PlantData, report: Report, depth: int = 1
) -> list[Understanding]:
    """The sheet's first table, and those below or beside it that are plainly ours."""
    whole = _at_first_sight(sheet, options, plant)
    stays_whole = whole.options.extent or depth > _MOST_TABLES_ON_A_SHEET
    pieces = None if stays_whole else split_off(sheet, whole.header)
    if not pieces:
        return [whole]
    first, rest = pieces
    further = [
        found
        for found in _tables_on(rest, options, plant, report, depth + 1)
        if is_evident(found.header) and options.table in ("", found.header.format.name)
    ]
    fate = "was read by itself" if further else "was left out"
    report.warnings.append(
        f"{rest.source} looks like a second table and {fate}. "
        "If it belongs to the first, close the gap or use --extent whole-sheet."
    )
    return [*_tables_on(first, options, plant, report, depth + 1), *further]


def _leave_out_side_sheets(sheets: list[Understanding], report: Report) -> None:
    """Beside sheets that make sense, one that is none of our tables is only left out."""
    if not any(found.is_ours or (found.tables and not found.foreign) for found in sheets):
        return
    for found in sheets:
        if found.foreign:
            found.error = InputError(f"{found.foreign} To read it, name the sheet after its table.")
            found.tables = []
        elif not found.error or found.is_ours or isinstance(found.error, Ambiguous):
            continue
        found.is_left_out = True
        report.warnings.append(f"{found.sheet.source} was left out. {found.error}")


def understand_all(
    sheets: list[Sheet], options: ReadOptions, plant: PlantData, report: Report
) -> list[Understanding]:
    """Each sheet in the light of the others. One that another's reading uses is not listed."""
    everything = [found for sheet in sheets for found in _tables_on(sheet, options, plant, report)]
    declaring = with_declared_features(plant, ((each.sheet, each.header) for each in everything))
    if declaring is not plant:
        for found in everything:
            if found.header.format is PARTS:
                found.header = _at_first_sight(found.sheet, options, declaring).header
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
            others=[other.sheet for other in everything if other is not found],
        )
        _understood(found, context, reports[position])
        used.update(id(sheet) for sheet in found.uses)
    kept = []
    for found, its_report in zip(everything, reports, strict=True):
        if id(found.sheet) not in used:
            report.add(its_report)
            kept.append(found)
    _leave_out_side_sheets(kept, report)
    return kept
