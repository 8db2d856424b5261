"""What a user can say about how files are to be read."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from plant.errors import InputError

# The questions that a file can raise, each with its possible answers.
CHOICES = {
    "time_unit": {"minutes": "Minutes", "hours": "Hours", "seconds": "Seconds"},
    "decimal": {"point": "A point: 1,250.5", "comma": "A comma: 1.250,5"},
    "date_order": {
        "day-first": "Day first: 31/12/2027",
        "month-first": "Month first: 12/31/2027",
        "year-first": "Year first: 27-12-31",
    },
    "duration": {"mm:ss": "Minutes and seconds", "hh:mm": "Hours and minutes"},
    "matrix": {"parts-in-rows": "Each row is a part", "machines-in-rows": "Each row is a machine"},
    "matrix_numbers": {
        "minutes": "Times in minutes",
        "hours": "Times in hours",
        "seconds": "Times in seconds",
        "steps": "Step numbers",
        "machines": "Machines, in the order of the steps",
        "features": "Features of the parts",
    },
    "matrix_marks": {
        "machines": "Machines that the parts visit",
        "features": "Features of the parts",
    },
    "step_columns": {"machines": "Yes, the numbers are machines"},
    "times_by": {"step": "A column for each step", "machine": "A column for each machine"},
    "route_separator": {
        "dash": "Dashes",
        "space": "Spaces",
        "none": "Nothing: each is one machine",
    },
    "steps": {"row-order": "Yes, number each part's rows in their order"},
    "sense": {"insist": "Yes, read it as it stands"},
    "extent": {"whole-sheet": "Read each sheet as one table, to its last row and column"},
    # The names of the candidates that the shapes in `recognising` offer.
    "shape": {
        "list": "A plain table, as its headings say",
        "routes": "Routings, with a row for each part",
        "matrix": "Routings, as a matrix of parts and machines",
        "log": "A shop-floor log, with a row for each report",
        "skills-by-person": "Skills, with a row for each person",
        "skills-by-machine": "Skills, with a row for each machine",
        "weekdays": "Shifts, with a column for each weekday",
        "dated-shifts": "Shifts, with a row for each date",
    },
    "clock": {
        "12-hour": "12-hour: 8 to 4 ends at 16:00",
        "24-hour": "24-hour: 8 to 4 ends at 04:00",
    },
    "qualified_from": {str(level): f"Level {level} and above" for level in range(1, 6)},
}
REPLACE_HELP = (
    "In the tables that the files give, remove the routings, skills, orders, shifts, closures and "
    "obstacles that they do not list."
)


@dataclass(frozen=True)
class SheetMapping:
    """How sheets with exactly these headings are read.

    `columns` gives a heading's meaning: a column's name, `name:unit` for a time, or '' to leave it
    out. Headings that it lacks are guessed.
    """

    headings: list[str]
    table: str = ""
    columns: dict[str, str] = field(default_factory=dict)
    answers: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class ReadOptions:
    """Blank means not answered. `table` and `columns` are as in `SheetMapping`, for every sheet.

    With `replace`, rows that the plant has and the files lack are removed from the tables given.
    Dates that carry a time zone are converted to `time_zone`.
    """

    time_unit: str = ""
    decimal: str = ""
    date_order: str = ""
    duration: str = ""
    matrix: str = ""
    route_separator: str = ""
    steps: str = ""
    encoding: str = ""
    table: str = ""
    columns: Mapping[str, str] = field(default_factory=dict)
    mappings: tuple[SheetMapping, ...] = ()
    replace: bool = False
    time_zone: str = "UTC"
    with_money: bool = True
    shape: str = ""
    clock: str = ""
    matrix_numbers: str = ""
    matrix_marks: str = ""
    step_columns: str = ""
    times_by: str = ""
    sense: str = ""
    extent: str = ""
    qualified_from: str = ""

    def answers(self) -> dict[str, str]:
        """Those of the questions in `CHOICES` that are answered."""
        return {option: getattr(self, option) for option in CHOICES if getattr(self, option)}

    def under(self, mapping: SheetMapping) -> "ReadOptions":
        """These options, with the mapping's word wherever they are silent."""
        answers: dict[str, Any] = mapping.answers | self.answers()
        table = self.table or mapping.table
        columns = {**mapping.columns, **self.columns}
        return replace(self, **answers, table=table, columns=columns)


def parse_columns(pairs: list[str]) -> dict[str, str]:
    """From the spelling of commands and the API: 'Heading=column'."""
    columns = {}
    for pair in pairs:
        if "=" not in pair:
            raise InputError(f"Give a column as HEADING=column, not as '{pair}'.")
        heading, _, meaning = pair.rpartition("=")
        columns[heading.strip()] = meaning.strip()
    return columns
