"""What a floor plan is asked for."""

from collections.abc import Sequence
from dataclasses import dataclass

from cells.floorplan.site import Place


@dataclass(frozen=True)
class FloorSettings:
    """Lengths are metres, and those left out are assumed.

    The places in `held` stay as they are. With `most_moved`, no more copies than that leave
    today's places. With `iterations`, and time enough, a run repeats exactly.
    """

    keep_cells: bool = False
    floor_length: float | None = None
    floor_width: float | None = None
    clearance: float | None = None
    held: Sequence[Place] = ()
    most_moved: int | None = None
    iterations: int | None = None
    seconds: float | None = None
    seed: int = 0
