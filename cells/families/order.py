"""The order in which a family's parts visit its machines.

A short route may share two machines with a family by chance. It then visits them in the wrong
order as often as not, which the family's own parts do not.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import combinations

# A pair of machines has an order if so many parts show it, and hardly any show the opposite.
FEWEST_PARTS = 8
MOST_EXCEPTIONS = 0.05

# Two columns of the routing: the earlier and the later.
Pair = tuple[int, int]


def usual_orders(routes: Sequence[Sequence[int]], labels: Sequence[int]) -> dict[int, list[Pair]]:
    """For each family that has any, the pairs of machines that it visits in one order."""
    seen: dict[int, Counter[Pair]] = defaultdict(Counter)
    for route, label in zip(routes, labels, strict=True):
        seen[label].update(combinations(route, 2))
    orders = defaultdict(list)
    for label, pairs in seen.items():
        for (earlier, later), parts in pairs.items():
            if parts >= FEWEST_PARTS and pairs[later, earlier] <= MOST_EXCEPTIONS * parts:
                orders[label].append((earlier, later))
    return dict(orders)
