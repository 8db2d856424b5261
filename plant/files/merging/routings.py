"""Routings laid over a plant. They bring the parts and machines that they name into being."""

from dataclasses import replace

from plant.data import RECORD_TYPES, RoutingStep
from plant.files.merging.draft import Draft
from plant.files.merging.rows import Row
from plant.files.merging.tables import Table
from plant.text import tidy


class RoutingMerger:
    def __init__(self, draft: Draft) -> None:
        self.draft = draft
        # For each part, the first demand that a row gave, and that row's line.
        self.first_demands: dict[str, tuple[float, int]] = {}

    def add(self, table: Table) -> None:
        plan_spellings: dict[tuple, str] = {}
        steps = set()
        waiting = []
        for (part_key, plan_key, _, machine_key), row in self.draft.distinct_rows(table):
            values = {name: value for name, value in row.values.items() if value is not None}
            part = self._code_in_plant("parts", part_key, values["part"])
            values["part"] = part
            values["machine"] = self._code_in_plant("machines", machine_key, values["machine"])
            values["plan"] = plan_spellings.setdefault((part, plan_key), values.get("plan", ""))
            if "demand" in values:
                self._set_demand(table, row, part_key, values.pop("demand"))
            step = RoutingStep(**values)
            self.draft.new_routings.setdefault(part, []).append(step)
            steps.add((part, step.plan, step.step))
            if step.after not in ("", "none"):
                waiting.append((row, step))
        for row, step in waiting:
            self._check_awaited(table, row, step, steps)

    def _code_in_plant(self, table_name: str, key: str, code: str) -> str:
        """The plant's spelling of a part or machine, which is added if it is new."""
        records = self.draft.records[table_name]
        identity = (key,)
        if identity not in records:
            records[identity] = RECORD_TYPES[table_name](code)
        return records[identity].code

    def _set_demand(self, table: Table, row: Row, part_key: str, demand: float) -> None:
        first_demand, line = self.first_demands.setdefault(part_key, (demand, row.line))
        if first_demand != demand:
            self.draft.report.fault(table.place(row.line, "demand"), f"It contradicts line {line}.")
        parts = self.draft.records["parts"]
        identity = (part_key,)
        if parts[identity].demand != demand:
            parts[identity] = replace(parts[identity], demand=demand)

    def _check_awaited(self, table: Table, row: Row, step: RoutingStep, steps: set[tuple]) -> None:
        for awaited in map(float, step.after.split()):
            if awaited == step.step or (step.part, step.plan, awaited) not in steps:
                message = f"Part {step.part} has no other step {tidy(awaited)} in this plan."
                self.draft.report.fault(table.place(row.line, "after"), message)
