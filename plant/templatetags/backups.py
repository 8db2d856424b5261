from contextlib import suppress

from django import template

from plant.storage.daily_backups import DailyBackup, daily_backups

register = template.Library()


@register.simple_tag
def last_daily_backup() -> DailyBackup | None:
    # The server's log says why the folder cannot be read.
    with suppress(OSError):
        if backups := daily_backups():
            return backups[-1]
    return None
