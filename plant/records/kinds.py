"""The plant's lists. One description drives a list's page, its form and its API routes."""

from dataclasses import dataclass
from typing import Any

from django.db.models import OrderBy, QuerySet

from plant.data import REFERENCES
from plant.models import Plant, PlantRecord, User
from plant.records.searching import matching
from plant.storage.store import MODELS, field_names


@dataclass(frozen=True)
class RecordKind:
    slug: str
    searched: tuple[str, ...]
    order: tuple[str | OrderBy, ...]
    when_empty: str

    @property
    def model(self) -> type[PlantRecord]:
        return MODELS[self.slug]

    @property
    def noun(self) -> str:
        return str(self.model._meta.verbose_name)

    @property
    def title(self) -> str:
        return self.slug.capitalize()

    def fields(self, user: User) -> list[str]:
        """Without money, for those who may not see it."""
        hidden = () if user.can_see_money else self.model.MONEY_FIELDS
        return [name for name in field_names(self.slug) if name not in hidden]

    def records(self, plant: Plant, search: str = "") -> QuerySet[Any]:
        records = self.model._default_manager.filter(plant=plant).order_by(*self.order)
        related = [name for name in field_names(self.slug) if name in REFERENCES]
        if related:
            records = records.select_related(*related)
        return matching(records, search, self.searched, plant)


def sort_field(name: str) -> str:
    """What the database sorts by for this field, so that M2 comes before M10."""
    if name in REFERENCES:
        return f"{name}__sort_key"
    return "sort_key" if name == "code" else name


def _kind_of(slug: str) -> RecordKind:
    model = MODELS[slug]
    return RecordKind(
        slug, searched=model.SEARCHED, order=model.LISTED_BY, when_empty=model.WHEN_EMPTY
    )


# In the order of the menu, which begins with what every plant has.
_FIRST = ("parts", "machines", "routings")
_OTHERS = tuple(slug for slug in MODELS if slug not in _FIRST)
KINDS = {slug: _kind_of(slug) for slug in _FIRST + _OTHERS}
