"""What the limits on the cells' shares of the work rule out, before any search."""

from collections.abc import Sequence
from itertools import compress
from math import ceil, floor

import numpy as np

from cells.formation.settings import CellSettings
from plant.errors import InputError
from plant.text import counted, listed

# A share this far beyond its limit is within it: thirds must add up to 1.
SHARE_ROUNDING = 1e-9

# A number of cells, and the reason for it as the start of a sentence.
Count = tuple[int, str]


def percent(share: float) -> str:
    return f"{share * 100:.4g}%"


def share_window(settings: CellSettings) -> tuple[float, float]:
    """The least and the most of the work that a cell may have."""
    least = settings.min_share or 0.0
    most = 1.0 if settings.max_share is None else settings.max_share
    if not 0 < most <= 1:
        raise InputError(f"The largest share is above 0 and at most 1, such as 0.4; not {most:g}.")
    if not 0 <= least <= 1:
        raise InputError(f"The smallest share is from 0 to 1, such as 0.1; not {least:g}.")
    if least > most:
        raise InputError(
            f"A cell cannot have at least {percent(least)} of the work and at most {percent(most)}."
        )
    if (least > 0 or most < 1) and not settings.optimises:
        raise InputError(
            f"The {settings.method} method cannot limit a cell's share of the work. Use search."
        )
    return least, most


def refuse_too_busy(groups: Sequence[Sequence[str]], shares: np.ndarray, most: float) -> None:
    """Raises `InputError` if machines that stand in one cell have more than a cell may."""
    busiest = groups[int(shares.argmax())]
    if shares.max() <= most + SHARE_ROUNDING:
        return
    if len(busiest) == 1:
        who = f"{busiest[0]} alone has"
        remedy = "mark the machine as shared"
    else:
        who = f"{listed(busiest, 12)} are to be together and have"
        remedy = "drop a rule"
    raise InputError(
        f"These limits cannot all hold: {who} {percent(shares.max())} of the work, but a cell has "
        f"at most {percent(most)}. Raise the largest share, or {remedy}."
    )


def counts_for_any_work(least: float, most: float) -> tuple[list[Count], list[Count]]:
    """At least and at most so many cells have shares that add up to 1."""
    at_least = []
    at_most = []
    if most < 1:
        needed = ceil(1 / (most + SHARE_ROUNDING))
        at_least.append((needed, f"shares of at most {percent(most)} of the work need"))
    if least > SHARE_ROUNDING:
        allowed = floor(1 / (least - SHARE_ROUNDING))
        at_most.append((allowed, f"shares of at least {percent(least)} of the work allow"))
    return at_least, at_most


def counts_for_this_work(
    groups: Sequence[Sequence[str]], shares: np.ndarray, least: float, most: float
) -> tuple[list[Count], list[Count]]:
    """The same, given that each group's share goes to one cell whole."""
    at_least = []
    at_most = []
    busiest_first = np.argsort(-shares, kind="stable")
    ranked = shares[busiest_first]
    rivals = 1 + int((ranked[:-1] + ranked[1:] > most + SHARE_ROUNDING).sum())
    if rivals > 1:
        names = listed((groups[group][0] for group in busiest_first[:rivals]), 12)
        reason = f"no two of {names} fit in {percent(most)} of the work, so they need"
        at_least.append((rivals, reason))
    if least > SHARE_ROUNDING:
        enough = shares >= least - SHARE_ROUNDING
        allowed = int(enough.sum()) + floor(shares[~enough].sum() / (least - SHARE_ROUNDING))
        busy = counted(sum(map(len, compress(groups, enough))), "machine")
        reason = (
            f"with {percent(shares[enough].sum())} of the work on {busy}, "
            f"shares of at least {percent(least)} allow"
        )
        if allowed < floor(1 / (least - SHARE_ROUNDING)):
            at_most.append((allowed, reason))
    return at_least, at_most
