"""What Cellwright's commands share: sources, JSON output and plain refusals."""

import json
import signal
import sys
import time
from argparse import ArgumentParser
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from django import forms
from django.core.management import BaseCommand, CommandError

from plant.data import PlantData
from plant.errors import CheckFailed, InputError
from plant.files.columns import TABLES
from plant.files.decoding.sources import files_at
from plant.files.options import CHOICES, ReadOptions, parse_columns
from plant.files.read import read_files
from plant.files.report import Watcher
from plant.models import Plant
from plant.solving.budget import Progress, ProgressCallback
from plant.solving.compilers import Compiling, compiling_apart
from plant.storage.store import load_plant
from plant.text import listed
from plant.web.forms import SettingsForm, help_for

PROGRESS_EVERY_SECONDS = 2


@dataclass(frozen=True)
class Answer:
    json: dict[str, Any]
    lines: Iterable[str]


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def stored_plant(name: str, missing: str = "There is no plant") -> Plant:
    plant = Plant.objects.filter(name=name).first()
    if plant is None:
        known = listed(Plant.objects.all(), most=10) or "none"
        raise InputError(f"{missing} called '{name}'. Stored plants: {known}.")
    return plant


class AnswerCommand(BaseCommand):
    requires_system_checks: list[str] = []
    # What reading files has warned of.
    warnings: tuple[str, ...] = ()

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--json", action="store_true", help="Print one JSON object.")

    def answer(self, options: dict[str, Any]) -> Answer:
        raise NotImplementedError

    def handle(self, *args: Any, **options: Any) -> None:
        self.warnings = ()
        try:
            answer = self.answer(options)
        except InputError as error:
            raise CommandError(str(error)) from None
        except CheckFailed as error:
            raise CommandError(
                f"The answer failed its check, which is a fault in Cellwright: {error}"
            ) from None
        if options["json"]:
            warnings = [*self.warnings, *answer.json.get("warnings", [])]
            self.stdout.write(json.dumps(answer.json | {"warnings": warnings}))
        else:
            self.stdout.write("\n".join(answer.lines))

    def note(self, message: str) -> None:
        """Write to standard error, without the colour of an error."""
        self.stderr.write(message, style_func=str)


class ReadingCommand(AnswerCommand):
    """A command that reads plant files."""

    # The settings table of the files last read.
    file_settings: dict[str, Any] = {}

    def add_arguments(self, parser: ArgumentParser) -> None:
        super().add_arguments(parser)
        group = parser.add_argument_group("where a file is ambiguous")
        for option, choices in CHOICES.items():
            group.add_argument(flag(option), choices=list(choices), default="")
        group.add_argument("--encoding", default="", help="Such as cp1250.")
        group.add_argument("--table", choices=list(TABLES), default="", help="What the file holds.")
        group.add_argument(
            "--column",
            action="append",
            default=[],
            metavar="HEADING=COLUMN",
            help="Such as 'Res=machine', 'Std=run_minutes:hours', or 'Notes=' to leave one out.",
        )

    def read_options(self, options: dict[str, Any]) -> ReadOptions:
        return ReadOptions(
            **{name: options[name] for name in (*CHOICES, "encoding", "table")},
            columns=parse_columns(options["column"]),
            time_zone=options.get("time_zone") or "UTC",
        )

    def watcher(self) -> Watcher:
        """Prints how far a long read has got."""
        printed = time.monotonic()

        def watch(message: str) -> None:
            nonlocal printed
            if time.monotonic() - printed > PROGRESS_EVERY_SECONDS:
                printed = time.monotonic()
                self.note(message)

        return watch

    def read(self, path: str, options: dict[str, Any], onto: PlantData | None = None) -> PlantData:
        reading = read_files(files_at(Path(path)), self.read_options(options), onto, self.watcher())
        reading.report.raise_unless_ok()
        for warning in reading.report.warnings:
            self.note(warning)
        self.warnings += tuple(reading.report.warnings)
        self.file_settings = reading.settings
        return reading.plant


class SourceCommand(ReadingCommand):
    """A command whose `source` is a stored plant's name, or a file or folder."""

    def stored_source(self, options: dict[str, Any]) -> Plant | None:
        return Plant.objects.filter(name=options["source"]).first()

    def source(self, options: dict[str, Any]) -> PlantData:
        name = options["source"]
        if Path(name).exists() and not self.stored_source(options):
            return self.read(name, options)
        return load_plant(stored_plant(name, "There is no file, folder or plant"))


class SolverCommand(SourceCommand):
    """Its options are the fields of `settings_form`, which the page and the API use too."""

    settings_form: type[SettingsForm]

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("source", help="A stored plant's name, or a file or folder.")
        for name, field in self.settings_form.base_fields.items():
            extras: dict[str, Any] = {"help": help_for(field).replace("%", "%%")}
            if isinstance(field, forms.BooleanField):
                extras["action"] = "store_true"
            elif isinstance(field, forms.ChoiceField):
                extras["choices"] = [value for value, _ in field.widget.choices if value]
            parser.add_argument(flag(name), **extras, **getattr(field, "command_options", {}))
        super().add_arguments(parser)

    def settings(self, options: dict[str, Any]) -> dict[str, Any]:
        form = self.settings_form({name: options[name] for name in self.settings_form.base_fields})
        if not form.is_valid():
            faults = (
                f"{flag(name)}: {errors[0]}" if name in form.fields else str(errors[0])
                for name, errors in form.errors.items()
            )
            raise InputError("\n".join(faults))
        return form.chosen()

    @contextmanager
    def progress(self) -> Iterator[ProgressCallback]:
        """Prints progress to a terminal. Ctrl-C stops the solver and keeps its best answer."""
        printed = time.monotonic()
        interrupted = False
        announced: set[str] = set()

        def interrupt(*_: object) -> None:
            nonlocal interrupted
            interrupted = True
            # A second Ctrl-C ends the command at once.
            signal.signal(signal.SIGINT, previous)

        def on_progress(progress: Progress) -> bool:
            nonlocal printed
            if sys.stderr.isatty() and time.monotonic() - printed > PROGRESS_EVERY_SECONDS:
                printed = time.monotonic()
                self.note(f"{progress.elapsed:.0f} s: {progress.message}")
            return interrupted

        def on_compiling(compiling: Compiling | None) -> bool:
            if compiling and compiling.solver not in announced:
                announced.add(compiling.solver)
                self.note(
                    f"Compiling {compiling.solver} (step {compiling.step} of {compiling.steps}). "
                    "This happens once after installing or upgrading."
                )
            return interrupted

        previous = signal.signal(signal.SIGINT, interrupt)
        try:
            with compiling_apart(on_compiling):
                yield on_progress
        finally:
            signal.signal(signal.SIGINT, previous)
