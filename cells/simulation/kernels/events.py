"""The events to come, as a binary heap with the earliest first."""

from cells.simulation.kernels.arrays import State
from plant.solving.compiling import kernel


@kernel
def add_event(state: State, time: float, target: int, pieces: float) -> None:
    events = state.events
    place = state.clock[0]["events"]
    state.clock[0]["events"] += 1
    while place > 0 and events[(place - 1) >> 1]["time"] > time:
        events[place] = events[(place - 1) >> 1]
        place = (place - 1) >> 1
    events[place]["time"] = time
    events[place]["target"] = target
    events[place]["pieces"] = pieces


@kernel
def drop_first_event(state: State) -> None:
    events = state.events
    state.clock[0]["events"] -= 1
    last = state.clock[0]["events"]
    place = 0
    while 2 * place + 1 < last:
        child = 2 * place + 1
        child += events[child + 1]["time"] < events[child]["time"]
        if events[child]["time"] >= events[last]["time"]:
            break
        events[place] = events[child]
        place = child
    events[place] = events[last]
