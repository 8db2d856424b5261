"""As much of a stored plant as the preview of an import needs."""

from dataclasses import replace
from typing import Any

from plant.data import RECORD_TYPES, REFERENCES, PlantData
from plant.files.merging.tables import Table
from plant.models import Plant
from plant.storage.database import as_of_one_moment
from plant.storage.store import MODELS, load_plant, load_records
from plant.text import code_key

# The long tables, and whose their rows are. A file bears only on those of the owners that it names.
_OWNERS = {"routings": "part", "skills": "operator"}
# A query takes only so many values.
_MOST_OWNERS = 900


class Excerpt:
    """A plant without its long tables, until it is known what the files need of them.

    `left_out` then counts each long table's stored rows that are not in `data`.
    """

    def __init__(self, plant: Plant, replacing: bool) -> None:
        self.plant = plant
        self.replacing = replacing
        self.left_out: dict[str, int] = {}
        short_tables = [name for name in RECORD_TYPES if name not in _OWNERS]
        with as_of_one_moment():
            self.revisions = self._revisions_now()
            self.data = PlantData(
                **{name: load_records(name, plant=plant) for name in short_tables}
            )

    def completed_for(self, tables: list[Table]) -> PlantData:
        with as_of_one_moment():
            if self._revisions_now() == self.revisions:
                for name in _OWNERS:
                    self._add(name, [table for table in tables if table.format.name == name])
                return self.data
        # Someone changed the plant while the files were being read.
        self.data = load_plant(self.plant)
        return self.data

    def _revisions_now(self) -> dict[str, int]:
        self.plant.refresh_from_db(fields=["revisions"])
        return self.plant.revisions

    def _add(self, name: str, given: list[Table]) -> None:
        records = self._borne_on(name, given) if given else ()
        tables: dict[str, Any] = {name: records}
        self.data = replace(self.data, **tables)
        stored = MODELS[name]._default_manager.filter(plant=self.plant)
        self.left_out[name] = stored.count() - len(records)

    def _borne_on(self, name: str, given: list[Table]) -> tuple[Any, ...]:
        owner = _OWNERS[name]
        named = {row.values.get(owner) for table in given for row in table.rows}
        keys = {code_key(code) for code in named if code}
        owners = REFERENCES[owner]
        codes = [each.code for each in getattr(self.data, owners) if code_key(each.code) in keys]
        if self.replacing or len(codes) > _MOST_OWNERS:
            return load_records(name, plant=self.plant)
        manager: Any = MODELS[owners]._default_manager
        stored = manager.filter(plant=self.plant, code__in=codes)
        return load_records(name, **{f"{owner}__in": stored})
