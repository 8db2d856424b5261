"""One-time costs and yearly savings, each with its working. A missing rate gives no amount."""

from collections import Counter
from collections.abc import Sequence
from decimal import Decimal

from cells.business import words
from cells.business.assumed import ASSUMED, FROM_SETTINGS
from cells.business.flow import Run, outcome_between
from cells.business.pay import Pay, Payroll
from cells.business.result import Figure, Outcome, Term
from cells.business.study import Study, Trial
from cells.floorplan.moves import distance_in_words, moves_to
from plant.text import amount, counted, listed

PEOPLE_COSTS = {"training": "Training", "hiring": "Hiring", "firing": "Release"}
FROM_FLOOR = "the floor plan"
FROM_STAFFING = "the staffing plan"
FROM_RESTAFFING = "the best staffing found without cells"
FROM_SIMULATION = "the simulation"


class Prices:
    """Puts the plant's rates, or the assumed ones, on what a study measured."""

    def __init__(self, study: Study, pay: Pay | None, restaffed: Run | None) -> None:
        inputs, given = study.inputs, study.assumptions
        self._study = study
        self._pay = pay
        self._restaffed = restaffed
        self.per_metre = self._rate("cost_per_metre", "Moving a lot one metre")
        self.holding = self._rate("holding_rate", "A year's cost of stock, of its value")
        self._unit_costs = _with_default(
            {part.code: part.unit_cost for part in inputs.plant.parts if part.lots}, given.unit_cost
        )
        own = {machine.code: machine.move_cost for machine in inputs.plant.machines}
        self._own_move_costs = own | dict(inputs.move_costs)
        self._moved, self._moves_are_known = _moved(study)
        self._move_costs = _with_default(
            {code: self._own_move_costs.get(code) for _, code in self._moved}, given.move_cost
        )
        self.unpriced_moves = sorted({code for _, code in self._moved} - set(self._move_costs))

    def say(self, value: float) -> str:
        return words.money(value, self._study.inputs.currency)

    def _rate(self, name: str, label: str) -> Term:
        given = getattr(self._study.assumptions, name)
        value = getattr(self._study.inputs, name) if given is None else given
        if value is None:
            return Term(label, None, "not given", FROM_SETTINGS, name)
        text = f"{self._study.inputs.currency}\u00a0{amount(float(value), 6)}".strip()
        if name == "holding_rate":
            text = f"{amount(100 * value)}%"
        return Term(label, float(value), text, FROM_SETTINGS if given is None else ASSUMED, name)

    def term(self, label: str, value: float, source: str, assumption: str | None = None) -> Term:
        return Term(label, value, self.say(value), source, assumption)

    def _figure(
        self,
        key: str,
        label: str,
        value: float | None,
        formula: str,
        inputs: Sequence[Term] = (),
        note: str = "",
    ) -> Figure:
        text = "not counted" if value is None else self.say(value)
        rounded = None if value is None else round(value, 2)
        return Figure(key, label, rounded, text, formula, list(inputs), note)

    def one_time(self) -> list[Figure]:
        figures = [self._moves()]
        if not self._study.assumptions.keep_people:
            figures += [self._people_cost(kind) for kind in PEOPLE_COSTS]
        if other := self._study.assumptions.other_cost:
            term = self.term("Other one-time costs", other, ASSUMED, "other_cost")
            figures.append(self._figure("other", "Other", other, "As assumed", [term]))
        return figures

    def moves_of(self, cell: str) -> float:
        return sum(
            copies * self._move_costs.get(code, 0.0)
            for (own_cell, code), copies in self._moved.items()
            if own_cell == cell
        )

    def _moves(self) -> Figure:
        copies_of: Counter[str] = Counter()
        for (_, code), copies in self._moved.items():
            copies_of[code] += copies
        terms = []
        for code, copies in copies_of.items():
            if code in self._move_costs:
                cost = self._move_costs[code]
                label = code if copies == 1 else f"{code}, {copies} copies at {self.say(cost)}"
                if self._own_move_costs.get(code) is None:
                    terms.append(self.term(label, copies * cost, ASSUMED, "move_cost"))
                else:
                    terms.append(self.term(label, copies * cost, "the machines"))
        terms.sort(key=lambda term: -(term.value or 0.0))
        notes = []
        if not self._moves_are_known:
            notes.append("Without a floor plan and today's places, every machine of a cell moves.")
        if self.unpriced_moves:
            notes.append(f"A move cost for {listed(self.unpriced_moves, 3)} would add their moves.")
        total = sum(term.value or 0.0 for term in terms) if terms or not copies_of else None
        label = f"Moving {counted(copies_of.total(), 'machine')}"
        formula = "The sum of the move costs of the copies that move"
        return self._figure("moves", label, total, formula, terms, " ".join(notes))

    def _people_cost(self, kind: str) -> Figure:
        pay = self._pay
        label = PEOPLE_COSTS[kind]
        formula = "With cells \u2212 what restaffing without cells would cost, but not below 0"
        if pay is None:
            return self._figure(kind, label, None, formula, note="It needs a staffing plan.")
        terms = [self.term("With cells", pay.with_cells.once[kind], FROM_STAFFING)]
        if pay.without_cells:
            terms.append(self.term("Without cells", pay.without_cells.once[kind], FROM_RESTAFFING))
        elif pay.once(kind) < pay.with_cells.once[kind]:
            formula = "Not counted, like the pay that it saves"
        else:
            formula = "As in the staffing plan"
        return self._figure(kind, label, pay.once(kind), formula, terms)

    def yearly(self, trial: Trial) -> list[Figure]:
        parts = self._study.parts
        figures = [self.handling(trial, parts), self.stock(trial, parts)]
        return figures if self._study.assumptions.keep_people else [self.pay(), *figures]

    def pay(self) -> Figure:
        pay = self._pay
        formula = "A year's pay without cells \u2212 a year's pay with cells"
        if pay is None or pay.today is None:
            note = "An adopted staffing plan with pay by contract would add the change in pay."
            return self._figure("pay", "Pay", None, formula, note=note)

        def payroll(label: str, of: Payroll, source: str) -> Term:
            return self.term(f"{label}, {words.people(of.people)}", of.yearly, source)

        terms = [payroll("Today", pay.today, "the operators")]
        notes = []
        if pay.without_cells:
            terms.append(payroll("Restaffed without cells", pay.without_cells, FROM_RESTAFFING))
        terms.append(payroll("With cells", pay.with_cells, FROM_STAFFING))
        if pay.saving_is_uncounted and pay.without_cells:
            notes.append("The lower pay is not counted, as it might be had without cells too.")
        if anyway := self.restaffing_alone():
            notes.append(anyway)
        return self._figure("pay", "Pay", pay.saving, formula, terms, " ".join(notes))

    def restaffing_alone(self) -> str:
        """Why a cut in pay is not, or not all, the cells' saving."""
        pay = self._pay
        if not (pay and pay.today):
            return ""
        saving = pay.today.yearly - (pay.without_cells or pay.with_cells).yearly
        if saving < 1:
            return ""
        if pay.without_cells is None:
            return (
                f"The staffing plan saves {self.say(saving)} a year in pay. That is not credited "
                "to the cells, as it might be had without them."
            )
        return (
            f"Restaffing without cells would save {self.say(saving)} a year in pay, with "
            f"{words.people(pay.without_cells.people)} where cells take {pay.with_cells.people}. "
            "The cells count only for what they add to that."
        )

    def handling(self, trial: Trial, parts: Sequence[str]) -> Figure:
        formula = "(Metres a year today \u2212 metres with cells) \u00d7 the cost of a metre"
        today, after = trial.travel_today.metres, trial.travel_after.metres
        if today is None or after is None:
            note = (
                "An adopted floor plan, today's places and a cost per metre "
                "would add the saving in handling."
            )
            return self._figure("handling", "Handling", None, formula, [self.per_metre], note)
        before, then = (sum(side[part] for part in parts) for side in (today, after))
        terms = [
            Term("Travel today", before, distance_in_words(before), "today's places"),
            Term("Travel with cells", then, distance_in_words(then), FROM_FLOOR),
            self.per_metre,
        ]
        if self.per_metre.value is None:
            note = (
                f"A cost per metre would price the {distance_in_words(abs(before - then))} "
                f"{'less' if then <= before else 'more'} that lots travel in a year."
            )
            return self._figure("handling", "Handling", None, formula, terms, note)
        saving = (before - then) * self.per_metre.value
        return self._figure("handling", "Handling", saving, formula, terms)

    def stock(self, trial: Trial, parts: Sequence[str], outcome: Outcome | None = None) -> Figure:
        """`outcome` is that of these parts' lead time, if they are not all the plant's."""
        formula = "(Value in progress today \u2212 value with cells) \u00d7 the holding rate"
        flow = trial.flow
        missing = []
        if flow is None or flow.change is None:
            missing.append("times in the routings" if flow is None else "a steady lead time")
        if not self._unit_costs:
            missing.append("the parts' unit costs")
        if self.holding.value is None:
            missing.append("a holding rate")
        if missing or flow is None or self.holding.value is None:
            note = words.sentence(f"{listed(missing)} would add the change in the cost of stock")
            return self._figure("stock", "Stock", None, formula, [self.holding], note)

        today = self._value_in_progress(flow.today, parts)
        after = self._value_in_progress(flow.after, parts)
        terms = [
            self.term("Value in progress today", today, FROM_SIMULATION),
            self.term("Value in progress with cells", after, FROM_SIMULATION),
            self.holding,
        ]
        saving = (today - after) * self.holding.value
        notes = ["Each piece in progress counts at its unit cost."]
        anyway = min(-saving, -(self.stock_saved_by(self._restaffed, parts) or 0.0))
        if anyway > 0:
            saving += anyway
            formula += " + what restaffing alone would add"
            terms.append(self.term("Restaffing alone would add", anyway, FROM_SIMULATION))
        if unpriced := len(flow.today.pieces) - len(self._unit_costs):
            notes.append(f"{counted(unpriced, 'part')} with no unit cost counted as nothing.")
        if flow.share != 1:
            notes.append(f"It is measured at {words.percent(flow.share)} of demand.")
        if (outcome or flow.lead_time_outcome) == Outcome.NOISE:
            saving = 0.0
            notes.append("The change in lead time is within the noise, so it saves nothing.")
        return self._figure("stock", "Stock", saving, formula, terms, " ".join(notes))

    def stock_saved_by(self, run: Run | None, parts: Sequence[str]) -> float | None:
        """A year's cost of stock today, less that in the run. None if it cannot be priced."""
        flow = self._study.base.flow
        if not (flow and run and self._unit_costs) or self.holding.value is None:
            return None
        outcome = outcome_between(flow.today, run)
        if outcome == Outcome.OPEN:
            return None
        if outcome == Outcome.NOISE:
            return 0.0
        less = self._value_in_progress(flow.today, parts) - self._value_in_progress(run, parts)
        return less * self.holding.value

    def _value_in_progress(self, run: Run, parts: Sequence[str]) -> float:
        return sum(run.pieces.get(part, 0.0) * self._unit_costs.get(part, 0.0) for part in parts)


def _with_default(costs: dict[str, Decimal | None], default: float | None) -> dict[str, float]:
    filled = {code: default if cost is None else cost for code, cost in costs.items()}
    return {code: float(cost) for code, cost in filled.items() if cost is not None}


def _moved(study: Study) -> tuple[Counter[tuple[str | None, str]], bool]:
    """The copies that move, by cell and machine, and whether a floor plan says so."""
    floor = study.inputs.floor
    if floor and any(unit.today for unit in floor.site.units):
        moves = moves_to(floor.site, floor.places)
        return Counter((move.unit.cell, move.unit.machine) for move in moves), True
    moved: Counter[tuple[str | None, str]] = Counter()
    for machine in study.after.plant.machines:
        if any(machine.cell == cell.name for cell in study.layout.cells) and not machine.fixed:
            moved[machine.cell, study.after.origins[machine.code]] += machine.copies
    return moved, False
