"""Where a lot's time goes, as pairs of bars that a page draws itself, so that they print."""

from typing import Any

# A part of the lead time that is below this share of the longest on both sides is left out.
_LEAST_SHARE = 0.001


def time_bars(time_spent: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """The longest today comes first. Widths are percentages of the longest bar."""
    longest = max((max(part["today"], part["after"]) for part in time_spent), default=0)
    return [
        part
        | {
            "today_width": f"{part['today'] / longest:.1%}",
            "after_width": f"{part['after'] / longest:.1%}",
        }
        for part in sorted(time_spent, key=lambda part: -part["today"])
        if max(part["today"], part["after"]) > _LEAST_SHARE * longest
    ]
