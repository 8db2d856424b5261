"""What each machine says of a part's family: nothing if shared, and little if most parts visit it."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from plant.data import Machine
from plant.text import code_key

# The column of parts whose routes say nothing else. Without it they would resemble every family.
SHARED_ONLY = "Shared machines only"
# With fewer parts than this, what most of them have in common may be chance.
FEWEST_PARTS_TO_GENERALISE = 10
# Above 0, so that a part which visits nothing but such machines can still be compared.
LEAST_WEIGHT = 0.05
# A machine that about half of the parts visit splits them more than any other, and would cut
# every family in two. So its weight must fall quickly past that point.
STEEPNESS = 6


@dataclass(frozen=True)
class RoutingColumns:
    """A column for each type, and for each machine without one. `types` is by machine code."""

    names: tuple[str, ...]
    weights: tuple[float, ...]
    types: dict[str, str]
    shared: tuple[str, ...]
    # The weight of the columns of an average route.
    route_weight: float


def weight_of(share_of_parts: float) -> float:
    """1 for a machine that up to half of the parts visit, a quarter at 60%, the least from 70%."""
    return round(min(1.0, max(LEAST_WEIGHT, (2 * (1 - share_of_parts)) ** STEEPNESS)), 3)


def routing_columns(
    machines: Sequence[Machine], routes: Sequence[Sequence[str]], discount_common: bool
) -> RoutingColumns:
    """If the routes visit nothing but shared machines, those count after all."""
    visited = {machine for route in routes for machine in route}
    telling = [machine for machine in machines if not machine.in_no_cell]
    if not any(machine.code in visited for machine in telling):
        telling = list(machines)
    spellings: dict[str, str] = {}
    column_of = {}
    for machine in telling:
        name = machine.machine_type or machine.code
        column_of[machine.code] = spellings.setdefault(code_key(name), name)

    visits: Counter[str] = Counter()
    for route in routes:
        visits.update({column_of[code] for code in route if code in column_of} or {SHARED_ONLY})
    names = tuple(
        name for name in dict.fromkeys([*spellings.values(), SHARED_ONLY]) if visits[name]
    )
    weights = dict.fromkeys(names, 1.0)
    if discount_common and len(routes) >= FEWEST_PARTS_TO_GENERALISE:
        weights = {name: weight_of(visits[name] / len(routes)) for name in names}
    return RoutingColumns(
        names=names,
        weights=tuple(weights.values()),
        types={code: name for code, name in column_of.items() if name != code},
        shared=tuple(machine.code for machine in machines if machine.code not in column_of),
        route_weight=sum(visits[name] * weights[name] for name in names) / len(routes),
    )
