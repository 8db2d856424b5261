"""What a search box does to a list.

SQLite ignores the case of ASCII letters only, and so does PostgreSQL in some locales. So a word
becomes a pattern that lists each letter's cases, which both match alike. A Python function in SQLite
would be simpler, but would wait for the interpreter's lock at every row while the server is busy.
"""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from typing import Any

from django.db.models import F, Lookup, Q, QuerySet

from plant.models import Plant

MOST_WORDS = 10
# Both databases refuse a pattern that is very long.
_MOST_LETTERS = 200
# Each ß or ss in a word doubles its spellings.
_MOST_SHARP_S = 2
# No character from here on has a case.
_END_OF_CASED = 0x1F000
# Turkish pairs i with İ and ı with I, and other languages i with I.
_TURKISH_I = {"İ": "i", "ı": "i"}


def _folded(letter: str) -> str:
    """One character that stands for all cases of this one."""
    for folded in (_TURKISH_I.get(letter, ""), letter.casefold(), letter.lower()):
        if len(folded) == 1:
            return folded
    return letter


@cache
def _cases_by_folded() -> dict[str, str]:
    cases: dict[str, str] = defaultdict(str)
    for letter in map(chr, range(_END_OF_CASED)):
        if letter.lower() != letter.upper():
            cases[_folded(letter)] += letter
    return dict(cases)


def _cases_of(letter: str) -> str:
    return _cases_by_folded().get(_folded(letter), letter)


class _Holds(Lookup):
    """The text holds these characters, each in any case."""

    prepare_rhs = False

    def as_sqlite(self, compiler: Any, connection: Any) -> tuple[str, Any]:
        text, parameters = self.process_lhs(compiler, connection)
        like = ""
        glob = ""
        for cases in map(_cases_of, self.rhs):
            like += cases[0] if cases.isascii() else "_"
            glob += f"[{cases}]" if len(cases) > 1 or cases in "*?[" else cases
        if like.strip("_") or all(_folded(letter).isascii() for letter in self.rhs):
            sieve = f"{text} LIKE %s"
            sieve_parameters = [*parameters, f"%{like}%"]
        else:
            # Nothing for LIKE to go by, as in Cyrillic: the text must at least be more than ASCII.
            sieve = f"LENGTH({text}) < LENGTH(CAST({text} AS BLOB))"
            sieve_parameters = [*parameters, *parameters]
        # GLOB is slow, so it judges only the rows that pass a rough test.
        sql = f"({sieve} AND {text} GLOB %s)"
        return sql, [*sieve_parameters, *parameters, f"*{glob}*"]

    def as_postgresql(self, compiler: Any, connection: Any) -> tuple[str, Any]:
        text, parameters = self.process_lhs(compiler, connection)
        pattern = "".join(f"[{re.escape(cases)}]" for cases in map(_cases_of, self.rhs))
        # A pattern is slow, and most codes are too short to hold the word at all.
        sql = f"(OCTET_LENGTH({text}) >= %s AND {text} ~ %s)"
        return sql, [*parameters, len(self.rhs), *parameters, pattern]


def _spellings(word: str) -> list[str]:
    """ß is SS in capitals. And an Ö may be stored as O and its dots, as often from a Mac."""
    first, *others = re.split("[sS]{2}|[ßẞ]", word, maxsplit=_MOST_SHARP_S)
    words = [first]
    for piece in others:
        words = [start + joint + piece for start in words for joint in ("ss", "ß")]
    normalised = {unicodedata.normalize(form, each) for each in words for form in ("NFC", "NFD")}
    return sorted({word, *normalised})


def _holds_any(field: str, spellings: list[str]) -> Q:
    return Q(*(_Holds(F(field), spelling) for spelling in spellings), _connector=Q.OR)


def _in_field(model: Any, field: str, spellings: list[str], plant: Plant | None) -> Q:
    link, _, linked_field = field.partition("__")
    if plant is None or not linked_field:
        return _holds_any(field, spellings)
    # Each part is then read once, and not once for each of its steps.
    linked = model._meta.get_field(link).related_model._default_manager.filter(plant=plant)
    return Q(**{f"{link}__in": linked.filter(_holds_any(linked_field, spellings))})


def matching(
    records: QuerySet[Any], search: str, fields: Sequence[str], plant: Plant | None = None
) -> QuerySet[Any]:
    """The records that have each word in one of the fields, in any case.

    It is quicker with `plant`, which may be given if every linked record belongs to that plant.
    """
    for word in search.replace("\0", "").split()[:MOST_WORDS]:
        spellings = _spellings(word[:_MOST_LETTERS])
        in_any_field = Q()
        for name in fields:
            in_any_field |= _in_field(records.model, name, spellings, plant)
        records = records.filter(in_any_field)
    return records
