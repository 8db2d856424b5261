"""One cell as the value that its column holds."""

import re
from decimal import Decimal
from typing import Any
from zoneinfo import available_timezones

from plant.data import LONGEST_CODE, LONGEST_LIST, LONGEST_TEXT, FeatureKind
from plant.errors import InputError
from plant.files.columns import WAIT, Column, Kind
from plant.files.options import ReadOptions
from plant.files.parsing import dates, unit_names, units, values
from plant.files.parsing.error_values import FailedFormula
from plant.files.parsing.priorities import priority_of_word
from plant.files.parsing.values import Cell, as_text, parse_text, quoted
from plant.text import listed

NUMERIC = (Kind.NUMBER, Kind.SIGNED, Kind.WHOLE, Kind.MINUTES, Kind.MONEY, Kind.STEP, Kind.BASE)
_CURRENCY = re.compile(r"^([$€£¥]|[A-Z]{3}) ?(?=[\d.,-])|(?<=\d) ?([$€£¥]|[A-Z]{3})$")
_MONEY_DECIMALS = 4
# What an ERP writes where it has no date.
_NO_DATE = ("00.00.0000", "00/00/0000", "0000-00-00", "00000000")
# What people write where they have no number or date. #N/A is not among them: it is a failed lookup.
NOT_GIVEN = {"n/a", "n.a.", "na", "-", "--", "–", "—"}
_STEP_WORD = re.compile(r"^(op|step)\W{0,2}(?=\d)", re.IGNORECASE)


def without_currency(cell: Cell) -> Cell:
    return _CURRENCY.sub("", cell) if isinstance(cell, str) else cell


def _without_step_word(cell: Cell) -> Cell:
    """'Op 10' as '10'."""
    return _STEP_WORD.sub("", cell) if isinstance(cell, str) else cell


def _checked(number: float, cell: Cell, column: Column) -> float:
    if number < 0 and column.kind is not Kind.SIGNED:
        raise InputError(f"{quoted(cell)} is negative.")
    if number == 0 and column.above_zero:
        raise InputError("It must be above 0.")
    return number


def _quantity(cell: Cell, column: Column, options: ReadOptions) -> float:
    return _checked(values.parse_number(cell, options.decimal), cell, column)


def _is_not_given(cell: Cell, column: Column) -> bool:
    if column.required or not isinstance(cell, str) or cell.casefold() not in NOT_GIVEN:
        return False
    return column.kind in NUMERIC or column.kind in (Kind.MOMENT, Kind.CODES)


def parse_cell(cell: Cell, column: Column, options: ReadOptions, exact_times: bool) -> Any:
    """None for a blank. A time comes as a `Duration`, because its unit may be in another cell."""
    if cell == "":
        if column.required:
            raise InputError(f"There is no {column.name}.")
        return None
    if isinstance(cell, FailedFormula):
        raise InputError(f"{quoted(cell)} is a formula that has failed. Mend it or clear the cell.")
    if _is_not_given(cell, column):
        return None
    if column.name == "priority" and (weight := priority_of_word(cell)):
        return weight
    match column.kind:
        case Kind.CODE:
            return parse_text(cell, LONGEST_CODE)
        case Kind.TEXT:
            return parse_text(cell, LONGEST_TEXT)
        case Kind.CODES:
            return parse_text(cell, LONGEST_LIST)
        case Kind.FLAG:
            return values.parse_flag(cell)
        case Kind.MOMENT if not column.required and cell in _NO_DATE:
            return None
        case Kind.MOMENT:
            return dates.parse_moment(cell, options.date_order, options.time_zone)
        case Kind.DAYS:
            return dates.parse_days(cell)
        case Kind.TIME_OF_DAY:
            return dates.parse_time_of_day(cell)
        case Kind.STEPS:
            return parse_text(values.parse_after(cell), LONGEST_TEXT)
        case Kind.STEP:
            return _quantity(_without_step_word(cell), column, options)
        case Kind.FEATURE_KIND:
            kind = as_text(cell).casefold()
            if kind not in list(FeatureKind):
                raise InputError(f"{quoted(cell)} is not {listed(FeatureKind, last='or')}.")
            return kind
        case Kind.TIME_ZONE:
            if cell not in available_timezones():
                raise InputError(f"{quoted(cell)} is not a time zone, such as Europe/Berlin.")
            return cell
        case Kind.MINUTES:
            in_days = units.parse_days(cell, options.decimal) if column.name == WAIT else None
            duration = in_days or units.parse_duration(cell, options.decimal, exact_times)
            _checked(duration.number, cell, column)
            return duration
        case Kind.TIME_UNIT if column.name == "wait_unit" and unit_names.is_days(cell):
            return unit_names.Unit("days")
        case Kind.TIME_UNIT:
            return unit_names.parse_unit(cell, is_standard_format=column.name == "standard_format")
        case Kind.BASE:
            return _checked(unit_names.parse_base(cell, options.decimal), cell, column)
        case Kind.MONEY:
            amount = _quantity(without_currency(cell), column, options)
            return round(Decimal(repr(amount)), _MONEY_DECIMALS)
        case Kind.WHOLE:
            number = _quantity(cell, column, options)
            if not number.is_integer():
                raise InputError(f"{quoted(cell)} is not a whole number.")
            return int(number)
    return _quantity(cell, column, options)
