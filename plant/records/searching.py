"""What a search box does to a list."""

from collections.abc import Sequence
from typing import Any

from django.db.models import Q, QuerySet

MOST_WORDS = 10


def matching(records: QuerySet[Any], search: str, fields: Sequence[str]) -> QuerySet[Any]:
    """The records that have each word in one of the fields."""
    for word in search.replace("\0", "").split()[:MOST_WORDS]:
        in_any_field = Q()
        for name in fields:
            in_any_field |= Q(**{f"{name}__icontains": word})
        records = records.filter(in_any_field)
    return records
