"""The entry point of every command: bring the database up to date, then run the command."""

import io
import os
import sys

import django
from django.core.management import execute_from_command_line
from django.db import DatabaseError

from plant.errors import InputError

_LEAVE_DATABASE_ALONE = {"check", "help", "makemigrations", "restore", "showmigrations"}
HELP = """Usage: cellwright COMMAND [options]      (cellwright COMMAND --help lists them)

  serve           start the web server and its worker; the default
  import_plant    import a file or folder into a plant
  export_plant    write a plant to a folder or workbook
  form_cells      form machine cells
  group_parts     group parts into families, and classify new ones
  plan_staff      plan whom to hire, train and release
  schedule        schedule the orders
  backup          write all data to one file
  restore         replace all data with a backup's
  worker          carry out background runs, on a further machine
  changepassword  set a user's password"""


def _prepare_database(command: str) -> None:
    from plant.site.upgrade import upgrade

    try:
        upgrade(only_back_up=command == "migrate")
    except InputError as error:
        sys.exit(str(error))
    except DatabaseError as error:
        sys.exit(f"The database cannot be opened: {error}")


def main() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "plant.site.settings")
    for stream in (sys.stdout, sys.stderr):
        # A Windows code page cannot print every part code.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    arguments = sys.argv[1:]
    if arguments in (["-h"], ["--help"], ["help"]):
        print(HELP)
        return
    if not arguments or arguments[0].startswith("-"):
        arguments.insert(0, "serve")
    django.setup()
    if arguments[0] not in _LEAVE_DATABASE_ALONE:
        _prepare_database(arguments[0])
    execute_from_command_line(["cellwright", *arguments])
