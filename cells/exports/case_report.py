"""A business case as one reader is to get it, on a page or in a spreadsheet."""

from typing import Any

from cells.business.result import MONEY_KEY

_REPLACED_FOR_MANAGERS = ("verdict", "break_even", "start")
_LONGER_FOR_MANAGERS = ("assumptions", "more_data", "notes")
_PRICED_FOR_MANAGERS = ("what_ifs", "cells", "alternatives")


def report_of(case: dict[str, Any]) -> dict[str, Any]:
    """The JSON that `case_for` gives, with its money, if it has any, worked into the rest."""
    if MONEY_KEY not in case:
        return case
    report = dict(case)
    money = case[MONEY_KEY]
    for key in _REPLACED_FOR_MANAGERS:
        report[key] = money[key]
    for key in _LONGER_FOR_MANAGERS:
        report[key] = case[key] + money[key]
    for key in _PRICED_FOR_MANAGERS:
        priced = zip(case[key], money[key], strict=True)
        report[key] = [row | {MONEY_KEY: its_return} for row, its_return in priced]
    return report
