"""Rows that were dear to make, kept so that later tests get them back for the price of an INSERT."""

from django.apps import apps
from django.db import connection


def _tables():
    return [
        model
        for model in apps.get_models(include_auto_created=True)
        if model._meta.managed and not model._meta.proxy
    ]


def _as_stored(record, field):
    return field.get_db_prep_save(getattr(record, field.attname), connection)


def _insert(model, records):
    """Not `bulk_create`, which would stamp the records with the time again."""
    fields = model._meta.local_concrete_fields
    quote = connection.ops.quote_name
    columns = ", ".join(quote(field.column) for field in fields)
    places = ", ".join(["%s"] * len(fields))
    statement = f"INSERT INTO {quote(model._meta.db_table)} ({columns}) VALUES ({places})"
    return statement, [[_as_stored(record, field) for field in fields] for record in records]


def ids_by_table():
    return {model: set(model._base_manager.values_list("pk", flat=True)) for model in _tables()}


class SavedRows:
    """All the rows that have been added since `ids_by_table` gave `before`."""

    def __init__(self, before):
        self.ids = {model: ids - before[model] for model, ids in ids_by_table().items()}
        self.inserts = [
            _insert(model, model._base_manager.exclude(pk__in=before[model]).order_by("pk"))
            for model, ids in self.ids.items()
            if ids
        ]

    def ids_are_free(self):
        """SQLite gives an id out again after a rollback, so the test may have taken one."""
        return all(self.ids[model].isdisjoint(ids) for model, ids in ids_by_table().items())

    def restore(self):
        """The order is free, since foreign keys are checked at the end of the transaction."""
        with connection.cursor() as cursor:
            for statement, rows in self.inserts:
                cursor.executemany(statement, rows)
