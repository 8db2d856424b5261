"""Codes that are probably one thing typed in two ways."""

import re
import unicodedata
from collections import defaultdict

from plant.data import PlantData
from plant.files.report import Report
from plant.text import listed

_MOST_WARNINGS = 10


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
