"""With NUMBA_DISABLE_JIT=1 the kernels are plain Python, so that a debugger can step through them."""

import os
import subprocess
import sys
from pathlib import Path

PROGRAM = """
from cells.families.solve import FamilySettings, group_parts
from cells.formation.settings import OBJECTIVES, CellSettings
from cells.formation.solve import form_cells
from plant.data import Machine, Part, PlantData, RoutingStep

routes = {"P": "ABW", "Q": "ABW", "R": "CDW", "S": "CDW"}
plant = PlantData(
    parts=tuple(map(Part, routes)),
    machines=(*map(Machine, "ABCD"), Machine("W", copies=2)),
    routings=tuple(RoutingStep(p, n, m) for p in routes for n, m in enumerate(routes[p], 1)),
)
for objective in OBJECTIVES:
    settings = CellSettings(objective=objective, cells=2, apart=[["A", "C"]], seconds=0.1)
    print(len(form_cells(plant, settings).layout.cells))
print(len(group_parts(plant, FamilySettings("closure")).centres))
"""


def test_cells_and_families_are_found_without_the_compiler():
    finished = subprocess.run(
        [sys.executable, "-c", PROGRAM],
        cwd=Path(__file__).parents[2],
        env={**os.environ, "NUMBA_DISABLE_JIT": "1"},
        capture_output=True,
        text=True,
    )
    assert finished.stdout.split() == ["2"] * 5, finished.stderr
