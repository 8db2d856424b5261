"""A business case as tables for a spreadsheet. Times are clock hours."""

from typing import Any

from cells.business.result import MONEY_KEY
from cells.exports.case_report import report_of
from plant.files.write import OutTable

Report = dict[str, Any]


def _rounded(number: float | None, places: int = 2) -> float | None:
    return None if number is None else round(number, places)


def _hours(minutes: float | None) -> float | None:
    return None if minutes is None else round(minutes / 60, 2)


def _hours_on_both_sides(row: dict[str, Any]) -> list[float | None]:
    return [_hours(row[side]) for side in ("today", "after")]


def _summary(report: Report) -> OutTable:
    rows = [
        ["Verdict", report["verdict"]["sentence"]],
        *(["Because", reason] for reason in report["verdict"]["reasons"]),
        ["Break-even", report["break_even"]["sentence"]],
        ["Where to start", report["start"]["sentence"]],
        *(["More data", sentence] for sentence in report["more_data"]),
        *(["Note", sentence] for sentence in report["notes"]),
    ]
    return OutTable("summary", ["topic", "finding"], [row for row in rows if row[1]])


def _before_and_after(report: Report) -> OutTable:
    rows = [
        [row["label"], row["unit"], _rounded(row["today"]), _rounded(row["after"]), row["change"]]
        for row in report["measures"]
    ]
    return OutTable("before_and_after", ["measure", "unit", "today", "in_cells", "change"], rows)


def _time_spent(report: Report) -> OutTable:
    rows = [[part["label"], *_hours_on_both_sides(part)] for part in report["time_spent"]]
    return OutTable("time_spent", ["spent", "hours_today", "hours_in_cells"], rows)


def _with_returns(
    name: str, header: list[str], rows: list[list[Any]], report: Report, text_column: str
) -> OutTable:
    """The table of the report's list `name`, and for managers what each row costs and saves."""
    if MONEY_KEY in report:
        header = [*header, "one_time_costs", "savings_a_year", "payback_years"]
        for row, source in zip(rows, report[name], strict=True):
            row.extend(_rounded(source[MONEY_KEY][key]) for key in ("one_time", "yearly", "years"))
    return OutTable(name, header, rows, text_columns=(text_column,))


def _what_ifs(report: Report) -> OutTable:
    header = ["factor", "value", "assumed", "lead_hours_today", "lead_hours_in_cells", "change"]
    rows = [
        [row["heading"], row["label"], row["is_assumed"], *_hours_on_both_sides(row), row["change"]]
        for row in report["what_ifs"]
    ]
    return _with_returns("what_ifs", header, rows, report, text_column="value")


def _cells(report: Report) -> OutTable:
    header = ["cell", "machines", "parts", "lead_hours_today", "lead_hours_in_cells", "change"]
    header += ["moves_saved_a_year", "metres_saved_a_year"]
    rows = []
    for cell in report["cells"]:
        size = [cell["machines"], cell["parts"]]
        saved = [_rounded(cell["crossings_saved"]), _rounded(cell["metres_saved"])]
        rows.append([cell["cell"], *size, *_hours_on_both_sides(cell), cell["change"], *saved])
    return _with_returns("cells", header, rows, report, text_column="cell")


def _alternatives(report: Report) -> OutTable:
    rows = [
        [way["label"], way["people"], _hours(way["lead_time"]), way["change"]]
        for way in report["alternatives"]
    ]
    header = ["way", "people", "lead_hours", "change"]
    return _with_returns("alternatives", header, rows, report, text_column="way")


def _families(report: Report) -> OutTable:
    header = ["family", "lead_hours_today", "lead_hours_in_cells", "change"]
    header += ["lead_hours_95_today", "lead_hours_95_in_cells"]
    rows = []
    for family in report["families"]:
        tails = [_hours(family["today_95"]), _hours(family["after_95"])]
        rows.append([family["family"], *_hours_on_both_sides(family), family["change"], *tails])
    return OutTable("families", header, rows, text_columns=("family",))


def _loads(report: Report) -> OutTable:
    rows = [
        [
            load["machine"],
            _rounded(load["today"], 3),
            _rounded(load["after"], 3),
            _hours(load["wait_today"]),
            _hours(load["wait_after"]),
        ]
        for load in report["loads"]
    ]
    header = ["machine", "load_today", "load_in_cells", "wait_hours_today", "wait_hours_in_cells"]
    return OutTable("machines", header, rows, text_columns=("machine",))


def _assumptions(report: Report) -> OutTable:
    rows = [[term["label"], term["text"], term["source"]] for term in report["assumptions"]]
    return OutTable("assumptions", ["assumption", "value", "source"], rows)


def _money(money: dict[str, Any]) -> list[OutTable]:
    kinds = {
        "One-time cost": money["one_time"],
        "Saving a year": money["yearly"],
        "Years": [money["payback"]],
    }
    amounts = []
    inputs = []
    for kind, figures in kinds.items():
        for figure in figures:
            label = figure["label"]
            working = [figure["formula"], figure["note"]]
            amounts.append([kind, label, _rounded(figure["amount"]), *working])
            for term in figure["inputs"]:
                inputs.append([label, term["label"], term["value"], term["text"], term["source"]])
    amounts.append(["Total", "One-time costs", _rounded(money["one_time_total"]), "", ""])
    amounts.append(["Total", "Savings a year", _rounded(money["yearly_total"]), "", ""])
    return [
        OutTable("money", ["kind", "figure", "amount", "formula", "note"], amounts),
        OutTable("money_inputs", ["figure", "input", "value", "in_words", "source"], inputs),
    ]


def case_tables(details: dict[str, Any]) -> list[OutTable]:
    """`details` are those that `case_for` gives, which have money only for a manager."""
    report = report_of(details)
    tables = [_summary(report), _before_and_after(report), _time_spent(report)]
    if MONEY_KEY in report:
        tables += _money(report[MONEY_KEY])
    for table in (_alternatives, _what_ifs, _cells, _families, _assumptions, _loads):
        tables.append(table(report))
    return tables
