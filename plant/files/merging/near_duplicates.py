"""Codes that are probably one thing typed in two ways, or no code at all."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable

from plant.data import REFERENCES, PlantData
from plant.files.report import Report
from plant.text import listed

_MOST_WARNINGS = 10
_WORD = re.compile(r"\d+|[^\W\d_]+")
# What spreadsheets and databases leave in place of a value, and a list that was not split.
_NO_CODE = re.compile(
    r'#?n/a|null|none|#\w+[!?]|["〃?-]+|\d[.,]\d+E\+\d+|.*(,.*,|;|->|→).*', re.IGNORECASE
)


def _skeleton(code: str) -> str:
    """Without spaces, punctuation, accents and leading zeros. 1-12 and 11-2 stay apart."""
    words = _WORD.findall(unicodedata.normalize("NFKD", code).casefold())
    return "".join([f"<{word.lstrip('0')}>" if word.isdigit() else word for word in words]) or code


def alike_codes(codes: Iterable[str]) -> list[list[str]]:
    """The groups of two or more that are probably one."""
    by_skeleton = defaultdict(list)
    for code in codes:
        by_skeleton[_skeleton(code)].append(code)
    return [alike for alike in by_skeleton.values() if len(alike) > 1]


def warn_of_near_duplicates(old: PlantData, new: PlantData, report: Report) -> None:
    for table in REFERENCES.values():
        known = {record.code for record in getattr(old, table)}
        codes = [record.code for record in getattr(new, table)]
        _warn_of_odd_codes(table, codes, known, report)
        _warn_of_alike_codes(table, codes, known, report)


def _warn_of_odd_codes(table: str, codes: list[str], known: set[str], report: Report) -> None:
    odd = [repr(code) for code in codes if code not in known and _NO_CODE.fullmatch(code)]
    if odd:
        report.warnings.append(f"Check these {table}, which do not look like codes: {listed(odd)}.")


def _warn_of_alike_codes(table: str, codes: list[str], known: set[str], report: Report) -> None:
    groups = [alike for alike in alike_codes(codes) if not known.issuperset(alike)]
    for alike in groups[:_MOST_WARNINGS]:
        report.warnings.append(
            f"The {table} {listed(map(repr, alike))} look alike, and are kept apart. "
            "If they are one, spell it one way in the file."
        )
    if len(groups) > _MOST_WARNINGS:
        more = len(groups) - _MOST_WARNINGS
        report.warnings.append(f"{more:,} more groups of {table} look alike.")
