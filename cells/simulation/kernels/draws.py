"""Random numbers that depend only on what they are for, so that scenarios share them.

Each is a hash of its stream and its number in it, by the mixing function of SplitMix64 (Steele,
Lea and Flood 2014). Gamma variates follow Marsaglia and Tsang (2000).
"""

import math

import numpy as np

from plant.solving.compiling import separate_kernel

_GAP = np.uint64(0x9E3779B97F4A7C15)
_FIRST_MIX = np.uint64(0xBF58476D1CE4E5B9)
_SECOND_MIX = np.uint64(0x94D049BB133111EB)


@separate_kernel
def _branch(stream: np.uint64, number: int) -> np.uint64:
    bits = stream + _GAP * np.uint64(number + 1)
    bits = (bits ^ (bits >> np.uint64(30))) * _FIRST_MIX
    bits = (bits ^ (bits >> np.uint64(27))) * _SECOND_MIX
    return bits ^ (bits >> np.uint64(31))


@separate_kernel
def _uniform(stream: np.uint64, number: int) -> float:
    """Above 0 and below 1."""
    return (float(_branch(stream, number) >> np.uint64(12)) + 0.5) / 2.0**52


@separate_kernel
def _gamma(stream: np.uint64, shape: float) -> float:
    """With a mean of 1."""
    scale = 1 / shape
    if shape < 1:
        scale *= _uniform(stream, 0) ** (1 / shape)
        shape += 1
    centre = shape - 1 / 3
    drawn = 0
    while True:
        radius = math.sqrt(-2 * math.log(_uniform(stream, drawn + 1)))
        normal = radius * math.cos(2 * math.pi * _uniform(stream, drawn + 2))
        chance = _uniform(stream, drawn + 3)
        drawn += 3
        root = 1 + normal / math.sqrt(9 * centre)
        if root <= 0:
            continue
        cube = root * root * root
        square = normal * normal
        if chance < 1 - 0.0331 * square * square:
            return scale * centre * cube
        if math.log(chance) < square / 2 + centre * (1 - cube + math.log(cube)):
            return scale * centre * cube


@separate_kernel
def draw_arrivals(
    part_streams: np.ndarray,
    rates: np.ndarray,
    until: float,
    times: np.ndarray,
    parts: np.ndarray,
    lot_streams: np.ndarray,
) -> int:
    """Fill the last three arrays, part by part, and return the number of lots."""
    count = 0
    for part in range(len(rates)):
        time = 0.0
        first = count
        while count < len(times):
            stream = _branch(part_streams[part], count - first)
            time -= math.log(_uniform(stream, 0)) / rates[part]
            if time > until:
                break
            times[count] = time
            parts[count] = part
            lot_streams[count] = stream
            count += 1
    return count


@separate_kernel
def draw_factors(
    lot_streams: np.ndarray, lots: np.ndarray, visits: np.ndarray, variation: float
) -> None:
    shape = 1 / (variation * variation)
    for number in range(len(visits)):
        visit = visits[number]
        position = number - lots[visit["lot"]]["first_visit"]
        visit["factor"] = _gamma(_branch(lot_streams[visit["lot"]], position + 1), shape)
