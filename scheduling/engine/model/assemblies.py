"""Which orders wait for which: an assembly starts once its components are finished."""

import networkx as nx
import numpy as np

from plant.data import PlantData
from plant.errors import InputError
from plant.text import code_key, listed
from scheduling.engine.kernels import shop as k
from scheduling.engine.kernels.shop import Shop
from scheduling.engine.model.notes import Note, Remark

MOST_NAMED = 12


def components_of(plant: PlantData) -> tuple[dict[str, list[str]], list[Note]]:
    """Each assembly's components by their own codes, with notes on those that are not orders.

    An assembly comes after any of its components that are assemblies too.
    """
    assemblies = [order for order in plant.orders if order.after]
    if not assemblies:
        return {}, []
    codes = {code_key(order.code): order.code for order in plant.orders}
    graph = nx.DiGraph()
    notes = []
    for order in assemblies:
        for named in order.components:
            if code := codes.get(code_key(named)):
                graph.add_edge(code, order.code)
            else:
                notes.append(Note(Remark.UNKNOWN_COMPONENT, f"{named} (for {order.code})"))
    if not nx.is_directed_acyclic_graph(graph):
        circle = [code for code, _ in nx.find_cycle(graph)]
        if len(circle) == 1:
            raise InputError(f"Order {circle[0]} waits for itself. Change its 'after'.")
        raise InputError(
            f"Orders {listed(circle, MOST_NAMED)} wait for each other in a circle. "
            "Change their 'after'."
        )
    in_order = nx.topological_sort(graph)
    return {code: list(graph.pred[code]) for code in in_order if graph.pred[code]}, notes


def links(shop: Shop) -> tuple[np.ndarray, np.ndarray]:
    """The jobs at either end of each link: the components, and their assemblies."""
    return shop.components, np.repeat(np.arange(len(shop.jobs)), np.diff(shop.component_start))


def components_first(shop: Shop, order: np.ndarray) -> np.ndarray:
    """The list, with any step that is ahead of its job's components put just behind them."""
    if not len(shop.components):
        return order
    components, assemblies = links(shop)
    jobs = shop.operations[order, k.JOB]
    # A step's key exceeds all its components' by a fraction, so levels never add up to a place.
    nudge = 1 / (len(shop.jobs) + 1)
    keys = np.arange(len(order), dtype=float)
    while True:
        last = np.full(len(shop.jobs), -1.0)
        np.maximum.at(last, jobs, keys)
        least = np.full(len(shop.jobs), -1.0)
        np.maximum.at(least, assemblies, last[components] + nudge)
        if (keys >= least[jobs]).all():
            return order[np.argsort(keys, kind="stable")]
        keys = np.maximum(keys, least[jobs])
