"""Which operations and jobs must come before which."""

from plant.solving.compiling import kernel
from scheduling.engine.kernels.shop import (
    Shop,
)


@kernel
def waits_for(shop: Shop, op: int, other: int) -> bool:
    found = False
    for index in range(shop.awaited_start[op], shop.awaited_start[op + 1]):
        found |= shop.awaited[index] == other
    return found


@kernel
def is_component(shop: Shop, job: int, assembly: int) -> bool:
    found = False
    for index in range(shop.component_start[assembly], shop.component_start[assembly + 1]):
        found |= shop.components[index] == job
    return found
