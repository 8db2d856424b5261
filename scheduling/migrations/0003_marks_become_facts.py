"""Give stored marks their travellers and their work, and link stored schedules to their records.

It changes no table's shape, because PostgreSQL cannot do both in one transaction.
"""

from collections import defaultdict

from django.db import migrations

MARK_FIELDS = ["traveller", "order_code", "part_code", "machine_code", "quantity", "run_minutes"]


class PlantUpgrade:
    def __init__(self, apps, database, plant_id):
        self.apps = apps
        self.database = database
        self.plant_id = plant_id
        self.orders = {order.code: order for order in self.rows("plant.Order")}
        self.part_codes = dict(self.rows("plant.Part").values_list("pk", "code"))
        self.part_ids = {code: pk for pk, code in self.part_codes.items()}
        self.machine_codes = dict(self.rows("plant.Machine").values_list("pk", "code"))
        self.machine_ids = {code: pk for pk, code in self.machine_codes.items()}
        # The part that the published schedule has each order for.
        self.published_parts = {}

    def table(self, model):
        return self.apps.get_model(model).objects.using(self.database)

    def rows(self, model):
        return self.table(model).filter(plant_id=self.plant_id).order_by("pk")

    def link_schedule(self, schedule):
        """By code, which is all that it has. A part that is not found was renamed."""
        names, *rows = schedule.rows
        operations = [dict(zip(names, row)) for row in rows]
        plans = {op["order"]: op["plan"] for op in operations}
        orders = self.table("scheduling.ScheduledOrder")
        links = []
        for row in schedule.summary["orders"]:
            order = self.orders.get(row["order"])
            part_id = self.part_ids.get(row["part"], order and order.part_id)
            if order and schedule.adopted:
                self.published_parts[order.pk] = part_id
            link = orders.model(
                schedule_id=schedule.pk,
                code=row["order"],
                order_id=order and order.pk,
                part_code=row["part"],
                part_id=part_id,
                plan=plans.get(row["order"], ""),
            )
            links.append(link)
        orders.bulk_create(links)
        machines = self.table("scheduling.ScheduledMachine")
        machines.bulk_create(
            machines.model(schedule_id=schedule.pk, code=code, machine_id=self.machine_ids.get(code))
            for code in sorted({op["machine"] for op in operations} | self.machine_ids.keys())
        )

    def adopted_plans(self):
        """Each part's rows by plan, with the adopted layout's swaps made."""
        design = self.rows("cells.Layout").filter(adopted=True).values_list("design", flat=True)
        swaps = {
            (swap["part"], swap["plan"], swap["step"], swap["from"]): swap["to"]
            for swap in (design.first() or {}).get("swaps", ())
        }
        rows = list(self.rows("plant.RoutingStep").order_by("position", "pk"))
        present = {(row.part_id, row.plan, row.step, row.machine_id) for row in rows}
        plans = defaultdict(dict)
        for row in rows:
            key = (self.part_codes[row.part_id], row.plan, row.step)
            target = self.machine_ids.get(swaps.get((*key, self.machine_codes[row.machine_id])))
            if target and (row.part_id, row.plan, row.step, target) not in present:
                row.machine_id = target
            plans[row.part_id].setdefault(row.plan, []).append(row)
        return plans

    def open_travellers(self):
        """An order keeps its part's routing of today, which is what its marks pointed into."""
        marks_by_order = defaultdict(list)
        for mark in self.rows("scheduling.Mark"):
            marks_by_order[mark.order_id].append(mark)
        if not marks_by_order:
            return
        plans = self.adopted_plans()
        steps = []
        for order in self.orders.values():
            if marks := marks_by_order.get(order.pk):
                steps += self.open_traveller(order, marks, plans)
        self.table("scheduling.TravellerStep").bulk_create(steps)
        self.table("scheduling.Mark").bulk_create(
            [mark for marks in marks_by_order.values() for mark in marks],
            update_conflicts=True,
            unique_fields=["id"],
            update_fields=MARK_FIELDS,
        )

    def open_traveller(self, order, marks, plans):
        """Fills in the marks, and returns the traveller's steps."""
        part_id = self.published_parts.get(order.pk, order.part_id)
        rows = plans[part_id].get(marks[0].plan) or next(iter(plans[part_id].values()), [])
        traveller = self.table("scheduling.Traveller").create(
            plant_id=self.plant_id,
            order_id=order.pk,
            order_code=order.code,
            part_id=part_id,
            part_code=self.part_codes[part_id],
            plan=rows[0].plan if rows else marks[0].plan,
            quantity=order.quantity,
            release=order.release,
            opened_at=min(mark.start for mark in marks),
        )
        steps = [
            self.step(traveller, row, row.run_minutes, row.setup_minutes, row.operation, row.after)
            for row in rows
        ]
        for mark in marks:
            own = [row for row in rows if row.step == mark.step]
            row = next((row for row in own if row.machine_id == mark.machine_id), None)
            if row:
                mark.run_minutes = (row.run_minutes or 0) * order.quantity
            else:
                mark.run_minutes = self.run_without_row(mark, own, order.quantity)
            if not own:
                steps.append(self.step(traveller, mark, mark.run_minutes / order.quantity, mark.setup))
            mark.traveller_id = traveller.pk
            mark.order_code = order.code
            mark.part_code = traveller.part_code
            mark.machine_code = self.machine_codes[mark.machine_id]
            mark.quantity = order.quantity
        return steps

    def run_without_row(self, mark, alternatives, quantity):
        """The mark's own length has closed time in it, so another machine's time may be nearer."""
        length = max(0, (mark.end - mark.start).total_seconds() / 60 - mark.setup)
        return min([length, *(row.run_minutes * quantity for row in alternatives if row.run_minutes)])

    def step(self, traveller, source, run_minutes, setup_minutes, operation="", after=""):
        return self.apps.get_model("scheduling.TravellerStep")(
            traveller_id=traveller.pk,
            step=source.step,
            machine_id=source.machine_id,
            machine_code=self.machine_codes[source.machine_id],
            operation=operation,
            after=after,
            run_minutes=run_minutes,
            setup_minutes=setup_minutes,
        )


def upgrade(apps, schema_editor):
    database = schema_editor.connection.alias
    plants = apps.get_model("plant.Plant").objects.using(database).order_by("pk")
    for plant_id in list(plants.values_list("pk", flat=True)):
        plant = PlantUpgrade(apps, database, plant_id)
        schedules = plant.rows("scheduling.Schedule")
        # One at a time, because a schedule's rows can be large.
        for pk in list(schedules.values_list("pk", flat=True)):
            plant.link_schedule(schedules.get(pk=pk))
        plant.open_travellers()


class Migration(migrations.Migration):
    dependencies = [("scheduling", "0002_facts"), ("cells", "0004_layout_option_designs")]

    operations = [migrations.RunPython(upgrade, migrations.RunPython.noop)]
