"""Which table a plain sheet holds, where its values know better than its headings."""

import re
from dataclasses import replace

from plant.files.columns import (
    MACHINES,
    OBSTACLES,
    OPERATORS,
    ORDERS,
    PARTS,
    ROUTINGS,
    SKILLS,
    TableFormat,
)
from plant.files.decoding.sheets import Sheet
from plant.files.parsing.values import Cell, as_text, is_number
from plant.files.recognising.body import body_of
from plant.files.recognising.candidates import Context
from plant.files.recognising.column_meanings import Header, Heading, header_at, sample_of
from plant.files.recognising.familiar import is_bare_code
from plant.files.recognising.find_table import named_table
from plant.files.recognising.shapes import derived
from plant.files.report import Report
from plant.text import code_key

# A column holds known codes if this share of them is known, as a file may bring new ones.
_KNOWN_SHARE = 0.8
# Such a column holds known codes too, but those of another row.
_OF_ANOTHER_ROW = re.compile(r"prev|next|prior|pred|succ|\balt|altern|parent|backup", re.IGNORECASE)
# The tables that need only a code, with the column of that code.
LISTS = {PARTS.name: "part", MACHINES.name: "machine", OPERATORS.name: "operator"}


def codes_in(sheet: Sheet, header: Header, heading: Heading) -> list[str]:
    return [code_key(as_text(cell)) for cell in sample_of(sheet, header.first_row, heading.index)]


def are_known(codes: list[str], role: str, context: Context) -> bool:
    """Small whole numbers are in every kind of column, and prove nothing."""
    known = {
        "part": context.codes.parts,
        "machine": context.codes.machines,
        "operator": context.codes.operators,
    }.get(role, frozenset())
    distinct = set(codes)
    if all(code.isdigit() and len(code) <= 2 for code in distinct):
        return False
    return len(distinct & known) >= _KNOWN_SHARE * len(distinct)


def _as_table(
    sheet: Sheet, context: Context, table: TableFormat, meanings: dict[str, str]
) -> Header:
    """The meanings are not the user's, and so are not marked as chosen."""
    header = header_at(sheet, context.header.row, table, {**meanings, **context.options.columns})
    headings = tuple(
        replace(heading, doubt=0) if heading.label in meanings else heading
        for heading in header.headings
    )
    return replace(header, headings=headings)


def _list_under_bare_code(sheet: Sheet, context: Context) -> Header | None:
    """'Code' heads parts, unless the sheet's name, its codes or the next heading say otherwise."""
    header = context.header
    bare = next((each for each in header.headings if is_bare_code(each.text)), None)
    if not bare or bare.is_chosen or named_table(sheet) is PARTS:
        return None
    is_guess = header.format is PARTS and header.mapped.get("part") is bare
    lacks_its_code = header.format.name in LISTS and header.missing
    codes = codes_in(sheet, header, bare)
    if not (is_guess or lacks_its_code) or {"demand", "lot_size"} & header.mapped.keys():
        return None
    if are_known(codes, "part", context):
        return None
    for table in (MACHINES, OPERATORS):
        role = LISTS[table.name]
        as_list = _as_table(sheet, context, table, {bare.label: ""})
        is_said = named_table(sheet) is table or are_known(codes, role, context)
        namesake = as_list.mapped.get(role)
        if not namesake:
            if is_said:
                return _as_table(sheet, context, table, {bare.label: role})
            continue
        names = codes_in(sheet, header, namesake)
        # Beside columns that such a list does not have, or with repeats, it is a part's feature.
        has_no_more = sum(bool(each.text) for each in header.headings) == len(as_list.telling) + 1
        if not is_said and not (has_no_more and len(set(names)) == len(names)):
            continue
        counts_rows = codes == [str(number + 1) for number in range(len(codes))]
        if counts_rows or are_known(names, role, context) or "name" in as_list.mapped:
            return as_list
        return _as_table(sheet, context, table, {bare.label: role, namesake.label: "name"})
    return None


def _completed(sheet: Sheet, context: Context, table: TableFormat) -> Header | None:
    """The table, if each column that it lacks is the only one to hold such codes."""
    header = _as_table(sheet, context, table, {})
    if not header.mapped:
        return None
    meanings = {}
    for role in header.missing:
        fitting = [
            heading
            for heading in header.headings
            if heading.text
            and not (heading.column or heading.is_chosen or is_number(heading.text))
            and not _OF_ANOTHER_ROW.search(heading.text)
            and are_known(codes_in(sheet, header, heading), role, context)
        ]
        if len(fitting) != 1:
            return None
        meanings[fitting[0].label] = role
    completed = _as_table(sheet, context, table, meanings)
    return None if completed.missing else completed


def _table_of_known_codes(sheet: Sheet, context: Context) -> Header | None:
    header = context.header
    if header.missing:
        tables = [header.format] if header.format in (ROUTINGS, SKILLS, ORDERS) else []
    elif header.format in (OPERATORS, MACHINES):
        # A list names each of its records once. Repeats belong to a table of pairs.
        codes = codes_in(sheet, header, header.mapped[LISTS[header.format.name]])
        is_skills = len(set(codes)) < len(codes) or "skill" in sheet.name.casefold()
        tables = [SKILLS] if is_skills else []
    else:
        tables = []
    return next(filter(None, (_completed(sheet, context, table) for table in tables)), None)


def _machines_by_name(sheet: Sheet, context: Context) -> Header | None:
    """Names with sizes and places are obstacles, unless they are the plant's machines."""
    header = context.header
    if header.format is not OBSTACLES or header.missing or named_table(sheet):
        return None
    names = header.mapped["name"]
    if not are_known(codes_in(sheet, header, names), "machine", context):
        return None
    return _as_table(sheet, context, MACHINES, {names.label: "machine"})


def header_by_codes(sheet: Sheet, context: Context) -> Header | None:
    """None if the usual header stands."""
    if sheet.derived:
        return None
    header = _machines_by_name(sheet, context)
    if not (header or context.header.is_as_exported):
        header = _list_under_bare_code(sheet, context) or _table_of_known_codes(sheet, context)
    if header and context.options.table in ("", header.format.name):
        return header
    return None


def operators_of_skills(sheet: Sheet, context: Context) -> Sheet | None:
    """Where no operator is known yet, the skills are the only list of them."""
    header = context.header
    if header.format is not SKILLS or context.codes.operators or not context.codes.machines:
        return None
    # Our own format has a table of operators, and a file in it must name those that exist.
    if all(header.mapped[name].text == name for name in ("operator", "machine")):
        return None
    index = header.mapped["operator"].index
    first_rows: dict[str, tuple[int, list[Cell]]] = {}
    for line, cells in body_of(sheet, header, Report()):
        if cells[index] != "":
            first_rows.setdefault(code_key(as_text(cells[index])), (line, [cells[index]]))
    header_line, _ = sheet.rows[header.row]
    return derived(sheet, OPERATORS.name, header_line, ["operator"], list(first_rows.values()))
