"""When a sheet may hold routings that do not have a row for each step."""

from plant.files.columns import MACHINES, PARTS, ROUTINGS, TableFormat
from plant.files.decoding.sheets import Sheet
from plant.files.recognising.candidates import Candidate, Context, Strength, tried
from plant.files.recognising.column_meanings import header_at
from plant.files.recognising.find_table import named_table
from plant.files.recognising.incidence import matrix_of
from plant.files.recognising.shape_words import caption_in
from plant.files.recognising.shapes import Reshaped, one_column_for_each_step, route_in_one_cell
from plant.files.report import Report


def _may_be_reshaped(context: Context) -> bool:
    if context.options.table not in ("", ROUTINGS.name):
        return False
    # Parts and machines need only a code, so routings of any shape can pass for them.
    return bool(context.header.missing) or context.header.format in (PARTS, MACHINES)


def _named(sheet: Sheet, context: Context) -> TableFormat | None:
    if context.options.table:
        return ROUTINGS
    named = named_table(sheet)
    caption = caption_in(sheet.name)
    # 'Machine times' and 'Part sequences' are no lists of machines or parts.
    if named in (PARTS, MACHINES) and (caption.says_times or caption.says_route):
        return None
    return named


def row_for_each_part(sheet: Sheet, context: Context) -> Candidate | None:
    if not _may_be_reshaped(context):
        return None
    options = context.options
    header = header_at(sheet, context.header.row, ROUTINGS, options.columns)
    if "part" not in header.mapped:
        return None
    surely = _named(sheet, context) in (None, ROUTINGS)

    def reshape(report: Report) -> Reshaped | None:
        in_one_cell = route_in_one_cell(sheet, header, options, report, surely=surely)
        return in_one_cell or one_column_for_each_step(sheet, header, context, report)

    return tried("routes", Strength.CERTAIN, reshape, header)


def matrix(sheet: Sheet, context: Context) -> Candidate | None:
    options = context.options
    header = context.header
    named = _named(sheet, context)
    # A second familiar heading, such as 'step' or 'copies', is not the code of a machine or a part.
    is_list = len(header.mapped.keys() - {"demand"}) > 1 and header.format is not PARTS
    may_be_routings = named in (None, ROUTINGS) or options.matrix
    if is_list or not may_be_routings or not _may_be_reshaped(context):
        return None
    surely = named is ROUTINGS or "matrix" in sheet.name.casefold()

    def reshape(report: Report) -> Reshaped | None:
        return matrix_of(sheet, header.row, context, report, surely=surely)

    as_routings = header_at(sheet, header.row, ROUTINGS, options.columns)
    return tried("matrix", Strength.CLEAR, reshape, as_routings)
