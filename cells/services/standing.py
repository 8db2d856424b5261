"""How a stored layout stands: its moves, its balance, and the machines that it would move."""

from collections.abc import Iterable
from dataclasses import dataclass

from django.core.cache import cache

from cells.formation.check import shares_of
from cells.formation.elements import Elements
from cells.formation.relocation import Site, sites_for
from cells.models import Layout
from cells.services.layouts import today_beside
from plant.storage.snapshots import snapshot_data


@dataclass(frozen=True)
class Standing:
    """The two things that a layout is judged by. `shares` has each cell's part of the work."""

    layout: Layout
    shares: list[float]

    @property
    def moves(self) -> float:
        return self.layout.measures["moves"]

    @property
    def largest_share(self) -> float:
        return max(self.shares, default=0.0)


@dataclass(frozen=True)
class Difference:
    text: str
    better: bool


def change_in_moves(before: float, after: float) -> Difference | None:
    """None if it is too small to show."""
    difference = round(after - before)
    return Difference(f"{difference:+,}", better=difference < 0) if difference else None


def change_in_ratio(before: float, after: float, more_is_better: bool) -> Difference | None:
    """None if it is too small to show."""
    points = round(100 * (after - before), 1)
    if not points:
        return None
    return Difference(f"{points:+.1f} points", better=(points > 0) == more_is_better)


def _cache_key(layout: Layout) -> str:
    # A restored backup can give a number to another layout.
    return f"layout-shares:{layout.pk}:{layout.created_at.isoformat()}"


def _read_shares(ids: list[int]) -> dict[int, list[float]]:
    """With times, the stored loads give the shares. Only without them are the elements unpacked."""
    shares = {}
    for pk, details in Layout.objects.filter(pk__in=ids).values_list("pk", "details").iterator(1):
        loads = [cell["load"] for cell in details["loads"]]
        if total := sum(loads):
            shares[pk] = [load / total for load in loads]
    untimed = Layout.objects.filter(pk__in=set(ids) - set(shares)).only("design", "elements")
    for layout in untimed.iterator(1):
        shares[layout.pk] = shares_of(layout.data, Elements.unpacked(layout.elements))
    return shares


def standings_of(layouts: Iterable[Layout]) -> list[Standing]:
    """At most two queries, however many layouts. Their cells never change, so shares are kept."""
    by_key = {_cache_key(layout): layout for layout in layouts}
    shares = cache.get_many(by_key)
    unread = {layout.pk: key for key, layout in by_key.items() if key not in shares}
    for pk, read in _read_shares(list(unread)).items():
        shares[unread[pk]] = read
        cache.set(unread[pk], read, timeout=None)
    return [Standing(layout, shares.get(key, [])) for key, layout in by_key.items()]


def standing_of(layout: Layout) -> Standing:
    return standings_of([layout])[0]


def against_today(layout: Layout) -> tuple[Standing, Standing | None]:
    """The layout's standing, and that of today's layout on the same data if there is one."""
    today = today_beside(layout)
    return standing_of(layout), standing_of(today) if today else None


def sites_of(layout: Layout) -> list[Site]:
    """Empty for today's own layout, and where no machine had a cell when the layout was formed."""
    if layout.source == Layout.TODAY:
        return []
    machines = snapshot_data(layout.snapshot_id, "machines").machines
    pinned = [machine for machine, _ in layout.settings.get("pin") or []]
    return sites_for(layout.data, machines, pinned)
