"""Machines that most parts visit, and that therefore tie every cell to every other."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from plant.checkup.facts import Facts
from plant.checkup.findings import Finding, Item
from plant.text import counted

# With fewer parts than this, "most of them" means little.
FEWEST_PARTS = 5
# A machine serves another if at least this share of that one's parts come to it.
SERVING_SHARE = 0.25


def busy_machines(facts: Facts) -> dict[int, float]:
    """The share of the parts that visit each, by its position. The most visited comes first.

    The machines of one large family are visited by most parts too, and make a good cell.
    So a machine counts only if it serves most of the machines that are not busy.
    """
    rows = facts.usual_rows
    entries = (np.ones(len(rows)), (facts.steps.part[rows], facts.steps.machine[rows]))
    visits = sparse.csc_array(entries, shape=(len(facts.parts), len(facts.machines))).sign()
    routed = len(np.unique(facts.steps.part))
    visitors = visits.sum(axis=0)
    in_cells = np.array([not machine.in_no_cell for machine in facts.machines], bool)
    is_busy = visitors > routed / 2
    others = np.flatnonzero(in_cells & ~is_busy & (visitors > 0))
    if routed < FEWEST_PARTS or not len(others):
        return {}
    busy = np.flatnonzero(in_cells & is_busy)
    in_common = (visits[:, busy].T @ visits[:, others]).toarray()
    served = (in_common >= SERVING_SHARE * visitors[others]).mean(axis=1)
    found = sorted(busy[served > 0.5].tolist(), key=lambda machine: -visitors[machine])
    return {machine: visitors[machine] / routed for machine in found}


def sharing(facts: Facts, shares: dict[int, float]) -> Iterator[Finding]:
    def describe(machine: int) -> Item:
        found = f"{shares[machine]:.0%} of the parts visit it"
        return Item(facts.machines[machine].code, found, "Shared", machine, {"shared": True})

    yield Finding(
        kind="busy-machines",
        table="machines",
        title=f"Most parts visit {counted(len(shares), 'machine')}",
        explanation=(
            "Wherever such a machine stands, parts from every other cell must travel to it, which "
            "hides the real cells. A shared machine serves all cells, as inspection or packing does."
        ),
        remedy="Share these machines",
        cases=list(shares),
        describe=describe,
    )
