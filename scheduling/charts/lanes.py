"""Where in its row each bar lies, so that bars at the same time do not hide each other."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from scheduling.charts.rows import Rows
from scheduling.engine.explain.spans import SHARE_ROUNDING, TOLERANCE
from scheduling.engine.operations import Operation, Stint


class Bar(NamedTuple):
    """An operation, or one stint of it. `top` and `height` are shares of a full bar."""

    op: Operation
    start: float
    end: float
    row: int
    top: float = 0.0
    height: float = 1.0
    stint: Stint | None = None


def _overlapping_groups(bars: list[Bar]) -> Iterator[list[Bar]]:
    group: list[Bar] = []
    group_end = float("-inf")
    for bar in bars:
        if group and bar.start >= group_end - TOLERANCE:
            yield group
            group = []
        group.append(bar)
        group_end = max(group_end, bar.end)
    yield group


def _in_equal_lanes(group: list[Bar]) -> list[Bar]:
    if len(group) == 1:
        return group
    lane_ends: list[float] = []
    lanes = []
    for bar in group:
        free = (lane for lane, end in enumerate(lane_ends) if end <= bar.start + TOLERANCE)
        lane = next(free, len(lane_ends))
        lane_ends[lane : lane + 1] = [bar.end]
        lanes.append(lane)
    height = 1 / len(lane_ends)
    return [
        bar._replace(top=lane * height, height=height)
        for bar, lane in zip(group, lanes, strict=True)
    ]


def _stacked_by_share(group: list[Bar]) -> list[Bar]:
    """Each takes the first gap that fits. If the room left is in pieces, it lies over another."""
    if len(group) == 1:
        return group
    placed: list[Bar] = []
    running: list[Bar] = []
    for bar in group:
        running = [other for other in running if other.end > bar.start + TOLERANCE]
        top = 0.0
        for other in sorted(running, key=lambda other: other.top):
            if other.top >= top + bar.height - SHARE_ROUNDING:
                break
            top = max(top, other.top + other.height)
        placed.append(bar._replace(top=min(top, 1 - bar.height)) if top else bar)
        running.append(placed[-1])
    return placed


def _full_bars(op: Operation, rows: Rows) -> list[Bar]:
    if not rows.by_person:
        return [Bar(op, op.start, op.end, rows.number_of(op))]
    return [
        Bar(op, each.start, each.end, rows.numbers[each.operator,], height=each.share, stint=each)
        for each in op.crew
    ]


def bars_of(operations: list[Operation], rows: Rows) -> list[Bar]:
    by_row: dict[int, list[Bar]] = defaultdict(list)
    bars = []
    for op in operations:
        for bar in _full_bars(op, rows):
            # A step with no work hides nothing, and so takes no lane.
            if bar.end > bar.start:
                by_row[bar.row].append(bar)
            else:
                bars.append(bar)
    arranged = _stacked_by_share if rows.by_person else _in_equal_lanes
    for own in by_row.values():
        for group in _overlapping_groups(sorted(own, key=lambda bar: bar.start)):
            bars += arranged(group)
    return bars
