"""Ribeiro (2010), Manufacturing Cells Formation Based on Graph Coloring.

Parts that are too unlike are joined by an edge and may not share a colour. The partition into k
families with the least diameter is a k-colouring of the graph with the lowest such threshold.
"""

from collections.abc import Iterator
from itertools import islice

import networkx as nx
import numpy as np
from scipy.sparse import csr_array

from cells.formation.problem import Answer, Assignment, Problem, by_cell
from cells.formation.repair import answer_within_limits, counts_to_try, within_limits
from plant.errors import InputError
from plant.solving.budget import Budget
from plant.text import amount

MOST_PARTS = 3000
# The first stage's cost for each pair of parts, with room for a slow machine.
SECONDS_PER_PAIR = 5e-7
COUNTS_TRIED = 24
CLIQUE_CANDIDATES = 40


class OutOfTime(Exception):
    pass


def dissimilarities(incidence: csr_array, a: float, b: float, c: float) -> np.ndarray:
    """Parts by parts: a for each machine that one uses, b if neither does, and c if both do."""
    both = (incidence @ incidence.T).toarray()
    one = both.diagonal()[:, None] + both.diagonal() - 2 * both
    distances = (a * one + b * (incidence.shape[1] - one - both) + c * both).round(9)
    np.fill_diagonal(distances, -np.inf)
    return distances


def diameter(distances: np.ndarray, colours: np.ndarray) -> float:
    """The greatest dissimilarity within a family; -inf if each part is alone."""
    return float(distances[colours[:, None] == colours].max())


def dsatur(edges: np.ndarray, most: int) -> tuple[np.ndarray, list[int]] | None:
    """Brélaz's colouring and the order that it took, or None if it needs over `most` colours."""
    count = len(edges)
    colours = np.full(count, -1)
    order = []
    barred = np.zeros((most, count), bool)
    # The whole part counts the neighbours' colours; the fraction breaks ties by degree.
    urgency = edges.sum(axis=1) / count
    for _ in range(count):
        part = int(urgency.argmax())
        colour = int(barred[:, part].argmin())
        if barred[colour, part]:
            return None
        colours[part] = colour
        urgency[part] = -np.inf
        order.append(part)
        urgency += edges[part] & ~barred[colour]
        barred[colour] |= edges[part]
    return colours, order


def bisect(distances: np.ndarray, levels: np.ndarray, count: int) -> np.ndarray:
    """Stage 1: DSATUR's colouring at the lowest threshold that bisection finds it to work at."""
    colours = np.zeros(len(distances), int)
    low = 0
    high = len(levels) - 1
    while low < high:
        middle = (low + high) // 2
        if found := dsatur(distances > levels[middle], count):
            colours = found[0]
            high = middle
        else:
            low = middle + 1
    while colours.max() + 1 < count:
        within = np.where(colours[:, None] == colours, distances, -np.inf)
        colours[within.max(axis=1).argmax()] = colours.max() + 1
    return colours


def threshold_graph(distances: np.ndarray, threshold: float, parts: list[int]) -> nx.Graph:
    edges = distances[np.ix_(parts, parts)] > threshold
    return nx.from_numpy_array(edges, edge_attr=None, nodelist=parts)


def colourings(
    distances: np.ndarray, threshold: float, count: int, budget: Budget
) -> Iterator[np.ndarray]:
    """Stage 2: every partition into exactly `count` families of diameter at most `threshold`.

    A clique takes the first colours; the rest follow in order of saturation, in every possible way.
    """
    edges = distances > threshold
    size = len(distances)
    greedy = dsatur(edges, size)
    assert greedy is not None, "A colour for each part is always enough."
    _, order = greedy
    order = order[:CLIQUE_CANDIDATES]
    clique = nx.max_weight_clique(threshold_graph(distances, threshold, order), weight=None)[0]
    colours = np.full(size, -1)
    # Colours by parts: how many of the part's neighbours have the colour.
    neighbours = np.zeros((count, size), np.int32)
    urgency = edges.sum(axis=1) / size
    if len(clique) > count:
        return

    def paint(part: int, colour: int, sign: int) -> None:
        """With sign 1 give the part the colour; with -1 take it back."""
        barred = neighbours[colour] > 0
        neighbours[colour] += sign * edges[part]
        urgency[:] += sign * (barred ^ (neighbours[colour] > 0))
        urgency[part] -= sign * (count + 2)
        colours[part] = colour if sign > 0 else -1

    def branch() -> tuple[int, list[int]]:
        """The next part to colour, and its possible colours, with the one to try first at the end."""
        done = len(stack)
        part = clique[done] if done < len(clique) else int(urgency.argmax())
        used = colours.max() + 1
        needs_new_colour = count - used == size - done
        first = used if needs_new_colour else 0
        open_colours = [c for c in range(first, min(used + 1, count)) if not neighbours[c, part]]
        # The nearest family first, which makes the first partitions listed the most compact.
        nearest = {
            c: distances[part, colours == c].mean() if c < used else np.inf for c in open_colours
        }
        return part, sorted(open_colours, key=nearest.__getitem__, reverse=True)

    stack: list[tuple[int, list[int]]] = []
    stack.append(branch())
    while stack:
        part, choices = stack[-1]
        if colours[part] >= 0:
            paint(part, colours[part], -1)
        if not choices:
            stack.pop()
            continue
        budget.report(f"Trying for a diameter of {amount(threshold)}")
        if not budget.left:
            raise OutOfTime
        paint(part, choices.pop(), 1)
        if len(stack) == size:
            yield colours.copy()
        else:
            stack.append(branch())


def least_diameter(
    distances: np.ndarray, levels: np.ndarray, start: np.ndarray, most: int, budget: Budget
) -> tuple[list[np.ndarray], bool]:
    """Stage 3: add edges while a partition survives. Returns up to `most`, and whether it finished."""
    best = [start]
    count = int(start.max()) + 1
    proved = False
    try:
        while not proved:
            lower = levels[levels < diameter(distances, best[0])]
            better = (
                next(colourings(distances, lower[-1], count, budget), None) if len(lower) else None
            )
            if better is None:
                proved = True
            else:
                best = [better]
        # Listed one at a time, so that those found are kept if time runs out.
        listed: list[np.ndarray] = []
        least = diameter(distances, best[0])
        for partition in islice(colourings(distances, least, count, budget), most):
            listed.append(partition)
            best = listed
    except OutOfTime:
        pass
    return best, proved


def with_machines(problem: Problem, families: np.ndarray) -> Assignment:
    """Each machine goes to the family with the most operations on it; of equals, the most load."""
    count = families.max() + 1
    operations = by_cell(problem.operations.T.tocsr(), families, count)
    load = by_cell(problem.loads.T.tocsr(), families, count)
    return Assignment((operations + load / (2 * load.max() + 1)).argmax(axis=1), families)


def colour(problem: Problem, budget: Budget) -> Answer:
    settings = problem.settings
    size = len(problem.parts)
    if size > MOST_PARTS or size**2 * SECONDS_PER_PAIR > budget.seconds:
        needed = (
            f"at most {MOST_PARTS:,}"
            if size > MOST_PARTS
            else f"{size**2 * SECONDS_PER_PAIR:.1f} s for {size:,}"
        )
        raise InputError(
            f"Graph colouring compares every two parts, and takes {needed}. Use search."
        )
    if problem.limits.min_cells > size:
        raise InputError(f"Graph colouring needs a part for each cell, and there are only {size}.")
    distances = dissimilarities(problem.incidence, settings.a, settings.b, settings.c)
    levels = np.unique(distances)
    first_stage = budget.share(0.4)
    starts = []
    counts = sorted({min(count, size) for count in counts_to_try(problem, COUNTS_TRIED)})
    # Every fourth number first, so that a short budget still sees the whole range.
    for count in sorted(counts, key=lambda count: counts.index(count) % 4):
        budget.report(f"Colouring with {count} colours")
        starts.append(bisect(distances, levels, count))
        if not first_stage.left:
            break

    def fitted(families: np.ndarray) -> Assignment:
        return within_limits(problem, with_machines(problem, families))

    start = max(starts, key=lambda families: problem.efficacy(fitted(families)))
    most = settings.max_partitions
    partitions, proved = least_diameter(distances, levels, start, most, budget.share(0.85))
    first = diameter(distances, start)
    least = diameter(distances, partitions[0])
    partitions.sort(key=lambda families: -problem.efficacy(fitted(families)))
    notes = []
    if not proved:
        which = "the DSATUR answer" if least == first else "an improvement on the DSATUR answer"
        notes.append(
            f"The exact stage ran out of time. This is {which}, not proved to be the best."
        )
    load = by_cell(problem.loads.T.tocsr(), partitions[0], start.max() + 1) / 60
    return answer_within_limits(
        problem,
        with_machines(problem, partitions[0]),
        notes,
        dsatur_diameter=first if np.isfinite(first) else None,
        diameter=least if np.isfinite(least) else None,
        proved=proved,
        capped=len(partitions) == most,
        edges=int((distances > least).sum()) // 2,
        load_hours=dict(zip(problem.machines, load.round(2).tolist(), strict=True)),
        machines=problem.machines,
        parts=[part.code for part in problem.parts],
        partitions=[
            [a.machine_cell.tolist(), a.part_cell.tolist()] for a in map(fitted, partitions)
        ],
    )
