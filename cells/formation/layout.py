"""A layout: which machines and parts make up each cell."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Cell:
    name: str
    machines: tuple[str, ...]
    parts: tuple[str, ...]


@dataclass(frozen=True)
class Layout:
    cells: tuple[Cell, ...]

    def as_json(self) -> dict[str, Any]:
        return {"cells": [vars(cell) for cell in self.cells]}

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Layout":
        cells = (Cell(c["name"], tuple(c["machines"]), tuple(c["parts"])) for c in stored["cells"])
        return cls(tuple(cells))
