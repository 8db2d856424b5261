"""Parts with no demand. One that no file gave a demand has 1, so 1 is suspect as well as 0."""

from collections.abc import Iterator
from statistics import median

from plant.checkup.facts import Facts
from plant.checkup.findings import Finding, Item
from plant.text import amount, counted

# Where the middle demand is this large, a demand of 1 is more likely a blank than a one-off.
SERIES_DEMAND = 100


def missing_demand(facts: Facts) -> Iterator[Finding]:
    blank = [part for part, demand in enumerate(facts.demands) if demand in (0, 1)]
    ordered = {part: facts.ordered.get(facts.parts[part], 0) for part in blank}

    def describe(part: int) -> Item:
        found = f"Demand {amount(facts.demands[part])}"
        if not ordered[part]:
            return Item(facts.parts[part], f"{found}, and no orders")
        proposed = f"{amount(ordered[part])}, as ordered"
        return Item(facts.parts[part], found, proposed, part, {"demand": ordered[part]})

    fillable = [part for part in blank if ordered[part] > facts.demands[part]]
    yield Finding(
        kind="missing-demand",
        table="parts",
        title=f"{counted(len(fillable), 'part has', 'parts have')} orders but no demand",
        explanation=(
            "Moves and hours are weighed by demand, so these parts count for next to nothing. "
            "The sum of a part's orders can stand in, if they cover the planning period."
        ),
        remedy="Fill in from the orders",
        cases=fillable,
        describe=describe,
        needs_review=False,
    )

    given = [demand for demand in facts.demands if demand > 1]
    none_given = len(blank) == len(facts.parts)
    one_is_blank = none_given or (bool(given) and median(given) >= SERIES_DEMAND)
    unknown = [
        part for part in blank if not ordered[part] and (one_is_blank or not facts.demands[part])
    ]
    yield Finding(
        kind="unknown-demand",
        table="parts",
        title=f"{counted(len(unknown), 'part seems', 'parts seem')} to have no demand",
        explanation=(
            "A part with no demand given counts as one piece, however many you make, and one with 0 "
            "counts for nothing. There are no orders to go by. If the figures are wrong, import "
            "a file with the columns part and demand."
        ),
        remedy="",
        cases=unknown,
        describe=describe,
        needs_review=False,
    )
