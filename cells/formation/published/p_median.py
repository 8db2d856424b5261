"""Won and Won (2007), Two-Phase Approach for Machine-Part Grouping."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pulp
from scipy.sparse import csr_array

from cells.formation.problem import Answer, Assignment, Problem, assign_parts, by_cell
from cells.formation.repair import answer_within_limits
from plant.errors import InputError
from plant.solving.budget import Budget
from plant.solving.integer_programs import solve_program

MOST_MACHINES = 150
# Building and presolving the program, for each pair of machines, with room for a slow machine.
SECONDS_PER_PAIR = 2e-4
PAPERS_SMALLEST_CELL = 2


def similarities(flows: csr_array) -> np.ndarray:
    """Formula 1: twice the lesser flow of each part on both machines, less the flow of parts on one."""
    columns = flows.tocsc()
    shared, common = np.zeros((2, flows.shape[1], flows.shape[1]))
    for machine in range(flows.shape[1]):
        span = slice(*columns.indptr[machine : machine + 2])
        own = columns.data[span, None]
        others = flows[columns.indices[span]].toarray()
        common[machine] = np.minimum(own, others).sum(axis=0)
        shared[machine] = (own * (others > 0)).sum(axis=0)
    alone = flows.sum(axis=0)[:, None] - shared
    similarity = 2 * common - alone - alone.T
    np.fill_diagonal(similarity, 0)
    return similarity


@dataclass(frozen=True)
class Medians:
    machine_cell: np.ndarray
    objective: float
    proved: bool


def solve_medians(problem: Problem, budget: Budget) -> Medians:
    """Phase 1, formulas 2 to 6: x[j][k] puts machine j in the cell around machine k."""
    limits = problem.limits
    similarity = similarities(problem.flows)
    size = len(similarity)
    smallest = limits.min_machines
    if (
        not problem.settings.min_machines
        and limits.max_machines > 1
        and 2 * limits.min_cells <= size
    ):
        smallest = PAPERS_SMALLEST_CELL
    machines = range(size)
    program = pulp.LpProblem("p_median", pulp.LpMaximize)
    x = [[program.add_variable(f"x_{j}_{k}", cat="Binary") for k in machines] for j in machines]
    program += pulp.LpAffineExpression(
        (x[j][k], similarity[j, k]) for j in machines for k in machines
    )
    for k in machines:
        members = pulp.lpSum(x[j][k] for j in machines)
        program += pulp.lpSum(x[k]) == 1
        program += members >= smallest * x[k][k]
        program += members <= limits.max_machines * x[k][k]
    cells = pulp.lpSum(x[k][k] for k in machines)
    program += cells >= limits.min_cells
    program += cells <= limits.max_cells
    # Start from runs of machines in the order of their codes, each around its first.
    median = np.concatenate(
        [[run[0]] * len(run) for run in np.array_split(machines, limits.min_cells)]
    )
    start = {x[j][k].name: float(median[j] == k) for j in machines for k in machines}
    solved = solve_program(program, budget, "Phase 1: solving the p-median program", start)
    if solved.found:
        median = np.array([[variable.value() for variable in row] for row in x]).argmax(axis=1)
    _, first, cell = np.unique(median, return_index=True, return_inverse=True)
    objective = float(similarity[np.arange(size), median].sum())
    return Medians(np.argsort(np.argsort(first))[cell], objective, solved.proved)


class Reassignment:
    """Phase 2. A cell is proper if it has at least two machines and at least two parts."""

    def __init__(self, problem: Problem, start: Assignment) -> None:
        self.problem = problem
        self.count = int(start.machine_cell.max()) + 1
        self.cell = {"machine": start.machine_cell.copy(), "part": start.part_cell.copy()}
        self.codes = {"machine": problem.machines, "part": [part.code for part in problem.parts]}

    def sizes(self, side: str) -> np.ndarray:
        return np.bincount(self.cell[side], minlength=self.count)

    def _tables(self, side: str) -> tuple[np.ndarray, np.ndarray]:
        """Each machine's, or each part's, flow and visits in every cell."""
        matrices = self.problem.flows, self.problem.incidence
        other = self.cell["part" if side == "machine" else "machine"]
        flow, visits = (
            by_cell(m.T.tocsr() if side == "machine" else m, other, self.count) for m in matrices
        )
        return flow.round(9), visits

    def is_proper(self) -> bool:
        """Stopping condition 1."""
        machines = self.sizes("machine")
        parts = self.sizes("part")
        if ((machines + parts > 0) & ((machines < 2) | (parts < 2))).any():
            return False
        flows = ((self._tables(side)[0], cell) for side, cell in self.cell.items())
        return all(
            (flow.max(axis=1) == flow[np.arange(len(cell)), cell]).all() for flow, cell in flows
        )

    def reassign(self, side: str) -> list[dict[str, Any]]:
        """Steps 2 and 3: move each improperly assigned one to its most associated proper cell."""
        flow, visits = self._tables(side)
        cell = self.cell[side]
        sizes = self.sizes(side)
        others = self.sizes("part" if side == "machine" else "machine")
        moves = []
        for member, home in enumerate(cell.tolist()):
            proper = np.flatnonzero((sizes >= 2) & (others >= 2))
            if not len(proper):
                break
            # The most flow; of equals the most visits, and then the fewest machines.
            machines = sizes if side == "machine" else others
            ranking = np.lexsort((machines[proper], -visits[member, proper], -flow[member, proper]))
            best = proper[ranking[0]]
            if flow[member, best] > flow[member, home]:
                reason = "type I bottleneck"
            elif home not in proper:
                reason = "singleton or empty cell"
            elif (
                flow[member, best] == flow[member, home]
                and visits[member, best] > visits[member, home]
            ):
                reason = "type II bottleneck"
            else:
                continue
            full = side == "machine" and sizes[best] >= self.problem.limits.max_machines
            moves.append(
                {
                    "kind": side,
                    "code": self.codes[side][member],
                    "from": home + 1,
                    "to": int(best) + 1,
                    "reason": reason,
                    "made": not full,
                }
            )
            if not full:
                cell[member] = best
                sizes[home] -= 1
                sizes[best] += 1
        return moves

    def run(self, budget: Budget) -> tuple[list[list[dict[str, Any]]], str]:
        """Each iteration's moves, and why it stopped."""
        iterations: list[list[dict[str, Any]]] = []
        seen = set()
        while not self.is_proper():
            configuration = tuple(cell.tobytes() for cell in self.cell.values())
            if configuration in seen:
                return iterations, "The cells no longer change (stopping condition 2)."
            if not budget.left and iterations:
                return iterations, "Time ran out."
            seen.add(configuration)
            budget.report(f"Phase 2: iteration {len(iterations) + 1}")
            iterations.append(self.reassign("machine") + self.reassign("part"))
        return iterations, "Every machine and part is properly assigned (stopping condition 1)."


def two_phase(problem: Problem, budget: Budget) -> Answer:
    size = len(problem.machines)
    if size > MOST_MACHINES or size**2 * SECONDS_PER_PAIR > budget.seconds:
        needed = (
            f"at most {MOST_MACHINES}"
            if size > MOST_MACHINES
            else f"{size**2 * SECONDS_PER_PAIR:.1f} s for {size}"
        )
        raise InputError(
            f"The p-median program has every two machines in it, and takes {needed}. Use search."
        )
    medians = solve_medians(problem, budget.share(0.75))
    first = assign_parts(problem, medians.machine_cell)
    phase_2 = Reassignment(problem, first)
    iterations, stopped = phase_2.run(budget)
    machines = np.array(problem.machines)
    notes = []
    if not medians.proved:
        notes.append("Phase 1 ran out of time, so phase 2 began from its best answer.")
    return answer_within_limits(
        problem,
        Assignment(phase_2.cell["machine"], phase_2.cell["part"]),
        notes,
        objective=medians.objective,
        first_cells=[
            machines[first.machine_cell == cell].tolist() for cell in range(phase_2.count)
        ],
        iterations=iterations,
        stopped=stopped,
    )
