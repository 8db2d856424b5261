"""How far groupings of the same parts agree, and what to tell the user of it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import linear_sum_assignment

# Shares of parts that stay in their family.
FIRM = 0.93
FAIRLY_FIRM = 0.8


@dataclass(frozen=True)
class Firmness:
    verdict: str
    share_staying: float
    text: str


def firmness_at(share_staying: float) -> Firmness:
    share_staying = round(share_staying, 3)
    if share_staying >= FIRM:
        verdict = "firm"
        advice = ""
    elif share_staying >= FAIRLY_FIRM:
        verdict = "fairly firm"
        advice = " Look over each family's borderline parts."
    else:
        verdict = "loose"
        advice = " Other groupings fit about as well. Machine types or part features may settle it."
    text = (
        f"The grouping is {verdict}: in trials that each left out a fifth of the parts, "
        f"{share_staying:.0%} of parts stayed in their family.{advice}"
    )
    return Firmness(verdict, share_staying, text)


def _overlaps(labels: np.ndarray, others: np.ndarray) -> np.ndarray:
    table = np.zeros((labels.max() + 1, others.max() + 1))
    np.add.at(table, (labels, others), 1)
    return table


def _pairs(sizes: np.ndarray) -> float:
    return float((sizes * (sizes - 1)).sum() / 2)


def adjusted_rand_index(labels: np.ndarray, others: np.ndarray) -> float:
    """Hubert and Arabie's: 1 for the same grouping, about 0 for unrelated ones."""
    table = _overlaps(labels, others)
    in_first = _pairs(table.sum(axis=1))
    in_second = _pairs(table.sum(axis=0))
    by_chance = in_first * in_second / max(1.0, _pairs(table.sum()))
    most = (in_first + in_second) / 2
    return (_pairs(table) - by_chance) / (most - by_chance) if most > by_chance else 1.0


def share_staying(labels: np.ndarray, trials: Sequence[np.ndarray]) -> float:
    """The mean share of parts in the same family, with each trial's families matched one to one."""
    staying = 0.0
    for trial in trials:
        table = _overlaps(labels, trial)
        staying += table[linear_sum_assignment(table, maximize=True)].sum()
    return float(staying / (len(labels) * len(trials)))
