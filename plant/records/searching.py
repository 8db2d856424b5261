"""What a search box does to a list."""

from collections.abc import Sequence
from functools import reduce
from operator import or_
from typing import Any

from django.db.models import Q, QuerySet

MOST_WORDS = 10


def matching(records: QuerySet[Any], search: str, fields: Sequence[str]) -> QuerySet[Any]:
    """The records that have each word in one of the fields."""
    for word in search.replace("\0", "").split()[:MOST_WORDS]:
        matches = (Q(**{f"{name}__icontains": word}) for name in fields)
        records = records.filter(reduce(or_, matches))
    return records
