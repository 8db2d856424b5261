"""What a regrouping would change: which families survive, and which parts move."""

from collections import Counter
from collections.abc import Hashable, Mapping
from typing import TypeVar

Old = TypeVar("Old", bound=Hashable)
New = TypeVar("New", bound=Hashable)
Key = TypeVar("Key", bound=Hashable)


def survivors(before: Mapping[Key, Old], after: Mapping[Key, New]) -> dict[New, Old]:
    """Which old family each new one carries on, given each part's family before and after.

    A family survives as the new one that has the most of its parts, if these are at least half
    of one of the two. Each survives at most once.
    """
    pairs = Counter((before[part], after[part]) for part in after if part in before)
    old_sizes = Counter(before.values())
    new_sizes = Counter(after.values())
    carried: dict[New, Old] = {}
    used: set[Old] = set()
    for (old, new), shared in pairs.most_common():
        large_enough = 2 * shared >= min(old_sizes[old], new_sizes[new])
        if large_enough and new not in carried and old not in used:
            carried[new] = old
            used.add(old)
    return carried
