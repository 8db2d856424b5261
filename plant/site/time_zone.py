"""The server's time zone, in which times are shown and which a new plant takes."""

import os
import sys
import time
from datetime import UTC, datetime, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

import tzlocal
from tzlocal.windows_tz import win_tz

# Django refuses a zone that is missing from this folder, if there is such a folder.
_SYSTEM_ZONES = Path("/usr/share/zoneinfo")
_REMEDY = "To choose another, set TZ to a name such as Europe/Berlin."


def local_time_zone() -> str:
    """Always a zone that can be used. If it is a guess, standard error says so."""
    asked = os.environ.get("TZ", "").removeprefix(":")
    if _is_usable(asked):
        return asked
    try:
        name = tzlocal.get_localzone_name() or ""
    # Its own error is a LookupError. The others come from the registry and from odd files.
    except (LookupError, OSError, ValueError) as error:
        reason = str(error).strip("'\"").split("\\n")[0].rstrip(":")
        return _guess(f"This computer's time zone cannot be read ({reason}).")
    if not name:
        # As in most containers, whose clock shows UTC.
        if not any(_clock_offsets().values()):
            return "UTC"
        return _guess("This computer's time zone has no name.")
    if not _is_usable(name):
        return _guess(f"This computer's time zone, {name}, is unknown.")
    if asked and not Path(asked).is_file():
        print(f"TZ={asked} names no time zone, so {name} is used. {_REMEDY}", file=sys.stderr)
    return name


def _is_usable(name: str) -> bool:
    try:
        ZoneInfo(name)
    except (LookupError, OSError, ValueError):
        return False
    return not _SYSTEM_ZONES.exists() or (_SYSTEM_ZONES / name).exists()


def _clock_offsets() -> dict[datetime, timedelta]:
    """How far the computer's clock is ahead of UTC in each week of the coming year."""
    now = datetime.now(UTC)
    moments = [now + timedelta(weeks=week) for week in range(53)]
    return {
        moment: timedelta(seconds=time.localtime(moment.timestamp()).tm_gmtoff)
        for moment in moments
    }


def _guess(trouble: str) -> str:
    """The zone that agrees best with the computer's clock, summer time included."""
    offsets = _clock_offsets()

    def weeks_in_agreement(name: str) -> int:
        zone = ZoneInfo(name)
        return sum(
            moment.astimezone(zone).utcoffset() == offset for moment, offset in offsets.items()
        )

    # Of those that agree equally, a plain offset comes first: it claims no place.
    plain_offsets = [f"Etc/GMT{hours:+d}" for hours in range(-14, 13)]
    candidates = ["UTC", *plain_offsets, "Europe/Berlin", *sorted(win_tz.values())]
    name = max(filter(_is_usable, candidates), key=weeks_in_agreement, default="UTC")
    print(f"{trouble} {name} is used, as the nearest to its clock. {_REMEDY}", file=sys.stderr)
    return name
