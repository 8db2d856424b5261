"""A list of records as a table that sorts and pages."""

from typing import Any

import django_tables2 as tables
from django.db import models
from django.urls import reverse
from django.utils.html import format_html
from django.utils.text import Truncator

from plant.accounts.access import Request
from plant.records.kinds import RecordKind, sort_field
from plant.schema import floor_fields
from plant.text import shown

ROWS_PER_PAGE = 50
LONGEST_LIST_SHOWN = 60
_IN_BOTH_LISTS = ("code", "name", "copies")
_WRAPPING = ("name", "cell", "machine_type")
_NUMERIC = (models.FloatField, models.IntegerField, models.DecimalField)


class ValueColumn(tables.Column):
    def render(self, value: Any) -> str:
        return shown(value)


class ListColumn(tables.Column):
    """The whole of a long list is on the record's own page."""

    def render(self, value: str) -> str:
        return Truncator(value).chars(LONGEST_LIST_SHOWN)


class EditColumn(tables.Column):
    def __init__(self, kind: RecordKind) -> None:
        heading = format_html('<span class="visually-hidden">{}</span>', "Actions")
        super().__init__(
            heading,
            orderable=False,
            empty_values=(),
            attrs={"td": {"class": "number stays-in-view"}},
        )
        self.kind = kind

    def render(self, record: Any) -> str:
        url = reverse("edit-record", args=[record.plant_id, self.kind.slug, record.pk])
        return format_html('<a href="{}" aria-label="Edit {}">Edit</a>', url, record)


def _value_column(kind: RecordKind, name: str) -> tables.Column:
    field = kind.model._meta.get_field(name)
    if isinstance(field, models.TextField):
        return ListColumn(order_by=(name, "pk"), default="")
    is_number = isinstance(field, _NUMERIC)
    style = {"class": "number"} if is_number else {}
    if name in _WRAPPING:
        style = {"class": "wraps"}
    names_a_part = name == "part" or (name == "code" and kind.slug == "parts")
    return ValueColumn(
        order_by=(sort_field(name), "pk"),
        attrs={"td": style, "th": style},
        default="",
        linkify=names_a_part,
    )


def _names_shown(kind: RecordKind, request: Request, on_floor: bool) -> list[str]:
    """Machines have too many columns for one screen, so their sizes and places are shown apart."""
    names = [name for name in kind.fields(request.user) if name != "features"]
    if kind.slug != "machines":
        return names
    of_floor = floor_fields(kind.model.PLAIN_TYPE)
    if on_floor:
        return [name for name in names if name in (*_IN_BOTH_LISTS, *of_floor)]
    return [name for name in names if name not in of_floor]


def record_table(
    kind: RecordKind, request: Request, records: Any, on_floor: bool = False
) -> tables.Table:
    names = _names_shown(kind, request, on_floor)
    columns: list[tuple[str, tables.Column]] = [(name, _value_column(kind, name)) for name in names]
    if request.user.can_edit:
        columns.append(("edit", EditColumn(kind)))
    table = tables.Table(records, extra_columns=columns)
    tables.RequestConfig(request, paginate=False).configure(table)
    table.paginate(per_page=ROWS_PER_PAGE)
    table.page = table.paginator.get_page(request.GET.get("page"))
    return table
