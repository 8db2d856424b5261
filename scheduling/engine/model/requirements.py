"""What a problem may ask of a search, beyond the makespan of a flexible job shop.

Each search lists the requirements that it supports, so none is trusted with a new one by default.
"""

from enum import Enum, auto

from scheduling.engine.kernels import shop as k
from scheduling.engine.kernels.shop import Shop


class Requirement(Enum):
    LATENESS = auto()
    CLOSED_TIME = auto()
    SETUP_SAVINGS = auto()
    TRANSFERS = auto()
    TIMED_PINS = auto()
    WORK_UNDER_WAY = auto()
    WAITS = auto()
    PART_LOTS = auto()
    ASSEMBLIES = auto()
    PEOPLE = auto()


def requirements_of(shop: Shop, by_tardiness: bool) -> frozenset[Requirement]:
    applies = {
        Requirement.LATENESS: by_tardiness,
        Requirement.CLOSED_TIME: len(shop.spans) > 1,
        Requirement.SETUP_SAVINGS: (
            shop.options[:, k.SETUP] != shop.options[:, k.SHORT_SETUP]
        ).any(),
        Requirement.TRANSFERS: shop.transfer > 0 and (shop.resources[:, k.CELL] >= 0).any(),
        Requirement.TIMED_PINS: len(shop.reserved) > 0,
        Requirement.WORK_UNDER_WAY: shop.resources[:, k.FREE_FROM].any(),
        Requirement.WAITS: shop.options[:, k.WAIT].any(),
        Requirement.PART_LOTS: len(shop.lots) > 0,
        Requirement.ASSEMBLIES: len(shop.components) > 0,
    }
    return frozenset(requirement for requirement, holds in applies.items() if holds)
