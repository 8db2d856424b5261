"""Codes that are probably one thing typed in two ways, or no code at all."""

import re
import unicodedata
from collections import defaultdict

from plant.data import PlantData
from plant.files.report import Report
from plant.text import listed

_MOST_WARNINGS = 10
# What spreadsheets and databases leave in place of a value, and a list that was not split.
_NO_CODE = re.compile(
    r'#?n/a|null|none|#\w+[!?]|["〃?-]+|\d[.,]\d+E\+\d+|.*(,.*,|;|->|→).*', re.IGNORECASE
)


def _skeleton(code: str) -> str:
    """Without spaces, punctuation, accents and leading zeros. 1-12 and 11-2 stay apart."""
    words = re.findall(r"\d+|[^\W\d_]", unicodedata.normalize("NFKD", code).casefold())
    return "".join(f"<{word.lstrip('0')}>" if word.isdigit() else word for word in words) or code


def warn_of_near_duplicates(old: PlantData, new: PlantData, report: Report) -> None:
    for name in ("parts", "machines", "operators"):
        known = {record.code for record in getattr(old, name)}
        alike = defaultdict(list)
        for record in getattr(new, name):
            alike[_skeleton(record.code)].append(record.code)
        if odd := [
            r.code for r in getattr(new, name) if r.code not in known and _NO_CODE.fullmatch(r.code)
        ]:
            report.warnings.append(
                f"Check these {name}, which do not look like codes: {listed(map(repr, odd))}."
            )
        groups = [codes for codes in alike.values() if len(codes) > 1 and not known >= set(codes)]
        report.warnings += [
            f"The {name} {listed(map(repr, codes))} look alike, and are kept apart. "
            "If they are one, spell it one way in the file."
            for codes in groups[:_MOST_WARNINGS]
        ]
        if len(groups) > _MOST_WARNINGS:
            report.warnings.append(
                f"{len(groups) - _MOST_WARNINGS:,} more groups of {name} look alike."
            )
