"""The `after` lists of imported orders, which can only be settled once all orders are known."""

from dataclasses import replace

from plant.assemblies import OrderNames, circle_complaint, circle_in
from plant.files.columns import ORDERS
from plant.files.merging.draft import Draft
from plant.text import code_key


def settle_assemblies(draft: Draft) -> None:
    orders = draft.records[ORDERS.name]
    given = draft.given[ORDERS.name]
    if not given or not any(order.after for order in orders.values()):
        return
    codes = [order.code for order in orders.values()]
    in_plant = OrderNames(codes)
    in_files = OrderNames(codes, draft.order_aliases)
    for key, order in orders.items():
        # A stored list is tidied too, since an order that it names may only now have come in lines.
        names = in_files if key in given else in_plant
        if order.after:
            orders[key] = replace(order, after=names.tidied(order.after))
    circle = circle_in({order.code: order.after for order in orders.values()})
    for code in circle:
        if place := given.get((code_key(code),)):
            table, row = place
            draft.report.fault(table.place(row.line, "after"), circle_complaint(circle))
            break
