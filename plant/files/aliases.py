"""Other headings that people and their ERP systems give our columns, the surest first."""

_PART = (
    "part no, part number, part num, part code, part id, item, item no, item number, item code, "
    "item id, product, product id, product code, production item, matnr, material number, "
    "material no, article, article no, sku, teil, teilenummer, artikel, artikelnummer"
)
_PART_IN_ANOTHER_TABLE = f"{_PART}, source no, material, part name"
_MACHINE = (
    "machine no, machine code, machine id, machine number, work center, work centre, "
    "work center no, work centre no, work center id, work ctr, wc, workstation, resource, "
    "resource id, resource group, resource grp id, arbpl, arbeitsplatz, maschine, station, "
    "machine name"
)
_OPERATOR = "operator id, operator no, employee, employee id, employee no, emp id, worker, pernr"
_NAME = "machine name, description, part description, part name, item name, maktx, bezeichnung"
_SALARY = "hourly rate, hourly wage"

# By table and column. A column needs no entry.
ALIASES = {
    "settings": {
        "period_days": "planning period days, period length days, days in period, days per period",
        "overtime_rate": "overtime factor, overtime multiplier, überstundenfaktor",
    },
    "parts": {
        "part": f"{_PART}, code, no, id, material",
        "name": _NAME,
        "demand": (
            "annual demand, annual volume, annual quantity, annual qty, yearly demand, "
            "monthly demand, eau, pcs per year, bedarf"
        ),
        "lot_size": "batch size",
    },
    "machines": {
        "machine": _MACHINE,
        "name": _NAME,
        "copies": "qty, quantity, count",
        "machine_type": "machine group, resource type, equipment type, maschinentyp, maschinenart",
        "attendance": (
            "operator attendance, attended share, attendance share, operator share, "
            "labour ratio, labor ratio, manning ratio, bedienanteil"
        ),
    },
    "routings": {
        "part": _PART_IN_ANOTHER_TABLE,
        "step": (
            "step no, step number, operation no, operation number, op no, opr seq, op seq, "
            "operation seq, operation sequence, vornr, sequence, seq, seq no, sequence no, op, "
            "opr, activity, operation activity, vorgang, arbeitsgang, schritt"
        ),
        "machine": _MACHINE,
        "plan": "process plan",
        "operation": (
            "operation name, operation description, op description, op desc, "
            "operation short text, short text, ltxa1, op code"
        ),
        "run_minutes": (
            "run, run time, cycle time, cycle, machine time, processing time, process time, "
            "operation time, op time, prod standard, production standard, run rate, time, "
            "std time, standard time, duration, rate, output, stückzeit, bearbeitungszeit, zeit"
        ),
        "setup_minutes": (
            "setup, setup time, setup per lot, setup time per lot, setup lot, est set, changeover, "
            "changeover time, rüstzeit, rüsten"
        ),
    },
    "operators": {
        "operator": _OPERATOR,
        "name": _NAME,
        "firing_cost": "release cost",
        "overtime_hours": "max overtime, max overtime hours, overtime limit, überstunden",
        "hourly_salary": _SALARY,
    },
    "skills": {
        "operator": _OPERATOR,
        "machine": _MACHINE,
        "hourly_salary": _SALARY,
    },
    "orders": {
        "order": (
            "order no, order number, order id, work order, production order, prod order no, wo, "
            "job, job no, job num, sales order, aufnr, auftrag, reference, no"
        ),
        "part": _PART_IN_ANOTHER_TABLE,
        "quantity": (
            "qty, order quantity, order qty, prod qty, product qty, qty to manufacture, "
            "target quantity, gamng, menge"
        ),
        "release": (
            "release date, earliest start, start date, starting date, planned start date, "
            "basic start date, gstrp"
        ),
        "due": (
            "due date, req due date, deadline, date deadline, delivery date, "
            "expected delivery date, basic finish date, gltrp, termin"
        ),
    },
    "shifts": {
        "machine": _MACHINE,
        "days": "day, weekdays",
        "start": "from",
        "end": "to, until",
    },
    "closures": {
        "machine": _MACHINE,
        "start": "from",
        "end": "to, until",
    },
}
