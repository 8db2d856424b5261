"""A list of records as a table that sorts and pages."""

from typing import Any

import django_tables2 as tables
from django.db import models
from django.urls import reverse
from django.utils.html import format_html

from plant.accounts.access import Request
from plant.records.kinds import RecordKind, sort_field
from plant.templatetags.display import shown

ROWS_PER_PAGE = 50
_NUMERIC = (models.FloatField, models.IntegerField, models.DecimalField)


class ValueColumn(tables.Column):
    def render(self, value: Any) -> str:
        return shown(value)


def record_table(kind: RecordKind, request: Request, records: Any) -> tables.Table:
    plant, columns = request.plant, []
    for name in kind.fields(request.user):
        if name == "features":
            continue
        field = kind.model._meta.get_field(name)
        style = {"class": "number"} if isinstance(field, _NUMERIC) else {}
        column = ValueColumn(
            order_by=(sort_field(name), "pk"),
            attrs={"td": style, "th": style},
            default="",
            linkify=name == "part" or (name == "code" and kind.slug == "parts"),
        )
        columns.append((name, column))

    class EditColumn(tables.Column):
        def render(self, record: Any) -> str:
            url = reverse("edit-record", args=[plant.pk, kind.slug, record.pk])
            return format_html('<a href="{}" aria-label="Edit {}">Edit</a>', url, record)

    if request.user.can_edit:
        hidden = format_html('<span class="visually-hidden">{}</span>', "Actions")
        edit = EditColumn(
            hidden, orderable=False, empty_values=(), attrs={"td": {"class": "number"}}
        )
        columns.append(("edit", edit))
    table = tables.Table(records, extra_columns=columns)
    tables.RequestConfig(request, paginate=False).configure(table)
    table.paginate(per_page=ROWS_PER_PAGE)
    table.page = table.paginator.get_page(request.GET.get("page"))
    return table
