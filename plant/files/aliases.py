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
_PERSON = f"{_OPERATOR}, operator code, employee number, person, mitarbeiter, personalnummer"
_NAME = "machine name, description, part description, part name, item name, maktx, bezeichnung"
_SALARY = "hourly rate, hourly wage"
_X = "x position, position x, pos x, x pos, x coordinate, centre x, center x, x koordinate"
_Y = "y position, position y, pos y, y pos, y coordinate, centre y, center y, y koordinate"

# By table and column. A column needs no entry.
ALIASES = {
    "settings": {
        "period_days": "planning period days, period length days, days in period, days per period",
        "overtime_rate": "overtime factor, overtime multiplier, überstundenfaktor",
        "floor_length": "hall length, building length, hallenlänge",
        "floor_width": "hall width, building width, hallenbreite",
        "clearance": "machine clearance, minimum clearance, min clearance, mindestabstand",
        "cost_per_metre": "cost per meter",
        "holding_rate": "carrying rate, lagerkostensatz",
    },
    "parts": {
        "part": f"{_PART}, code, no, id, material",
        "name": _NAME,
        "demand": (
            "annual demand, annual volume, annual quantity, annual qty, yearly demand, "
            "monthly demand, eau, pcs per year, bedarf"
        ),
        "lot_size": "batch size",
        "unit_cost": "part unit cost",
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
        "outside": (
            "subcontract, subcontracted, subcontractor, is subcontracted, outsourced, external, "
            "outside process, outside processing, fremdbearbeitung, extern"
        ),
        "length": "footprint length, machine length, länge, laenge",
        "width": "footprint width, machine width, breite",
        "x": _X,
        "y": _Y,
        "rotated": "turned, is rotated, gedreht",
        "fixed": "is fixed, immovable, monument, ortsfest",
        "move_cost": "moving cost, relocation cost, cost to move, umzugskosten",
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
        # Queue time, and 'waiting time' or 'Wartezeit' for it, is what a schedule works out.
        "wait_minutes": (
            "wait, wait time, wait after, wait time after, cooling, cooling time, cool time, "
            "cool down, cool down time, curing, curing time, cure time, drying, drying time, "
            "dry time, liegezeit, abkühlzeit, trockenzeit"
        ),
        "load_size": (
            "pieces per load, pcs per load, parts per load, qty per load, load quantity, "
            "load qty, oven load, furnace load, chargengröße"
        ),
        "transfer_size": (
            "transfer batch, transfer batch size, transfer quantity, transfer qty, transfer lot, "
            "transfer lot size, send ahead, send ahead quantity, send ahead qty, "
            "min send ahead qty, minimum send ahead quantity, overlap quantity, overlap qty, "
            "weitergabemenge, mindestweitergabemenge"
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
        "after": (
            "after order, after orders, predecessor, predecessors, predecessor order, "
            "predecessor orders, preceding order, preceding orders, depends on, waits for, "
            "component order, component orders, child orders, sub orders, vorgänger"
        ),
    },
    "shifts": {
        "machine": _MACHINE,
        "operator": _PERSON,
        "days": "day, weekdays",
        "start": "from",
        "end": "to, until",
    },
    "closures": {
        "operator": _PERSON,
        "machine": _MACHINE,
        "start": "from",
        "end": "to, until",
    },
    "obstacles": {
        "name": "obstacle, obstacle name, hindernis",
        "x": _X,
        "y": _Y,
        "length": "länge, laenge",
        "width": "breite",
    },
}
