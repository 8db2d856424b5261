"""A shop-floor log, with a row for each report, rewritten as routings, demand and skills."""

from collections import Counter, defaultdict
from dataclasses import replace
from functools import partial
from statistics import median_low

from plant.data import STEP_GAP
from plant.errors import InputError
from plant.files.columns import ORDERS, PARTS, ROUTINGS, header_key
from plant.files.decoding.sheets import Sheet
from plant.files.parsing.values import Cell, Rows, as_text, is_number
from plant.files.recognising.candidates import Candidate, Context, Strength
from plant.files.recognising.column_meanings import Header
from plant.files.recognising.find_table import find_header
from plant.files.recognising.log_notes import notes_on
from plant.files.recognising.log_reports import Log, Work, read_log, starts_have_clock
from plant.files.recognising.log_routes import OrderHistory, UsualStep, history_of, usual_route
from plant.files.recognising.roles import (
    CODE_WORDS,
    ROWS_SEARCHED,
    TIMED_ROLES,
    Roles,
    cell_at,
    is_named,
    keys_of,
    roles_at,
    vocabulary_of,
)
from plant.files.recognising.shapes import Reshaped, derived
from plant.files.report import Report
from plant.text import code_key, listed

_ABOUT = "a shop-floor log, with a row for each report"
_QUANTITY = "qty, quantity"
_VOCABULARY = vocabulary_of(
    {
        **TIMED_ROLES,
        "order": keys_of(
            "work order, production order, prod order, shop order, manufacturing order, order, "
            "case, case concept, job, wo, mo, job card, traveler, traveller, lot, batch, auftrag, "
            "fertigungsauftrag, aufnr",
            after=CODE_WORDS,
        ),
        "part": keys_of(
            "part, item, product, material, article, sku, matnr, artikel, teil", "case", CODE_WORDS
        ),
        "step": keys_of(
            "step, op, opr, oper, seq, sequence, vorgang, vornr", after="no, nr, num, number, seq"
        )
        + keys_of("operation no, operation num, operation number, operation seq"),
        "activity": keys_of(
            "activity, operation, process, task, concept, tätigkeit",
            after="name, desc, description",
        )
        + keys_of("op desc, op description, op code, step name"),
        "type": keys_of("report type, labor type, labour type, activity type, time type, type"),
        "rework": keys_of("rework, is rework, nacharbeit", after="flag"),
        "pieces": keys_of(
            "completed, complete, good, produced, done, made, output, yield, confirmed, labor, ok",
            f"{_QUANTITY}, units, pcs, pieces, parts",
            f"{_QUANTITY}, pcs, pieces, parts, count",
        )
        + keys_of("gutmenge, lmnga, actual qty, actual quantity"),
        "ordered": keys_of(
            "work order, order, ordered, wo, job, planned, target, lot, batch",
            _QUANTITY,
            f"{_QUANTITY}, size",
        )
        + keys_of("auftragsmenge"),
        "quantity": keys_of(f"{_QUANTITY}, pieces, pcs, units, menge, stück"),
        # Planned work has these, as in routings and in the schedules that we export.
        "planned": keys_of(
            "run, run time, cycle time, std time, standard time, prod standard, start minutes",
            after="min, mins, minutes, h, hrs, hours, s, sec",
        ),
        "due": keys_of("due", after="date"),
    }
)
_NAMED_A_LOG = r"(?<![a-z])logs?(?![a-z])|event|history|report|confirm|labou?r|rückmeld"
_NAMED_CLOSURES = "closure|downtime|maintenance|holiday"
_ROUTING_COLUMNS = ["part", "step", "machine", "operation", "run_minutes", "setup_minutes"]


def _is_log(sheet: Sheet, roles: Roles, header: Header) -> bool:
    """Closures, orders and routings can have an order, a machine, a start and an end too."""
    has = roles.columns.keys()
    is_a_table = header.format in (ORDERS, ROUTINGS) and not header.missing
    if is_a_table and not starts_have_clock(sheet, roles):
        return False
    if "startminutes" in map(header_key, roles.labels):
        return False
    is_production = bool(has & {"part", "pieces", "quantity", "ordered"})
    if is_named(sheet, _NAMED_CLOSURES) or ("reason" in has and not is_production):
        return False
    if is_named(sheet, _NAMED_A_LOG) or ("pieces" in has and "due" not in has):
        return True
    if has >= {"planned", "part"} and has & {"step", "activity"}:
        return False
    if has & {"activity", "step"} and "due" not in has:
        return True
    # A list of orders or of closures has one row for each.
    orders = [roles.cell(cells, "order") for _, cells in roles.body(sheet)]
    return len(set(orders)) < len(orders) and "due" not in has


def _settle_by_content(sheet: Sheet, roles: Roles) -> None:
    """'Op' may hold the names of activities, and 'Qty' the order's quantity on every row."""
    columns = roles.columns
    steps = [roles.cell(cells, "step") for cells in roles.sample(sheet)]
    if "step" in columns and not any(map(is_number, steps)):
        columns.setdefault("activity", columns.pop("step"))
    if "activity" in columns and len(roles.distinct(sheet, "activity")) == 1:
        del columns["activity"]
    if "quantity" not in columns:
        return
    quantity = columns.pop("quantity")
    if "pieces" not in columns:
        columns["pieces"] = quantity
        pairs = {
            (roles.cell(cells, "order"), roles.cell(cells, "pieces"))
            for _, cells in roles.body(sheet)
        }
        if len(pairs) > len(roles.distinct(sheet, "order")):
            return
        del columns["pieces"]
    columns.setdefault("ordered", quantity)


def _orders_by_part(log: Log) -> dict[str, dict[int, OrderHistory]]:
    """Each part's orders, by a line of theirs. An order that names no part is a part itself."""
    parts: dict[str, dict[int, OrderHistory]] = defaultdict(dict)
    for order, reports in log.orders.items():
        named = Counter(report.part for report in reports if report.part)
        usual_part = named.most_common(1)[0][0] if named else order
        by_part = defaultdict(list)
        for report in reports:
            if report.work in (Work.RUN, Work.SETUP):
                by_part[report.part or usual_part].append(report)
        for part, its_reports in by_part.items():
            parts[part][its_reports[0].line] = history_of(its_reports)
    return parts


def _numbered(route: list[list[UsualStep]]) -> list[tuple[int, list[UsualStep]]]:
    """With the log's own step numbers, if it has one for each step."""
    numbers = [int(step.step) for step, *_ in route if step.step.isdecimal()]
    if len(set(numbers)) < len(route):
        numbers = [STEP_GAP * position for position in range(1, len(route) + 1)]
    return sorted(zip(numbers, route, strict=True), key=lambda pair: pair[0])


def _leave_what_others_give(tables: dict[str, Rows], context: Context) -> list[str]:
    """Routings and demand that the import states count for more than derived ones."""
    notes = []
    for other in context.others:
        header = find_header(other, context.options)
        is_demand = header.format is PARTS and header.mapped.keys() & {"demand", "lot_size"}
        if (
            header.missing
            or not (is_demand or header.format is ROUTINGS)
            or _log_roles(other, context)
        ):
            continue
        index = header.mapped["part"].index
        given = {
            code_key(as_text(cell_at(cells, index))) for _, cells in other.rows[header.first_row :]
        }
        rows = tables[header.format.name]
        kept = [row for row in rows if code_key(as_text(row[1][0])) not in given]
        if len(kept) < len(rows):
            what = "demand" if is_demand else "routing"
            notes.append(f"a part in {other.source} takes its {what} from there, not from the log.")
        tables[header.format.name] = kept
    return notes


def _tables_of(log: Log, parts: dict[str, dict[int, OrderHistory]]) -> dict[str, Rows]:
    tables: dict[str, Rows] = defaultdict(list)
    for part in sorted(parts, key=lambda part: min(parts[part])):
        line = min(parts[part])
        orders = sorted(parts[part].values(), key=lambda order: order.began)
        lots = [order.lot for order in orders]
        tables["parts"].append((line, [part, sum(lots), median_low(lots)]))
        for number, machines in _numbered(usual_route(orders)):
            for step in machines:
                cells: list[Cell] = [part, number, step.machine, step.operation]
                cells += [step.run_minutes or "", step.setup_minutes or ""]
                tables["routings"].append((line, cells))
    reports = log.reports
    machines_seen = {report.machine: report.line for report in reports}
    skills = {
        (report.worker, report.machine): report.line
        for report in reports
        if report.worker and report.work is not Work.STOP
    }
    workers = {worker: line for (worker, _), line in skills.items()}
    tables["machines"] = [(line, [machine]) for machine, line in machines_seen.items()]
    tables["operators"] = [(line, [worker]) for worker, line in workers.items()]
    tables["skills"] = [(line, [*pair]) for pair, line in skills.items()]
    return tables


def _reshaped(
    sheet: Sheet, roles: Roles, context: Context, continuations: list[Sheet], report: Report
) -> Reshaped:
    notes = []
    if continuations:
        further = [row for other in continuations for row in roles.body(other)]
        sheet = replace(sheet, rows=[*sheet.rows, *further])
        sources = listed(other.source for other in continuations)
        notes.append(f"read as one log with {sources}. A line named here may be in any of them.")
    report.progress(f"Reading the reports in {sheet.source}")
    _settle_by_content(sheet, roles)
    log = read_log(sheet, roles, context.options)
    parts = _orders_by_part(log)
    if not parts or len(log.unplaced) > len(log.reports):
        line = log.unplaced[0] if log.unplaced else roles.body(sheet)[0][0]
        start = as_text(roles.cell(dict(sheet.rows)[line], "start"))
        raise InputError(
            "This looks like a shop-floor log, but too few rows report work with an order, a "
            f"machine and a start such as 2027-01-31 06:00. Line {line} starts at '{start}'."
        )
    columns = {
        "parts": ["part", "demand", "lot_size"],
        "machines": ["machine"],
        "routings": _ROUTING_COLUMNS,
        "operators": ["operator"],
        "skills": ["operator", "machine"],
    }
    tables = _tables_of(log, parts)
    notes += notes_on(log, roles, len(parts))
    notes += _leave_what_others_give(tables, context)
    header_line, _ = sheet.rows[roles.row]
    sheets = [
        derived(sheet, table, header_line, columns[table], rows)
        for table, rows in tables.items()
        if rows
    ]
    report.warnings += [f"{sheet.source}: {note}" for note in notes]
    return Reshaped(_ABOUT, sheets)


def _log_roles(sheet: Sheet, context: Context) -> Roles | None:
    for row in range(min(len(sheet.rows) - 1, ROWS_SEARCHED)):
        roles = roles_at(sheet, row, _VOCABULARY, context.options)
        if roles.columns.keys() >= {"order", "machine", "start", "end"}:
            is_said = context.options.shape == "log"
            return roles if is_said or _is_log(sheet, roles, context.header) else None
    return None


def shop_floor_log(sheet: Sheet, context: Context) -> Candidate | None:
    """Further sheets with the same headings, as for each month, continue the log."""
    if context.options.table not in ("", ROUTINGS.name) or not (
        roles := _log_roles(sheet, context)
    ):
        return None
    continuations = [other for other in context.others if _log_roles(other, context) == roles]
    build = partial(_reshaped, sheet, roles, context, continuations)
    return Candidate("log", Strength.CERTAIN, about=_ABOUT, build=build, uses=continuations)
