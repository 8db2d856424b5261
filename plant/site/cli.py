"""The entry point of every command: bring the database up to date, then run the command."""

import io
import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

import django
from django.core.management import execute_from_command_line
from django.db import DatabaseError

from plant import cpp_runtime
from plant.errors import InputError
from plant.site.head_start import compiling_first_solver
from plant.solving.compiled_cache import discard_damaged_kernels

# `restore` takes its own turn, and must work on a database that is too damaged to be opened.
_NEED_NO_DATABASE = {"check", "help", "restore"}
# These work on the database as it is, and keep their turn until they end.
_MIGRATION_COMMANDS = {"makemigrations", "migrate", "showmigrations"}
HELP = """Usage: cellwright COMMAND [options]      (cellwright COMMAND --help lists them)

  serve           start the web server and its worker; the default
  import_plant    import a file or folder into a plant
  export_plant    write a plant to a folder or workbook
  check_plant     list what in a plant's data will distort results
  form_cells      form machine cells
  plan_floor      place the machines in the hall
  group_parts     group parts into families, and classify new ones
  plan_staff      plan whom to hire, train and release
  simulate        simulate the plant, for its lead time and queues
  schedule        schedule the orders
  import_marks    mark steps as started or done from a file
  backup          write all data to one file
  restore         replace all data with a backup's
  worker          carry out background runs, on a further machine
  changepassword  set a user's password"""


@contextmanager
def _database_prepared_for(command: str) -> Iterator[None]:
    # It cannot be imported before Django is set up.
    from plant.site.upgrade import back_up_if_behind, taking_turns, upgrade

    with ExitStack() as until_the_command_ends:
        try:
            if command in _MIGRATION_COMMANDS:
                until_the_command_ends.enter_context(taking_turns())
                if command == "migrate":
                    back_up_if_behind()
            elif command not in _NEED_NO_DATABASE:
                upgrade()
        except InputError as error:
            sys.exit(str(error))
        except DatabaseError as error:
            sys.exit(f"The database cannot be opened: {error}")
        yield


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
    cpp_runtime.exit_if_missing()
    with compiling_first_solver(arguments[0]):
        django.setup()
        with _database_prepared_for(arguments[0]):
            discard_damaged_kernels()
            execute_from_command_line(["cellwright", *arguments])
    # This records the checksums of the kernels that the command compiled.
    discard_damaged_kernels()
