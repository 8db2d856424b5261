"""The least role that each route needs. It is written out here, and never read from the code.

A new route fails test_permissions.py until it is listed. A star stands for an id or a name.
"""

from typing import NamedTuple

ANYONE = "anyone"
VIEWER = "viewer"
ENGINEER = "engineer"
MANAGER = "manager"
ADMINISTRATOR = "administrator"
RISING = [ANYONE, VIEWER, ENGINEER, MANAGER, ADMINISTRATOR]


class Rule(NamedTuple):
    read: str
    write: str


LISTS = "parts machines routings features operators skills orders shifts closures obstacles"

# A page needs the same role for every method.
SITE_PAGES = {
    ANYONE: "/login/ /setup/*/ /health/",
    VIEWER: """
        / /logout/ /account/ /account/password/ /account/tokens/*/revoke/
        /import/template.* /api/v1/ /api/v1/docs/
    """,
    ENGINEER: "/plants/new/ /examples/*/ /import/ /import/progress/ /import/*/",
    ADMINISTRATOR: "/users/ /users/*/",
}

# Under /plants/*
PLANT_PAGES = {
    VIEWER: """
        / /export.* /history/ /history/export.* /runs/*/
        /LIST/ /LIST/export.* /LIST/suggest/
        /parts/*/ /parts/*/routing/ /features/*/suggest/ /skills/matrix/
        /check/

        /cells/ /cells/compare/ /cells/*/ /cells/*/exceptions/ /cells/*/flow/ /cells/*/method/
        /cells/*/charts/*/ /cells/*/draft/ /cells/*/draft/matrix/ /cells/*/export.*
        /cells/*/options/ /cells/*/options/chart/ /cells/*/options/matrix/

        /cells/*/swaps/ /cells/*/swaps/export.*

        /floor-plans/ /floor-plans/*/ /floor-plans/*/export.* /floor-plans/compare/
        /floor-plans/*/few-moves/chart/ /floor-plans/*/few-moves/*/

        /floor-plans/*/edit/ /floor-plans/*/flows/ /floor-plans/*/trips/
        /floor-plans/today/ /floor-plans/today/picture/

        /families/ /families/*/ /families/history/
        /families/insertions/ /families/insertions/export.*
        /families/groupings/*/ /families/groupings/*/dendrogram/ /families/groupings/*/charts/*/
        /families/groupings/*/fuzzy_ou.dat /families/groupings/*/export.*

        /staffing/ /staffing/roster.*

        /business-cases/ /business-cases/*/ /business-cases/*/export.*

        /schedules/ /schedules/compare/ /schedules/*/ /schedules/*/orders/ /schedules/*/machines/
        /schedules/*/people/ /schedules/*/work-lists/
        /schedules/*/dispatch/ /schedules/*/charts/*/ /schedules/*/export.*
        /schedules/*/why/ /schedules/floor/marks.*
    """,
    ENGINEER: """
        /settings/ /delete/ /import/ /import/undo/ /copy/ /runs/*/stop/
        /LIST/add/ /LIST/*/edit/ /LIST/*/delete/ /skills/matrix/set/
        /parts/*/routing/add/ /parts/*/routing/*/ /parts/*/routing/*/delete/ /parts/*/routing/*/use/
        /parts/advice/ /parts/advice/from/*/ /parts/*/family/
        /check/remedy/

        /cells/form/ /cells/*/adopt/ /cells/*/rename/ /cells/*/delete/
        /cells/*/options/keep/

        /cells/*/swaps/apply/

        /floor-plans/new/ /floor-plans/*/adopt/ /floor-plans/*/rename/ /floor-plans/*/delete/
        /floor-plans/*/few-moves/*/keep/

        /floor-plans/*/edit/save/ /floor-plans/*/edit/optimise/
        /floor-plans/today/save/ /floor-plans/today/picture/set/

        /families/group/ /families/*/rename/ /families/insert-unplaced/
        /families/classify/ /families/classify/*/
        /families/groupings/*/threshold/ /families/groupings/*/adopt/
        /families/groupings/*/rename/ /families/groupings/*/delete/

        /business-cases/new/ /business-cases/*/rename/ /business-cases/*/delete/

        /schedules/new/ /schedules/replan/
        /schedules/*/adopt/ /schedules/*/rename/ /schedules/*/delete/
        /schedules/floor/ /schedules/floor/orders/*/*/ /schedules/floor/pins/*/remove/
        /schedules/floor/orders/*/ /schedules/floor/import/

        /schedules/*/move/steps/ /schedules/*/move/preview/
        /schedules/*/move/keep/ /schedules/*/move/undo/
    """,
    MANAGER: """
        /staffing/new/ /staffing/compare/ /staffing/sweeps/*/ /staffing/sweeps/*/chart/
        /staffing/*/ /staffing/*/people/ /staffing/*/skills/ /staffing/*/charts/*/
        /staffing/*/adopt/ /staffing/*/rename/ /staffing/*/delete/ /staffing/*/export.*
    """,
    ADMINISTRATOR: "/access/",
}

# Under /api/v1
SITE_API = {
    Rule(read=VIEWER, write=ENGINEER): """
        /schema/ /plants/ /plants/examples/ /plants/template/*/
        /plants/*/ /plants/*/copy/ /plants/*/export/*/
    """,
    Rule(read=VIEWER, write=VIEWER): "/users/me/ /users/me/password/ /tokens/ /tokens/*/",
    Rule(read=ADMINISTRATOR, write=ADMINISTRATOR): "/users/ /users/*/ /plants/*/access/",
}

# Under /api/v1/plants/*
PLANT_API = {
    Rule(read=VIEWER, write=ENGINEER): """
        /import/ /import/undo/ /history/ /history/export/*/ /runs/ /runs/*/ /runs/*/stop/
        /LIST/ /LIST/*/ /LIST/export/*/ /routings/*/make-usual/
        /check/ /check/remedy/

        /layouts/ /layouts/try-every-method/ /layouts/*/ /layouts/*/adopt/ /layouts/*/draft/
        /layouts/*/exceptions/ /layouts/*/export/*/
        /layouts/*/keep-option/

        /layouts/*/swaps/ /layouts/*/swaps/apply/ /layouts/*/swaps/export/*/

        /floor-plans/ /floor-plans/*/ /floor-plans/*/adopt/ /floor-plans/*/export/*/
        /floor-plans/*/by-hand/ /floor-plans/*/optimise-rest/ /floor-plans/*/keep-few-moves/

        /business-cases/ /business-cases/*/ /business-cases/*/export/*/ /simulations/

        /groupings/ /groupings/*/ /groupings/*/adopt/ /groupings/*/changes/
        /groupings/*/export/*/ /groupings/*/levels/
        /families/ /families/*/ /families/*/members/
        /insertions/ /insertions/export/*/ /insertions/file/ /insertions/unplaced/

        /roster/ /roster/export/*/

        /schedules/ /schedules/*/ /schedules/*/adopt/ /schedules/*/changes-from/*/
        /schedules/*/work-lists/ /order-routing/added-step/
        /schedules/*/export/*/ /marks/ /marks/as-planned/ /pins/ /pins/*/
        /schedules/*/why/ /marks/import/ /marks/export/*/ /clashes/
        /order-routing/ /order-routing/add-step/ /order-routing/update/

        /schedules/*/move/ /schedules/*/undo-move/
    """,
    # Questions that come by POST, and store nothing.
    Rule(read=VIEWER, write=VIEWER): "/classify/ /quote/",
    Rule(read=MANAGER, write=MANAGER): """
        /staffing-plans/ /staffing-plans/sweep/ /staffing-plans/*/
        /staffing-plans/*/adopt/ /staffing-plans/*/export/*/
    """,
}


def _outlines(prefix, text):
    for outline in text.split():
        if "LIST" in outline:
            for name in LISTS.split():
                yield prefix + outline.replace("LIST", name)
        else:
            yield prefix + outline


def _all_rules():
    rules = {}
    for prefix, pages in [("", SITE_PAGES), ("/plants/*", PLANT_PAGES)]:
        for role, text in pages.items():
            rules |= dict.fromkeys(_outlines(prefix, text), Rule(read=role, write=role))
    for prefix, api in [("/api/v1", SITE_API), ("/api/v1/plants/*", PLANT_API)]:
        for rule, text in api.items():
            rules |= dict.fromkeys(_outlines(prefix, text), rule)
    return rules


RULES = _all_rules()


# How a limited plant is kept from outsiders. Every route under these answers them with a 404.
PLANT_PREFIXES = ("/plants/*/", "/api/v1/plants/*/")
# So do these, which find their plant through something that belongs to it.
FINDING_A_PLANT = {"/import/*/"}
# These answer outsiders, and leave the plant out. Any other route fails test_every_route.py.
NAMING_NO_PLANT = """
    / /login/ /logout/ /setup/*/ /health/ /account/ /account/password/ /account/tokens/*/revoke/
    /users/ /users/*/ /plants/new/ /examples/*/ /import/ /import/progress/ /import/template.*
    /api/v1/ /api/v1/docs/ /api/v1/schema/
    /api/v1/plants/ /api/v1/plants/examples/ /api/v1/plants/template/*/
    /api/v1/users/ /api/v1/users/*/ /api/v1/users/me/ /api/v1/users/me/password/
    /api/v1/tokens/ /api/v1/tokens/*/
"""


def needs_a_plant(outline):
    return outline.startswith(PLANT_PREFIXES) or outline in FINDING_A_PLANT
