from django.core.exceptions import ValidationError
from django.db import models

from plant.data import LONGEST_TEXT
from plant.models.fields import MONEY, OPTIONAL, OPTIONAL_COUNT, check_order
from plant.models.plants import CodedRecord, PlantRecord, Topic
from plant.models.production import Machine


class Operator(CodedRecord):
    TOPIC = Topic.PEOPLE
    SEARCHED = ("code", "name")
    WHEN_EMPTY = "Operators are your staff and candidates."

    name = models.CharField(max_length=LONGEST_TEXT, blank=True)
    employed = models.BooleanField(
        **OPTIONAL, help_text="Yes for current staff, no for a candidate."
    )
    hours = models.FloatField(
        **OPTIONAL_COUNT, help_text="Their contract's hours in the period. Blank: full time."
    )
    overtime_hours = models.FloatField(
        **OPTIONAL_COUNT, help_text="The most overtime in the period. Blank: none."
    )
    min_machines = models.IntegerField("fewest machines", **OPTIONAL_COUNT)
    max_machines = models.IntegerField("most machines", **OPTIONAL_COUNT)
    hourly_salary = models.DecimalField(**MONEY, help_text="Where a skill has none of its own.")
    hiring_cost = models.DecimalField(**MONEY)
    firing_cost = models.DecimalField("release cost", **MONEY)

    def clean(self) -> None:
        super().clean()
        check_order(self, "min_machines", "max_machines", "The most is below the fewest.")


class Skill(PlantRecord):
    TOPIC = Topic.PEOPLE
    SEARCHED = ("operator__code", "machine__code")
    LISTED_BY = ("operator__sort_key", "machine__sort_key")
    WHEN_EMPTY = "A skill says that an operator can run a machine, or could be trained to."

    operator = models.ForeignKey(Operator, models.CASCADE, related_name="skills")
    machine = models.ForeignKey(Machine, models.CASCADE, related_name="skills")
    qualified = models.BooleanField(default=True, help_text="Unticked: they would need training.")
    training_cost = models.DecimalField(**MONEY)
    hourly_salary = models.DecimalField(**MONEY, help_text="Blank: the operator's own salary.")

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["operator", "machine"], name="one_skill_for_each_pair")
        ]

    def __str__(self) -> str:
        return f"{self.operator} on {self.machine}"

    def clean(self) -> None:
        if self.has_twin(operator=self.operator_id, machine=self.machine_id):
            raise ValidationError({"machine": "This operator already has a skill for it."})
