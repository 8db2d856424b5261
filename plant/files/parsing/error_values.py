"""What a spreadsheet shows where a formula has failed."""

import re

# #N/A, #REF! and #NAME?, German and LibreOffice's own spellings too.
ERROR_VALUE = re.compile(r"#N/A|#NV|#[A-Z][A-Z/0_]+[!?]|Err:\d{3}")


class FailedFormula(str):
    """A workbook's cell that is an error, and not a text that only looks like one."""

    __slots__ = ()


def is_error_value(cell: object) -> bool:
    if isinstance(cell, FailedFormula):
        return True
    return isinstance(cell, str) and bool(ERROR_VALUE.fullmatch(cell))
