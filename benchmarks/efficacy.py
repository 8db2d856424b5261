"""Grouping efficacy beside scikit-learn's spectral co-clustering.

python -m benchmarks.efficacy FOLDER [--routings FILE]
python -m benchmarks.efficacy --large
"""

import argparse
import time
import warnings
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from benchmarks.generate import planted_plant
from benchmarks.report import best_known, header, peak_megabytes, row
from cells.formation.check import measure
from cells.formation.elements import elements_of
from cells.formation.layout import Cell, Layout
from cells.formation.problem import Problem
from cells.formation.settings import CellSettings
from cells.formation.solve import form_cells
from plant.data import PlantData
from plant.files.read import read_plant
from plant.solving.budget import Progress


def timed_search(plant: PlantData, seconds: float, seed: int) -> tuple[float, float]:
    """The efficacy found, and the seconds that it took to find."""
    seen: list[Progress] = []
    result = form_cells(plant, CellSettings(seconds=seconds, seed=seed), seen.append)
    efficacy = result.measures.efficacy
    return efficacy, next(p.elapsed for p in seen if (p.best or 0) >= efficacy - 1e-12)


def spectral(plant: PlantData, counts: Iterable[int] | None = None) -> tuple[float, float]:
    """The peer's best efficacy over every number of cells, and its seconds for all of them."""
    from sklearn.cluster import SpectralCoclustering

    # The peer divides by row sums, which a part with no operation would make zero.
    matrix = Problem(plant, CellSettings()).incidence.toarray()
    best = 0.0
    started = time.perf_counter()
    for count in counts or range(2, min(matrix.shape) + 1):
        with warnings.catch_warnings(action="ignore"):
            model = SpectralCoclustering(count, random_state=0).fit(matrix + 1e-9)
        blocks = np.equal.outer(model.row_labels_, model.column_labels_)
        inside = matrix[blocks].sum()
        best = max(best, inside / (matrix.sum() + blocks.sum() - inside))
    return best, time.perf_counter() - started


def published(folder: Path, routings: Path | None, seed: int) -> None:
    header("Efficacy", "Instance", "Best known", "Cellwright", "Reached in", "Spectral", "In")
    cases = [(folder / f"{k['name']}.txt", k["efficacy"], 1.0) for k in best_known(folder)]
    reached = 0
    extra = [(routings, "", 5.0)] if routings else []
    for path, known, seconds in cases + extra:
        plant = read_plant(path)
        ours, after = timed_search(plant, seconds, seed)
        peer, spent = spectral(plant)
        if known and round(ours, 4) >= float(known):
            reached += 1
        row(path.stem, known, f"{ours:.4f}", f"{after:.2f} s", f"{peer:.4f}", f"{spent:.2f} s")
    print(f"\nBest known reached on {reached} of {len(cases)}, with 1 s each.")


def large(seed: int) -> None:
    columns = "Planted cells", "Planted", "Cellwright", "Reached in", "Peak so far"
    header("20,000 parts, 300 machines, 10 s", *columns, "Spectral, told the number", "In")
    measured = []
    for count in (15, 30, 60):
        planted = planted_plant(20_000, 300, count, seed=seed)
        plant = planted.plant
        groups = np.array(planted.groups)
        parts = np.array([part.code for part in plant.parts])
        pools = enumerate(planted.pools)
        layout = Layout(tuple(Cell("", tuple(p), tuple(parts[groups == g])) for g, p in pools))
        given = measure(layout, elements_of(plant, layout)).efficacy
        ours, after = timed_search(plant, 10, seed)
        measured.append((count, f"{given:.4f}", f"{ours:.4f}", f"{after:.2f} s", peak_megabytes()))
    # The peer runs last, so that its memory is not counted as ours.
    for count, *figures, peak in measured:
        peer, spent = spectral(planted_plant(20_000, 300, count, seed=seed).plant, [count])
        row(count, *figures, f"{peak:.0f} MB", f"{peer:.4f}", f"{spent:.2f} s")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?", help="Matrices and best-known.csv.")
    parser.add_argument("--routings", type=Path, help="A routings file to add, with 5 s.")
    parser.add_argument("--large", action="store_true")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    if arguments.folder:
        published(arguments.folder, arguments.routings, arguments.seed)
    if arguments.large:
        large(arguments.seed)
