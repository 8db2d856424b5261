"""A matrix of times by machine, beside plain routings that give the order of steps but no times."""

from functools import partial

from plant.files.columns import ROUTINGS
from plant.files.decoding.sheets import Sheet
from plant.files.parsing.values import Cell, Rows, as_text
from plant.files.recognising.body import body_of
from plant.files.recognising.candidates import Candidate, Context, Strength
from plant.files.recognising.column_meanings import Header
from plant.files.recognising.find_table import find_header
from plant.files.recognising.known_codes import codes_of_sheet
from plant.files.recognising.shapes import Reshaped, derived
from plant.files.recognising.time_sheets import TimeSheet, machine_key, may_hold_times, times_for
from plant.files.report import Report
from plant.text import code_key, counted


def _with_times(routings: Sheet, header: Header, times: TimeSheet, report: Report) -> Reshaped:
    part, machine = header.mapped["part"].index, header.mapped["machine"].index
    rows: Rows = []
    for line, cells in body_of(routings, header, report):
        column = times.column_of_machine.get(machine_key(as_text(cells[machine])))
        row = times.rows.get(code_key(as_text(cells[part])))
        time: Cell = ""
        if row and column is not None:
            _, _, given = row
            time = given[column]
        rows.append((line, [*cells, time]))
    warning = (
        f"{times.sheet.source} gives the times of {routings.source}, a column for each machine."
    )
    if untimed := sum(cells[-1] == "" for _, cells in rows):
        warning += f" It has none for {counted(untimed, 'step')}."
    report.warnings.append(warning)

    header_line, _ = routings.rows[header.row]
    columns = [*(heading.text for heading in header.headings), times.caption.heading]
    timed = derived(routings, "routings", header_line, columns=columns, rows=rows)
    return Reshaped(f"the times of the routings in {routings.source}", [timed])


def times_of_a_list(sheet: Sheet, context: Context) -> Candidate | None:
    if not context.others or context.options.columns or not may_hold_times(sheet):
        return None
    # Of two sheets of times, each would claim the routings for itself.
    if any(may_hold_times(other) for other in context.others):
        return None
    for other in context.others:
        header = find_header(other, context.options)
        if header.format is not ROUTINGS or header.missing or other.derived:
            continue
        codes = codes_of_sheet(other, header)
        times = times_for(set(codes.parts), sheet, context.options)
        machines = {machine_key(code) for code in codes.machines}
        if not times or times.has_step_headings or machines.isdisjoint(times.column_of_machine):
            return None
        if ("setup_minutes" if times.caption.says_setup else "run_minutes") in header.mapped:
            return None
        return Candidate(
            name="routes",
            strength=Strength.CERTAIN,
            about="the times of another sheet's routings",
            build=partial(_with_times, other, header, times),
            uses=[other],
        )
    return None
