"""The case for managers: the payback, and the verdict, break-even and start that follow from it."""

from dataclasses import replace

from cells.business import words
from cells.business.alternatives import CELLS_ALONE, CELLS_AND_STAFFING, RESTAFFING, Simulated
from cells.business.assumed import ASSUMED
from cells.business.causes import plan_is_too_lean
from cells.business.pay import ONE_TIME_COSTS, Pay
from cells.business.prices import Prices
from cells.business.result import (
    BreakEven,
    CellGain,
    Figure,
    Money,
    Outcome,
    Return,
    Start,
    Term,
    Verdict,
    WhatIf,
)
from cells.business.study import Study, Trial
from cells.business.verdict import finding, overloaded_cells
from cells.business.what_ifs import break_even
from plant.text import counted, listed


def payback_years(one_time: float, yearly: float | None) -> float | None:
    if yearly is None or yearly <= 0:
        return None
    return max(0.0, one_time) / yearly


def _total(figures: list[Figure]) -> float | None:
    amounts = [figure.amount for figure in figures if figure.amount is not None]
    return round(sum(amounts), 2) if amounts else None


class Accounts:
    """Adds up a study's prices, under its own assumptions and under others."""

    def __init__(self, study: Study, pay: Pay | None, ways: dict[str, Simulated]) -> None:
        self._study = study
        self._pay = pay
        self._ways = ways
        self._prices = Prices(study, pay, ways[RESTAFFING].run if RESTAFFING in ways else None)
        self._one_time = self._prices.one_time()
        self._yearly = self._prices.yearly(study.base)
        self._cost = _total(self._one_time) or 0.0
        self._limit = study.assumptions.payback_years
        self._whole = self._return("All cells", self._cost, _total(self._yearly))

    def money(
        self,
        plain: Verdict,
        plain_break_even: BreakEven,
        plain_start: Start,
        what_ifs: list[tuple[WhatIf, Trial]],
        gains: list[CellGain],
    ) -> Money:
        """The `plain` answers are those without money. They stand where money says nothing."""
        verdict = self._verdict(plain)
        cells = self._cells(gains)
        unpriced = [figure.note for figure in self._yearly if figure.amount is None]
        if self._prices.unpriced_moves:
            unpriced.append(
                f"A move cost for {counted(len(self._prices.unpriced_moves), 'machine')}, or an "
                "assumed one, would complete the one-time cost."
            )
        return Money(
            currency=self._study.inputs.currency,
            verdict=verdict,
            one_time=self._one_time,
            yearly=self._yearly,
            one_time_total=self._cost,
            yearly_total=self._whole.yearly or 0.0,
            payback=self._payback(),
            break_even=self._break_even(plain_break_even),
            start=self._start(cells, verdict, plain_start),
            what_ifs=[self._return_of(row.label, trial) for row, trial in what_ifs],
            cells=cells,
            assumptions=self._assumptions(),
            more_data=unpriced,
            notes=self._notes(),
            alternatives=[self._against_today(way) for way in self._ways.values()],
        )

    def _return(
        self, label: str, one_time: float, yearly: float | None, moves: bool = True
    ) -> Return:
        years = payback_years(one_time, yearly)
        text = words.payback(years)
        unpriced = moves and bool(self._prices.unpriced_moves)
        if yearly is None or (years is not None and unpriced):
            years = None
            text = words.UNKNOWN
        return Return(label, one_time, yearly, years, text, unpriced)

    def _return_of(self, label: str, trial: Trial) -> Return:
        """A side that cannot carry the work has no stock to price."""
        if trial.flow and (trial.flow.change is None or trial.flow.cells_overload):
            return Return(label, self._cost, None, None, "overloaded")
        return self._return(label, self._cost, _total(self._prices.yearly(trial)))

    def _against_today(self, way: Simulated) -> Return:
        """All that a way would cost and save, its restaffing included."""
        prices = self._prices
        pay = self._pay
        in_cells = way.row.key in (CELLS_ALONE, CELLS_AND_STAFFING)
        one_time = 0.0
        savings = [prices.stock_saved_by(way.run, self._study.parts)]
        if in_cells:
            moves_and_other = [each for each in self._one_time if each.key not in ONE_TIME_COSTS]
            one_time += _total(moves_and_other) or 0.0
            savings.append(prices.handling(self._study.base, self._study.parts).amount)
        if pay and (payroll := way.payroll):
            one_time += sum(payroll.once.values())
            savings.append(pay.today.yearly - payroll.yearly if pay.today else None)
        known = [saving for saving in savings if saving is not None]
        overloaded = way.run.lead_time is None
        yearly = round(sum(known), 2) if known and not overloaded else None
        result = self._return(way.row.label, one_time, yearly, moves=in_cells)
        return replace(result, payback="overloaded") if overloaded else result

    def _pays(self, result: Return) -> bool:
        return result.years is not None and result.years <= self._limit

    def _payback(self) -> Figure:
        whole = self._whole
        terms = [self._prices.term("One-time costs", self._cost, "the sum above")]
        if whole.yearly is not None:
            terms.append(self._prices.term("Yearly savings", whole.yearly, "the sum above"))
        note = "Interest and tax are left out."
        if whole.payback == words.UNKNOWN:
            note = "No saving is priced." if whole.yearly is None else "Not every move is priced."
        formula = "One-time costs \u00f7 yearly savings"
        return Figure("payback", "Payback", whole.years, whole.payback, formula, terms, note)

    def _verdict(self, plain: Verdict) -> Verdict:
        flow = self._study.base.flow
        reasons = list(plain.reasons)
        left_out = [figure.label.lower() for figure in self._yearly if figure.amount is None]
        if self._prices.unpriced_moves:
            left_out.append(f"moving {counted(len(self._prices.unpriced_moves), 'machine')}")
        if left_out:
            reasons.append(f"Not counted, for want of data: {listed(left_out)}.")
        if anyway := self._prices.restaffing_alone():
            reasons.insert(0 if self._prices.pay().amount else len(reasons), anyway)
        if self._whole.yearly is None:
            return Verdict(plain.outcome, plain.sentence, reasons)
        if flow and (flow.full_after.overloaded or plan_is_too_lean(self._study, self._ways)):
            return Verdict(plain.outcome, plain.sentence, [words.sentence(self._sums()), *reasons])
        outcome, text = self._decision(plain.outcome)
        if flow is None:
            reasons.insert(0, plain.sentence)
        elif finding(flow) not in text:
            reasons.insert(0, words.sentence(finding(flow).replace("they carry", "cells carry")))
        return Verdict(outcome, text, reasons)

    def _sums(self) -> str:
        say = self._prices.say
        yearly = self._whole.yearly or 0.0
        running = f"save {say(yearly)} a year"
        if yearly <= 0:
            running = f"add {say(-yearly)} a year in costs" if yearly else "save no money"
            if any(figure.amount is None for figure in self._yearly):
                running += ", as far as the data goes"
        if self._cost <= 0:
            return f"the cells {running}"
        at_least = "at least " if self._prices.unpriced_moves else ""
        return f"the cells cost {at_least}{say(self._cost)} once and {running}"

    def _decision(self, of_flow: Outcome) -> tuple[Outcome, str]:
        say = self._prices.say
        flow = self._study.base.flow
        found = finding(flow) if flow else ""
        whole, sums = self._whole, self._sums()
        yearly = whole.yearly or 0.0
        room = yearly * self._limit - self._cost
        if self._pays(whole):
            back = "at once" if not whole.years else f"in {whole.payback}"
            if of_flow == Outcome.LOSE:
                return Outcome.OPEN, f"The cells pay back {back}, but {found}."
            return Outcome.WIN, f"Do it: {sums}, so they pay back {back}."
        if self._prices.unpriced_moves and yearly > 0 and room > 0:
            text = f"It pays if the moves that have no price cost less than {say(room)}: {sums}"
            return Outcome.OPEN, f"{text}, but {found}." if of_flow == Outcome.LOSE else f"{text}."
        if of_flow == Outcome.WIN:
            worth = (
                f"is worth {say(-room / self._limit)} a year to you" if room < 0 else "is wanted"
            )
            if self._prices.unpriced_moves:
                worth += ", and the moves besides"
            gain = "capacity" if flow and flow.cells_relieve else "shorter lead time"
            return Outcome.OPEN, f"Do it only if the {gain} {worth}: {found}, but {sums}."
        text = f"Do not do it: {sums}"
        if whole.years is not None:
            text += f", which takes {whole.payback} to pay back"
        if flow is None or any(figure.amount is None for figure in self._yearly):
            text = text.replace("Do not do it", "Do not do it on these figures")
        return Outcome.LOSE, f"{text}, and {found}." if of_flow == Outcome.LOSE else f"{text}."

    def _break_even(self, plain: BreakEven) -> BreakEven:
        """Shorter setups reach the accounts only through stock."""
        stock = self._prices.stock(self._study.base, self._study.parts)
        if stock.amount is None or self._prices.unpriced_moves:
            if plain.setup_cut is None:
                return plain
            return BreakEven(plain.setup_cut, f"{plain.sentence} That is in lead time, not money.")
        verb = f"pay back within {counted(self._limit, 'year')}"
        found = break_even(self._study, lambda trial: self._pays(self._return_of("", trial)), verb)
        if found.sentence == plain.sentence:
            return plain
        return BreakEven(found.setup_cut, f"{plain.sentence} {found.sentence}")

    def _cells(self, gains: list[CellGain]) -> list[Return]:
        """Each has its own moves, handling and stock. The rest is divided by number of machines."""
        prices, trial = self._prices, self._study.base
        cells = self._study.layout.cells
        common_cost = self._cost - sum(prices.moves_of(cell.name) for cell in cells)
        pay = prices.pay().amount or 0.0
        machines = sum(gain.machines for gain in gains)
        returns = []
        for cell, gain in zip(cells, gains, strict=True):
            share = gain.machines / machines
            own = [
                prices.handling(trial, cell.parts),
                prices.stock(trial, cell.parts, gain.outcome),
            ]
            yearly = None
            if self._whole.yearly is not None:
                yearly = round((_total(own) or 0.0) + share * pay, 2)
            one_time = round(prices.moves_of(cell.name) + share * common_cost, 2)
            returns.append(self._return(cell.name, one_time, yearly))
        return returns

    def _start(self, cells: list[Return], verdict: Verdict, plain: Start) -> Start:
        overloaded = overloaded_cells(self._study)
        paying = [cell for cell in cells if cell.years is not None and cell.label not in overloaded]
        if not paying:
            if any(cell.payback == words.UNKNOWN for cell in cells):
                return plain
            if plain.cell is None:
                return Start(None, "No cell pays back, so there is none to start with.")
            return Start(plain.cell, f"No cell pays back. {plain.sentence}")
        best = min(paying, key=lambda cell: (cell.years, -(cell.yearly or 0.0)))
        say = self._prices.say
        back = f"in {best.payback}" if best.years else "at once"
        sums = f"{say(max(0.0, best.one_time))} once saves {say(best.yearly or 0.0)} a year"
        if not self._pays(best):
            limit = counted(self._limit, "year")
            text = f"No cell pays back within {limit}, so there is none to start with."
            if (best.years or 0.0) <= words.LONGEST_PAYBACK_TOLD:
                text += f" The nearest is {best.label}, {back}: {sums}."
            return Start(None, text)
        opening = "Start with" if verdict.outcome == Outcome.WIN else "If you try one, take"
        return Start(best.label, f"{opening} {best.label}: it pays back first, {back}, as {sums}.")

    def _assumptions(self) -> list[Term]:
        given = self._study.assumptions
        limit = counted(self._limit, "year")
        terms = [
            Term("Longest payback", self._limit, limit, ASSUMED, "payback_years"),
            self._prices.per_metre,
            self._prices.holding,
        ]
        labels = {
            "move_cost": "Moving a machine that has no move cost",
            "unit_cost": "A piece that has no unit cost",
            "other_cost": "Other one-time costs",
        }
        for name, label in labels.items():
            if (value := getattr(given, name)) is not None:
                terms.append(self._prices.term(label, value, ASSUMED, name))
        return terms

    def _notes(self) -> list[str]:
        notes = [
            "What a shorter lead time brings in sales is not counted. Output lost during the move, "
            "and the work of cutting setups, count only as other one-time costs.",
            "Each cell's figures are with all cells built. It bears its own moves, and a share of "
            "the other costs and of pay by its number of machines.",
        ]
        if self._study.inputs.staffing:
            notes.append("Pay is the staffing plan's, whatever the demand, lots and setups.")
        return notes
