"""Orders with several lines. Each line becomes an order, coded as 'J1/2'."""

import re
from collections import defaultdict
from collections.abc import Iterable

from plant.assemblies import LINE_MARK
from plant.data import LONGEST_CODE, Order
from plant.files.columns import ORDERS, header_key
from plant.files.merging.rows import Row
from plant.files.parsing.error_values import is_error_value
from plant.files.parsing.typed_values import NOT_GIVEN
from plant.files.parsing.values import HALF_WIDTH, as_text
from plant.files.recognising.column_meanings import Header, Heading
from plant.text import code_key

_LINE_HEADING = re.compile(
    r"(order|sales|salesorder|so|wo|job|auftrags)?"
    r"(line|lineitem|ln|item|pos|position|posnr|zeile|ligne|linea|línea|riga)"
    r"(no|nr|nbr|num|number|nummer|id)?"
)
# Programs write one line as 10, 0010 or 10.0.
_WHOLE_NUMBER = re.compile(r"0*(\d{1,20})(?:[.,]0+)?")


def line_heading(header: Header) -> Heading | None:
    """The column that numbers the lines of an order, if the table has one."""
    if header.format is not ORDERS:
        return None
    unread = (one for one in header.headings if not one.column and not one.is_left_out)
    return next((one for one in unread if _LINE_HEADING.fullmatch(header_key(one.text))), None)


def _line_of(row: Row) -> str:
    """Where lines have no numbers, their parts tell them apart, whatever the order of the rows."""
    cell = next(iter(row.extra.values()), "")
    number = as_text(cell).translate(HALF_WIDTH)
    if whole := _WHOLE_NUMBER.fullmatch(number):
        return whole[1]
    if number.casefold() in ("", *NOT_GIVEN) or is_error_value(cell):
        return row.values["part"]
    return number


def _line_code(row: Row) -> str:
    return f"{row.values['order']}{LINE_MARK}{_line_of(row)}"


def _line_that_keeps_code(rows: list[Row], whole: Order | None, known: dict[str, Order]) -> str:
    """The line that the plant already has under the order's own code. Blank if there is none."""
    for row in rows:
        is_same_part = whole and code_key(row.values["part"]) == code_key(whole.part)
        if is_same_part and code_key(_line_code(row)) not in known:
            return code_key(_line_of(row))
    return ""


def code_lines(rows: list[Row], orders: Iterable[Order]) -> list[str]:
    """Give each line of an order its own code, the same at every import. Returns those codes."""
    known = {code_key(order.code): order for order in orders}
    split_before = {key.rpartition(LINE_MARK)[0] for key in known}
    by_order = defaultdict(list)
    for row in rows:
        by_order[code_key(row.values["order"])].append(row)

    codes = []
    for key, lines in by_order.items():
        if key not in split_before:
            if len(lines) == 1 or len({code_key(_line_of(row)) for row in lines}) == 1:
                continue
        elif len(lines) == 1 and not lines[0].extra and code_key(_line_code(lines[0])) not in known:
            continue
        keeps_code = _line_that_keeps_code(lines, known.get(key), known)
        for row in lines:
            code = _line_code(row)
            if code_key(_line_of(row)) != keeps_code and len(code) <= LONGEST_CODE:
                row.values["order"] = code
                codes.append(code)
    return list(dict.fromkeys(codes))


def names_in_file(rows: list[Row], as_given: list[str]) -> dict[str, list[str]]:
    """What the file's names for whole orders and for their lines stand for, after `code_lines`."""
    names = defaultdict(list)
    for row, whole in zip(rows, as_given, strict=True):
        names[code_key(whole)].append(row.values["order"])
    wholes = set(names)
    for row, whole in zip(rows, as_given, strict=True):
        for line in {_line_of(row), *map(as_text, row.extra.values())}:
            key = code_key(f"{whole}{LINE_MARK}{line}")
            if row.extra and key not in wholes:
                names[key] = [row.values["order"]]
    return names
