"""Bring the database up to date before a command uses it."""

import sys

from django.core.management import call_command
from django.db import connection
from django.db.migrations.executor import MigrationExecutor

from plant.storage.backups import back_up, check_not_newer, usual_path

_UPGRADE_LOCK = 0x43454C4C


def _is_behind() -> bool:
    """If so, and it holds anything, it has been backed up when this returns."""
    executor = MigrationExecutor(connection)
    check_not_newer(executor, "The database")
    if not executor.migration_plan(executor.loader.graph.leaf_nodes()):
        return False
    if executor.loader.applied_migrations:
        back_up(path := usual_path("before-upgrade"))
        print(f"Backed up to {path}", file=sys.stderr)
    return True


def upgrade(only_back_up: bool = False) -> None:
    if connection.vendor == "postgresql":
        # Machines that start together take turns. Closing the connection gives the lock back.
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_lock(%s)", [_UPGRADE_LOCK])
    if _is_behind() and not only_back_up:
        print("Preparing the database.", file=sys.stderr)
        call_command("migrate", verbosity=0, skip_checks=True)
    connection.close()
