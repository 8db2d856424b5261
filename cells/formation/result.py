"""What cell formation hands back."""

from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Any

from cells.formation.check import Measures, shares_of
from cells.formation.elements import Elements
from cells.formation.layout import Layout
from plant.solving.budget import Status


def design_with_shares(layout: Layout, elements: Elements) -> dict[str, Any]:
    """The layout as JSON, with each cell's share of the work."""
    design = layout.as_json()
    cells = zip(design["cells"], shares_of(layout, elements), strict=True)
    return design | {"cells": [cell | {"share": share} for cell, share in cells]}


@dataclass(frozen=True)
class CellResult:
    """A checked layout, with its measures and its report.

    `bound` is on the objective's measure. `trace` is the method's own account, as JSON.
    A recommended layout is one of its own `options`, and `recommendation` says why it was chosen.
    """

    status: Status
    layout: Layout
    elements: Elements
    measures: Measures
    report: dict[str, Any]
    bound: float | None = None
    notes: list[str] = field(default_factory=list)
    trace: dict[str, Any] = field(default_factory=dict)
    options: tuple["CellResult", ...] = ()
    recommendation: str = ""

    @cached_property
    def shares(self) -> list[float]:
        """Each cell's part of the work, from 0 to 1."""
        return shares_of(self.layout, self.elements)

    def details(self) -> dict[str, Any]:
        details = {"bound": self.bound, "notes": self.notes, **self.report, "trace": self.trace}
        if self.options:
            details["recommendation"] = self.recommendation
            details["options"] = [self._summary_of(option) for option in self.options]
        return details

    def _summary_of(self, option: "CellResult") -> dict[str, Any]:
        return {
            "cells": len(option.layout.cells),
            "moves": option.measures.moves,
            "largest_share": max(option.shares),
            "smallest_share": min(option.shares),
            "flow_inside": option.measures.wgci,
            "swaps": len(option.layout.swaps),
            "recommended": option.layout == self.layout,
        }

    def as_json(self) -> dict[str, Any]:
        return {
            "status": self.status,
            **design_with_shares(self.layout, self.elements),
            "measures": asdict(self.measures),
            "options": [],
            **self.details(),
        }
