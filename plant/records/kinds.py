"""The plant's lists. One description drives a list's page, its form and its API routes."""

from dataclasses import dataclass
from typing import Any

from django.db.models import QuerySet

from plant.data import REFERENCES
from plant.models import Plant, PlantRecord, User
from plant.records.searching import matching
from plant.storage.store import MODELS, field_names


@dataclass(frozen=True)
class RecordKind:
    slug: str
    searched: tuple[str, ...]
    order: tuple[str, ...]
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
        if related := [name for name in field_names(self.slug) if name in REFERENCES]:
            records = records.select_related(*related)
        return matching(records, search, self.searched)


def sort_field(name: str) -> str:
    if name in REFERENCES:
        return f"{name}__sort_key"
    return "sort_key" if name == "code" else name


_BY_CODE = ("sort_key",)
KINDS = {
    kind.slug: kind
    for kind in (
        RecordKind("parts", ("code", "name"), _BY_CODE, "Importing routings creates the parts."),
        RecordKind(
            "machines", ("code", "name", "cell"), _BY_CODE, "Importing routings creates them."
        ),
        RecordKind(
            "routings",
            ("part__code", "machine__code", "operation"),
            ("part__sort_key", "part_id", "plan", "step", "position", "pk"),
            "A routing lists the machines that a part visits, in order.",
        ),
        RecordKind(
            "features",
            ("code",),
            _BY_CODE,
            "A feature is something that parts have, such as a diameter or a material. "
            "Every further column of a parts file becomes one.",
        ),
        RecordKind(
            "operators", ("code", "name"), _BY_CODE, "Operators are your staff and candidates."
        ),
        RecordKind(
            "skills",
            ("operator__code", "machine__code"),
            ("operator__sort_key", "machine__sort_key"),
            "A skill says that an operator can run a machine, or could be trained to.",
        ),
        RecordKind(
            "orders", ("code", "part__code"), _BY_CODE, "An order asks for a quantity of a part."
        ),
        RecordKind(
            "shifts",
            ("machine__code", "days"),
            ("machine__sort_key", "pk"),
            "Without shifts, machines are open around the clock.",
        ),
        RecordKind(
            "closures",
            ("machine__code", "reason"),
            ("-start", "pk"),
            "A closure is a holiday, or one machine's maintenance or breakdown.",
        ),
    )
}
