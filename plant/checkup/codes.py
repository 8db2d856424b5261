"""Codes that are probably one thing typed in two ways."""

from collections.abc import Iterator, Sequence

import numpy as np

from plant.checkup.facts import Facts
from plant.checkup.findings import Finding, Item
from plant.files.merging.near_duplicates import alike_codes
from plant.text import counted, listed

_EXPLANATIONS = {
    "machines": "If they are one machine, its work is split and it may end up in two cells. "
    "Merging moves its steps, skills, shifts and work in progress to one code.",
    "parts": "If they are one part, its routing or its demand is split. Merging adds up the demand "
    "and moves the orders. A routing that differs becomes an alternative plan.",
    "operators": "If they are one person, staffing counts them twice. "
    "Merging moves their skills to one code.",
}


def near_duplicates(facts: Facts) -> Iterator[Finding]:
    machines = [machine.code for machine in facts.machines]
    yield _finding("machines", machines, facts.steps.machine)
    yield _finding("parts", facts.parts, facts.steps.part)
    yield _finding("operators", facts.operators, np.zeros(0, int))


def _finding(table: str, codes: Sequence[str], named_in_routings: np.ndarray) -> Finding:
    uses = np.bincount(named_in_routings, minlength=len(codes))
    position = {code: number for number, code in enumerate(codes)}
    groups = alike_codes(codes)

    def describe(alike: list[str]) -> Item:
        kept, *others = sorted(alike, key=lambda code: -uses[position[code]])
        return Item(
            subject=kept,
            found="Also written " + listed(f"“{code}”" for code in others),
            proposed=f"Merge into “{kept}”",
            position=position[kept],
            duplicates=tuple(position[code] for code in others),
        )

    noun = table.removesuffix("s")
    return Finding(
        kind=f"duplicate-{table}",
        table=table,
        title=f"{counted(len(groups), f'{noun} seems', f'{table} seem')} to have several codes",
        explanation=_EXPLANATIONS[table],
        remedy=f"Merge these {table}",
        cases=groups,
        describe=describe,
    )
