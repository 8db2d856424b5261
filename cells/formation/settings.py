from dataclasses import dataclass


@dataclass(frozen=True)
class CellSettings:
    """Limits left as None are the solver's to choose. `seconds` None follows the plant's size."""

    cells: int | None = None
    max_cells: int | None = None
    min_machines: int = 1
    max_machines: int | None = None
    min_parts: int = 1
    skip_unrouted: bool = False
    seconds: float | None = None
    seed: int = 0
