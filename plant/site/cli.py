"""The entry point of every command: bring the database up to date, then run the command."""

import gc
import io
import os
import sys

import django
from django.core.management import call_command, execute_from_command_line
from django.db import connection
from django.db.migrations.executor import MigrationExecutor

_LEAVE_DATABASE_ALONE = {"check", "help", "makemigrations", "migrate", "showmigrations"}


def migrate_if_needed() -> None:
    executor = MigrationExecutor(connection)
    if executor.migration_plan(executor.loader.graph.leaf_nodes()):
        print("Preparing the database.", file=sys.stderr)
        call_command("migrate", verbosity=0)


def main() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "plant.site.settings")
    for stream in (sys.stdout, sys.stderr):
        # A Windows code page cannot print every part code.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    arguments = sys.argv[1:]
    if arguments[:1] in (["-h"], ["--help"]):
        arguments = ["help"]
    elif not arguments or arguments[0].startswith("-"):
        arguments.insert(0, "serve")
    # A large plant is millions of small objects, and the collector would keep going through them.
    gc.set_threshold(50_000, 20, 20)
    django.setup()
    if arguments[0] not in _LEAVE_DATABASE_ALONE:
        migrate_if_needed()
    execute_from_command_line(["cellwright", *arguments])
