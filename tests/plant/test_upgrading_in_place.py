"""A restore migrates a SQLite copy. An upgrade migrates the rows where they are, on PostgreSQL too."""

import gzip
import json

import pytest
from django.core.management.color import no_style
from django.db import connection, transaction
from django.db.migrations.executor import MigrationExecutor

from plant.models import Plant, Role
from plant.site.upgrade import upgrade
from plant.storage import backups
from tests.plant.test_backups import RELEASES, holds

pytestmark = pytest.mark.django_db(transaction=True)


def become_postgresql_of(path):
    """The tables that the file's release made on PostgreSQL, with the file's rows."""
    with connection.cursor() as cursor:
        cursor.execute("DROP SCHEMA public CASCADE; CREATE SCHEMA public")
    with backups._opened(path) as file:
        latest_of_app = dict(sorted(file.loader.applied_migrations))
        state = MigrationExecutor(connection).migrate(list(latest_of_app.items()))
        models = list(state.apps.get_models(include_auto_created=True))
        with transaction.atomic(), connection.cursor() as cursor:
            backups._copy_rows(models, file.connection.alias, "default")
            for statement in connection.ops.sequence_reset_sql(no_style(), models):
                cursor.execute(statement)


@pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)
def test_the_database_of_each_release_is_upgraded_whole(release, tmp_path, log_in, settings):
    settings.TIME_ZONE = "UTC"
    settings.DATA_FOLDER = tmp_path
    old = tmp_path / "old"
    old.write_bytes(gzip.decompress((release / "database.sqlite3.gz").read_bytes()))
    if connection.vendor == "postgresql":
        become_postgresql_of(old)
    else:
        backups._copy_sqlite(old, connection.settings_dict["NAME"])

    upgrade()

    manager = log_in(Role.MANAGER, api=True)
    answers = json.loads(gzip.decompress((release / "answers.json.gz").read_bytes()))
    assert answers
    for address, answer in answers.items():
        assert holds(manager.get(address).json(), answer), address
    # The new tables and the sequences take rows too.
    copying = f"/api/v1/plants/{Plant.objects.get().pk}/copy/"
    assert manager.post(copying, {"name": "Copy"}).status_code == 201
