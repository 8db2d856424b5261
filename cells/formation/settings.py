"""What a user can ask of cell formation."""

from collections.abc import Sequence
from dataclasses import dataclass

METHOD_NAMES = {
    "search": "Search",
    "exact": "Exact",
    "colouring": "Graph colouring",
    "p-median": "Two-phase p-median",
    "k-means": "k-means",
}
METHODS = tuple(METHOD_NAMES)
OBJECTIVES = ("efficacy", "flow", "exceptions", "moves")
# These are ratios, and best at 1. The other objectives are counts, and best at 0.
MAXIMISED = ("efficacy", "flow")
DEFAULT_CELL_SIZE = 8


@dataclass(frozen=True)
class CellSettings:
    """Limits left as None are the solver's to choose. `seconds` None follows the plant's size.

    The least sizes are 1 unless given, or unless `practical` asks for cells worth building.
    Copies of a machine in one cell count once towards its size. `together` and `apart` hold
    groups of machines, and `pin` pairs of a machine and a cell's name. `a`, `b` and `c` are what
    a machine adds to Ribeiro's dissimilarity of two parts if one, neither or both use it.
    Work is sent to a machine only up to `max_load`, a share of its hours.
    """

    method: str = "search"
    objective: str = "efficacy"
    cells: int | None = None
    max_cells: int | None = None
    min_machines: int | None = None
    max_machines: int | None = None
    min_parts: int | None = None
    practical: bool = False
    together: Sequence[Sequence[str]] = ()
    apart: Sequence[Sequence[str]] = ()
    pin: Sequence[Sequence[str]] = ()
    usual_routes: bool = False
    copies_together: bool = False
    skip_unrouted: bool = False
    a: float = 1
    b: float = 0
    c: float = -1
    max_partitions: int = 50
    seconds: float | None = None
    seed: int = 0
    max_share: float | None = None
    min_share: float | None = None
    swap_within_type: bool = False
    recommend: bool = False
    max_load: float = 1.0

    @property
    def optimises(self) -> bool:
        """The published methods follow their papers, whatever the objective."""
        return self.method in ("search", "exact")

    @property
    def fewest_parts(self) -> int:
        return 1 if self.min_parts is None else self.min_parts

    @property
    def largest_cell(self) -> int | None:
        """Every aim but efficacy is best met by one cell for everything, so they need a cap.

        A limit on the cells' shares does that job instead, where there is one.
        """
        if self.max_machines:
            return self.max_machines
        if self.optimises and self.max_share is not None and self.max_share < 1:
            return None
        needs_cap = self.method == "p-median" or (self.optimises and self.objective != "efficacy")
        return max(DEFAULT_CELL_SIZE, self.min_machines or 0) if needs_cap else None
