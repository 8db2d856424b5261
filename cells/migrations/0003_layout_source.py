from typing import Any

from django.db import migrations, models

# How the `origin` of a layout from release 0.1.0 begins, for each source.
SOURCE_OF_ORIGIN = {
    "Today": "today",
    "By hand": "by-hand",
    "Search": "search",
    "Exact": "exact",
    "Graph colouring": "colouring",
    "Two-phase p-median": "p-median",
    "k-means": "k-means",
}


def fill_sources(apps: Any, schema_editor: Any) -> None:
    layouts = apps.get_model("cells", "Layout").objects.using(schema_editor.connection.alias)
    for origin, source in SOURCE_OF_ORIGIN.items():
        layouts.filter(origin__startswith=origin).update(source=source)


class Migration(migrations.Migration):
    dependencies = [("cells", "0002_initial")]

    operations = [
        migrations.AddField(
            model_name="layout",
            name="source",
            field=models.CharField(blank=True, default="", max_length=20),
        ),
        migrations.RunPython(fill_sources, migrations.RunPython.noop),
    ]
