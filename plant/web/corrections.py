"""The form on an import's preview, with which a user corrects how each sheet was read."""

from dataclasses import asdict, replace
from typing import Any

from django.core import signing
from django.http import QueryDict

from plant.files.columns import PARTS, TABLES, Kind
from plant.files.decoding.encodings import CODE_PAGES
from plant.files.options import CHOICES, REPLACE_HELP, SheetMapping
from plant.files.parsing.units import UNITS
from plant.files.read import Reading
from plant.files.recognising.column_meanings import A_FEATURE, Heading
from plant.files.recognising.understanding import Understanding
from plant.models import Upload

_MOST_COLUMNS = 60
_ROWS_SHOWN = 5
_SALT = "how a sheet was shown"


def _column_of(found: Understanding, heading: Heading) -> str:
    if heading.column:
        return heading.column.name
    return A_FEATURE if found.header.format is PARTS and not heading.is_left_out else ""


def _sheet_form(found: Understanding, reading: Reading, with_money: bool) -> dict[str, Any]:
    table = found.header.format
    choices = {"": "Not read", **({A_FEATURE: "A feature"} if table is PARTS else {})}
    for column in table.columns:
        if with_money or column.kind is not Kind.MONEY:
            title = column.name.replace("_minutes", " time").replace("_", " ").capitalize()
            choices[column.name] = f"{title}: {column.explains}" if column.explains else title
    columns = [
        {
            "heading": heading,
            "examples": found.examples(heading.index),
            "column": name if (name := _column_of(found, heading)) in choices else "",
            "unit": heading.unit.name if heading.is_time else "",
        }
        for heading in found.header.headings[: 0 if found.shape else _MOST_COLUMNS]
    ]
    mapping = replace(found.mapping or SheetMapping([]), headings=found.labels)
    shown = {
        "mapping": asdict(mapping),
        "table": table.name,
        "columns": [[each["column"], each["unit"]] for each in columns],
    }
    read = [t for t in reading.tables if t.source == found.sheet.source and t.rows][-1:]
    rows = [row.values | row.extra for t in read for row in t.rows[:_ROWS_SHOWN]]
    names = [
        name for name in (rows[0] if rows else ()) if any(r.get(name) is not None for r in rows)
    ]
    return {
        "found": found,
        "columns": columns,
        "choices": choices,
        "questions": [
            q for q in reading.report.questions.values() if q.place.source == found.sheet.source
        ],
        "answers": [
            (option, CHOICES[option], answer) for option, answer in found.options.answers().items()
        ],
        "shown": signing.dumps(shown, salt=_SALT, compress=True),
        "names": names[:12],
        "rows": [[row.get(name) for name in names[:12]] for row in rows],
    }


def corrections_context(upload: Upload, reading: Reading) -> dict[str, Any]:
    options = upload.read_options()
    sheets = [found for found in reading.sheets if not found.sheet.derived]
    return {
        "sheet_forms": [_sheet_form(found, reading, options.with_money) for found in sheets],
        "tables": TABLES,
        "units": UNITS,
        "options": options,
        "replace_help": REPLACE_HELP,
        "encodings": CODE_PAGES if reading.report.encoding_in_doubt or options.encoding else {},
    }


def _corrected(given: QueryDict, number: int, shown: dict[str, Any]) -> SheetMapping | None:
    """None if the user has changed nothing about this sheet."""
    old = SheetMapping(**shown["mapping"])
    table = given.get(f"table-{number}", shown["table"])
    if table != shown["table"] and table in TABLES:
        return SheetMapping(old.headings, table, {}, old.answers)
    columns, answers = dict(old.columns), dict(old.answers)
    for index, (was, was_unit) in enumerate(shown["columns"]):
        name, unit = (
            given.get(f"column-{number}-{index}", was),
            given.get(f"unit-{number}-{index}", was_unit),
        )
        if [name, unit] != [was, was_unit] and name in (
            "",
            A_FEATURE,
            *TABLES[shown["table"]].by_name,
        ):
            # The column that the user picks for a meaning takes it from any other.
            columns = {
                k: v
                for k, v in columns.items()
                if not name or v.partition(":")[0] != name or name == A_FEATURE
            }
            columns[old.headings[index]] = f"{name}:{unit}" if unit in UNITS and name else name
    for option, choices in CHOICES.items():
        if (answer := given.get(f"{option}-{number}", "")) in choices:
            answers[option] = answer
    if (columns, answers) == (old.columns, old.answers):
        return None
    table = shown["table"] if columns != old.columns else old.table
    return SheetMapping(old.headings, table, columns, answers)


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
            mappings = [
                asdict(mapping),
                *(m for m in mappings if m["headings"] != mapping.headings),
            ]
    options |= {"mappings": mappings, "replace": "replace" in given}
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
