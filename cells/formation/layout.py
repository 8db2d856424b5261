"""A layout: which machines and parts make up each cell, and which way each part goes."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Cell:
    """`copies` says how many stand here, of each machine whose copies are in several cells."""

    name: str
    machines: tuple[str, ...]
    parts: tuple[str, ...]
    copies: Mapping[str, int] = field(default_factory=dict)


@dataclass(frozen=True)
class Route:
    """A part's plan, and its machine for each step.

    Of a machine in several cells a part uses the copy in its own cell, or else the first,
    unless `stations` gives the position of another cell.
    """

    plan: str
    machines: tuple[str, ...]
    stations: Mapping[str, int] = field(default_factory=dict)


@dataclass(frozen=True)
class Swap:
    """A step's row moves to another machine of the same type, and keeps its times."""

    part: str
    step: float
    from_machine: str
    to_machine: str
    plan: str = ""

    def as_json(self) -> dict[str, Any]:
        return {
            "part": self.part,
            "plan": self.plan,
            "step": self.step,
            "from": self.from_machine,
            "to": self.to_machine,
        }

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Swap":
        return cls(
            part=stored["part"],
            step=stored["step"],
            from_machine=stored["from"],
            to_machine=stored["to"],
            plan=stored["plan"],
        )


@dataclass(frozen=True)
class Layout:
    """`routes` holds only the parts that do not go their usual way.

    `swaps` change the routings first, so a route names the machine that a step was swapped to.
    """

    cells: tuple[Cell, ...]
    routes: Mapping[str, Route] = field(default_factory=dict)
    swaps: tuple[Swap, ...] = ()

    def as_json(self) -> dict[str, Any]:
        return {
            "cells": [vars(cell) for cell in self.cells],
            "routes": {part: vars(route) for part, route in self.routes.items()},
            "swaps": [swap.as_json() for swap in self.swaps],
        }

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Layout":
        cells = (
            Cell(cell["name"], tuple(cell["machines"]), tuple(cell["parts"]), cell["copies"])
            for cell in stored["cells"]
        )
        routes = {
            part: Route(route["plan"], tuple(route["machines"]), route["stations"])
            for part, route in stored["routes"].items()
        }
        swaps = tuple(Swap.from_json(swap) for swap in stored.get("swaps", []))
        return cls(tuple(cells), routes, swaps)
