from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse

from plant.data import LONGEST_CODE, LONGEST_TEXT, FeatureKind
from plant.errors import InputError
from plant.files.columns import PARTS
from plant.files.parsing.values import parse_after
from plant.models.fields import (
    MONEY,
    NOT_NEGATIVE,
    OPTIONAL,
    OPTIONAL_COUNT,
    POSITIVE,
    SHARE,
    SIGNED,
    check_order,
)
from plant.models.plants import CodedRecord, PlantRecord, Topic
from plant.text import code_key, tidy


class Feature(CodedRecord):
    TOPIC = Topic.PRODUCTION
    WHEN_EMPTY = (
        "A feature is something that parts have, such as a diameter or a material. "
        "Every further column of a parts file becomes one."
    )

    code = models.CharField("name", max_length=LONGEST_CODE)
    kind = models.CharField(
        max_length=20, choices={kind.value: kind.value for kind in FeatureKind}, default="number"
    )
    unit = models.CharField(max_length=LONGEST_CODE, blank=True)
    minimum = models.FloatField(
        **OPTIONAL, validators=SIGNED, help_text="Blank: the smallest value among the parts."
    )
    maximum = models.FloatField(
        **OPTIONAL, validators=SIGNED, help_text="Blank: the largest value among the parts."
    )
    weight = models.FloatField(
        default=1,
        validators=NOT_NEGATIVE,
        help_text="How much it counts when parts are compared. 0 leaves it out.",
    )

    @property
    def label(self) -> str:
        """Its name with its unit, unless the name ends in that already."""
        if not self.unit or self.code.endswith((f"({self.unit})", f"[{self.unit}]")):
            return self.code
        return f"{self.code} ({self.unit})"

    def clean(self) -> None:
        super().clean()
        if PARTS.reserves(self.code):
            raise ValidationError({"code": "Every part has that already. Choose another name."})
        check_order(self, "minimum", "maximum", "The maximum is below the minimum.")


class Part(CodedRecord):
    TOPIC = Topic.PRODUCTION
    SEARCHED = ("code", "name")
    WHEN_EMPTY = "Importing routings creates the parts."

    name = models.CharField(max_length=LONGEST_TEXT, blank=True)
    demand = models.FloatField(
        default=1, validators=NOT_NEGATIVE, help_text="Pieces in the planning period."
    )
    lot_size = models.FloatField(
        **OPTIONAL, validators=POSITIVE, help_text="Blank: the whole demand is one lot."
    )
    features = models.JSONField(default=dict, blank=True)
    unit_cost = models.DecimalField(
        **MONEY, help_text="What one piece costs. It gives work in progress a value."
    )
    # The plant's production revision when this part or its routing last changed.
    revision = models.PositiveIntegerField(default=0, editable=False, db_index=True)

    def get_absolute_url(self) -> str:
        return reverse("part", args=[self.plant_id, self.pk])


class Machine(CodedRecord):
    TOPIC = Topic.PRODUCTION
    SEARCHED = ("code", "name", "cell", "machine_type")
    WHEN_EMPTY = "Importing routings creates them."

    name = models.CharField(max_length=LONGEST_TEXT, blank=True)
    copies = models.IntegerField(
        default=1, validators=POSITIVE, help_text="How many identical machines there are."
    )
    shared = models.BooleanField(
        default=False, help_text="Serves every cell and belongs to none, as inspection does."
    )
    cell = models.CharField(
        "today's cell", max_length=LONGEST_CODE, blank=True, help_text="Where it stands now."
    )
    hours = models.FloatField(
        **OPTIONAL_COUNT, help_text="What one copy can work in the period. Blank: no limit."
    )
    min_operators = models.IntegerField("fewest operators", **OPTIONAL_COUNT)
    max_operators = models.IntegerField("most operators", **OPTIONAL_COUNT)
    machine_type = models.CharField(
        "type",
        max_length=LONGEST_CODE,
        blank=True,
        default="",
        help_text="Machines of one type can do each other's work, in the same time.",
    )
    attendance = models.FloatField(
        **OPTIONAL,
        validators=SHARE,
        help_text="From 0 to 1: the share of a person that it needs while running. Blank: 1.",
    )
    outside = models.BooleanField(
        default=False, help_text="A subcontractor: no queue, shifts, operator or cell."
    )
    length = models.FloatField(**OPTIONAL, validators=POSITIVE, help_text="Of one copy, in metres.")
    width = models.FloatField(**OPTIONAL, validators=POSITIVE, help_text="Of one copy, in metres.")
    x = models.FloatField(**OPTIONAL_COUNT, help_text="Its centre today, in metres along the hall.")
    y = models.FloatField(
        **OPTIONAL_COUNT, help_text="Its centre today, in metres across the hall."
    )
    rotated = models.BooleanField(default=False, help_text="Its length lies across the hall.")
    fixed = models.BooleanField(default=False, help_text="It cannot be moved.")
    move_cost = models.DecimalField(**MONEY, help_text="What moving one copy costs.")

    def clean(self) -> None:
        super().clean()
        check_order(self, "min_operators", "max_operators", "The most is below the fewest.")


class RoutingStep(PlantRecord):
    TOPIC = Topic.PRODUCTION
    SEARCHED = ("part__code", "machine__code", "operation")
    LISTED_BY = ("part__sort_key", "part_id", "plan", "step", "position", "pk")
    WHEN_EMPTY = "A routing lists the machines that a part visits, in order."

    part = models.ForeignKey(Part, models.CASCADE, related_name="routing")
    plan = models.CharField(
        max_length=LONGEST_CODE, blank=True, help_text="Names an alternative route."
    )
    step = models.FloatField(
        validators=NOT_NEGATIVE, help_text="Repeat a step's number for an alternative machine."
    )
    machine = models.ForeignKey(Machine, models.RESTRICT, related_name="steps")
    operation = models.CharField(max_length=LONGEST_TEXT, blank=True)
    after = models.CharField(
        max_length=LONGEST_TEXT,
        blank=True,
        help_text="The steps it waits for, or 'none'. Blank: the step before it.",
    )
    run_minutes = models.FloatField(**OPTIONAL_COUNT, help_text="For each piece.")
    setup_minutes = models.FloatField(**OPTIONAL_COUNT, help_text="For each lot.")
    wait_minutes = models.FloatField(
        **OPTIONAL_COUNT, help_text="Clock time after the step with no machine, as for cooling."
    )
    load_size = models.FloatField(
        **OPTIONAL,
        validators=POSITIVE,
        help_text="Pieces that run together, as in an oven. The run time is then for one load.",
    )
    transfer_size = models.FloatField(
        **OPTIONAL,
        validators=POSITIVE,
        help_text="The next step may start once so many pieces are done.",
    )
    # Orders a part's rows: the first plan, and a step's first machine, are the usual ones.
    position = models.PositiveIntegerField(default=0, editable=False)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["part", "plan", "step", "machine"], name="one_row_for_each_alternative"
            )
        ]

    def __str__(self) -> str:
        return f"{self.part}, step {tidy(self.step)} on {self.machine}"

    def get_absolute_url(self) -> str:
        return reverse("part", args=[self.plant_id, self.part_id])

    def clean(self) -> None:
        if None in (self.part_id, self.machine_id, self.step):
            return
        others = list(self.part.routing.exclude(pk=self.pk).values_list("plan", "step"))
        spellings = {code_key(plan): plan for plan, _ in others}
        self.plan = spellings.get(code_key(self.plan), self.plan)
        if self.has_twin(part=self.part, plan=self.plan, step=self.step, machine=self.machine):
            raise ValidationError({"machine": "This step already has that machine."})
        try:
            self.after = parse_after(self.after)
        except InputError as error:
            raise ValidationError({"after": str(error)}) from None
        for awaited in self.awaited_steps():
            if awaited == self.step or (self.plan, awaited) not in others:
                raise ValidationError({"after": f"This plan has no other step {tidy(awaited)}."})

    def awaited_steps(self) -> list[float]:
        return [float(step) for step in self.after.split() if step != "none"]
