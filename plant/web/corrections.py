"""The form on an import's preview, with which a user corrects how each sheet was read."""

from dataclasses import asdict, replace
from typing import Any

from django.core import signing
from django.http import QueryDict

from plant.files.columns import PARTS, TABLES, Kind, TableFormat
from plant.files.decoding.encodings import CODE_PAGES
from plant.files.options import CHOICES, REPLACE_HELP, SheetMapping
from plant.files.parsing.unit_names import UNITS
from plant.files.read import Reading
from plant.files.recognising.column_meanings import A_FEATURE, Heading
from plant.files.recognising.understanding import Understanding
from plant.files.report import Question
from plant.models import Upload

_MOST_COLUMNS = 60
_ROWS_SHOWN = 5
_STORED_COLUMNS_SHOWN = 12
_SALT = "how a sheet was shown"
# Stands in a field's name for a sheet's number, where an answer is for all of the files.
_EVERY_SHEET = "all"


def _column_of(found: Understanding, heading: Heading) -> str:
    if heading.column:
        return heading.column.name
    if found.header.format is PARTS and not heading.is_left_out:
        return A_FEATURE
    return ""


def _column_choices(table: TableFormat, with_money: bool) -> dict[str, str]:
    """What a heading can be read as, with the words that the page has for each."""
    choices = {"": "Not read"}
    if table is PARTS:
        choices[A_FEATURE] = "A feature"
    for column in table.columns:
        if with_money or column.kind is not Kind.MONEY:
            title = column.name.replace("_minutes", " time").replace("_", " ").capitalize()
            choices[column.name] = f"{title}: {column.explains}" if column.explains else title
    return choices


def _headings_as_read(found: Understanding, choices: dict[str, str]) -> list[dict[str, Any]]:
    """None for a sheet of another shape, whose columns are not those of its table."""
    if found.shape:
        return []
    columns = []
    for heading in found.header.headings[:_MOST_COLUMNS]:
        name = _column_of(found, heading)
        columns.append(
            {
                "heading": heading,
                "examples": found.examples(heading.index),
                "column": name if name in choices else "",
                "unit": heading.unit.name if heading.is_time else "",
            }
        )
    return columns


def _first_rows(source: str, reading: Reading) -> tuple[list[str], list[list[Any]]]:
    """The filled columns' names and the first rows of the last table that a sheet gave."""
    tables = [table for table in reading.tables if table.source == source and table.rows]
    if not tables:
        return [], []
    rows = [row.values | row.extra for row in tables[-1].rows[:_ROWS_SHOWN]]
    filled = [name for name in rows[0] if any(row.get(name) is not None for row in rows)]
    names = filled[:_STORED_COLUMNS_SHOWN]
    return names, [[row.get(name) for name in names] for row in rows]


def _table_shown(found: Understanding) -> str:
    """Blank where the table was only guessed, so that choosing that very table counts."""
    return found.header.format.name if found.tables or found.options.table else ""


def _is_about(question: Question, found: Understanding) -> bool:
    sheets = [found.sheet, *(sheet for sheet, _ in found.tables)]
    return any(question.place.source == sheet.source for sheet in sheets)


def _question_form(question: Question, sheets: list[Understanding]) -> dict[str, Any]:
    numbers = (number for number, found in enumerate(sheets) if _is_about(question, found))
    return {
        "question": question,
        "name": f"{question.option}-{next(numbers, _EVERY_SHEET)}",
        "answers": [
            (answer, text, question.examples.get(answer, []))
            for answer, text in question.choices.items()
        ],
    }


def _answers_shown(found: Understanding, questions: list[Question]) -> list[tuple]:
    """Those given so far, and the shape. An option that is being asked has its field already."""
    answers = {"shape": ""} | found.options.answers()
    asked = {question.option for question in questions}
    return [
        (option, CHOICES[option], answer)
        for option, answer in answers.items()
        if option not in asked
    ]


def _signed_state(found: Understanding, columns: list[dict[str, Any]]) -> str:
    """What the form shows. It is posted back, so that only what the user changed counts."""
    mapping = replace(found.mapping or SheetMapping([]), headings=found.labels)
    shown = {
        "mapping": asdict(mapping),
        "table": found.header.format.name,
        "holds": _table_shown(found),
        "columns": [[each["column"], each["unit"]] for each in columns],
    }
    return signing.dumps(shown, salt=_SALT, compress=True)


def _sheet_form(found: Understanding, reading: Reading, with_money: bool) -> dict[str, Any]:
    source = found.sheet.source
    choices = _column_choices(found.header.format, with_money)
    columns = _headings_as_read(found, choices)
    names, rows = _first_rows(source, reading)
    questions = [each for each in reading.report.questions.values() if _is_about(each, found)]
    return {
        "found": found,
        "columns": columns,
        "choices": choices,
        "questions": questions,
        "holds": _table_shown(found),
        "answers": _answers_shown(found, questions),
        "shown": _signed_state(found, columns),
        "names": names,
        "rows": rows,
    }


def corrections_context(upload: Upload, reading: Reading) -> dict[str, Any]:
    options = upload.read_options()
    sheets = [found for found in reading.sheets if not found.sheet.derived]
    return {
        "sheet_forms": [_sheet_form(found, reading, options.with_money) for found in sheets],
        "question_forms": [
            _question_form(each, sheets) for each in reading.report.questions.values()
        ],
        "tables": TABLES,
        "units": UNITS,
        "options": options,
        "replace_help": REPLACE_HELP,
        "encodings": CODE_PAGES if reading.report.encoding_in_doubt or options.encoding else {},
    }


def _corrected_columns(
    given: QueryDict, number: int, shown: dict[str, Any], old: SheetMapping
) -> dict[str, str]:
    known_names = ("", A_FEATURE, *TABLES[shown["table"]].by_name)
    columns = dict(old.columns)
    for index, (shown_name, shown_unit) in enumerate(shown["columns"]):
        name = given.get(f"column-{number}-{index}", shown_name)
        unit = given.get(f"unit-{number}-{index}", shown_unit)
        is_unchanged = name == shown_name and unit == shown_unit
        if is_unchanged or name not in known_names:
            continue
        if name and name != A_FEATURE:
            # The heading that the user picks for a column takes it from any other.
            columns = {
                heading: meaning
                for heading, meaning in columns.items()
                if meaning.partition(":")[0] != name
            }
        columns[old.headings[index]] = f"{name}:{unit}" if name and unit in UNITS else name
    return columns


def _corrected(given: QueryDict, number: int, shown: dict[str, Any]) -> SheetMapping | None:
    """The mapping for the sheet of this number. None if the user has changed nothing about it."""
    old = SheetMapping(**shown["mapping"])
    table = given.get(f"table-{number}")
    if table == "" and old.table:
        # The user takes their choice back, as for a sheet that had better be left out after all.
        return SheetMapping(old.headings)
    answers = dict(old.answers)
    for option, choices in CHOICES.items():
        answer = given.get(f"{option}-{number}", "")
        if answer in choices:
            answers[option] = answer
        elif given.get(f"{option}-{number}") == "":
            answers.pop(option, None)
    if table != shown["table"] and table in TABLES:
        return replace(old, table=table, columns={}, answers=answers)

    columns = _corrected_columns(given, number, shown, old)
    confirms_guess = table in TABLES and shown.get("holds") == ""
    if columns != old.columns or confirms_guess:
        return replace(old, table=shown["table"], columns=columns, answers=answers)
    if answers != old.answers:
        return replace(old, answers=answers)
    return None


def apply_corrections(upload: Upload, given: QueryDict) -> bool:
    """Store what was posted with the upload. True if that changes how it is read."""
    options = dict(upload.options)
    mappings = list(options.get("mappings", []))
    for number, signed in enumerate(given.getlist("shown")):
        try:
            shown = signing.loads(signed, salt=_SALT)
        except signing.BadSignature:
            continue
        if mapping := _corrected(given, number, shown):
            others = [other for other in mappings if other["headings"] != mapping.headings]
            mappings = [asdict(mapping), *others]
    options["mappings"] = mappings
    for option, choices in CHOICES.items():
        if given.get(f"{option}-{_EVERY_SHEET}") in choices:
            options[option] = given[f"{option}-{_EVERY_SHEET}"]
    options["replace"] = "replace" in given
    options["encoding"] = given["encoding"] if given.get("encoding") in CODE_PAGES else ""
    changed = any(
        value != upload.options.get(name)
        for name, value in options.items()
        if value or name in upload.options
    )
    if changed:
        upload.options = options
        upload.save(update_fields=["options"])
    return changed
