// A dragged thing lines up with its neighbours, keeps their clearance, and touches walls.
import { isMachine, isPlaced, sides } from "./rules.js";

const GRID_METRES = 0.1;
// On a large floor something is in line with almost every place, so only the nearest count.
const NEIGHBOURS = 12;

// To the micrometre, which drops the noise of sums and keeps edges that touch touching.
export const tidy = (metres) => Math.round(metres * 1e6) / 1e6;

function neighbours(thing, wanted, things) {
  const distance = (other) => Math.abs(other.x - wanted.x) + Math.abs(other.y - wanted.y);
  return things
    .filter((other) => other !== thing && isPlaced(other))
    .sort((one, other) => distance(one) - distance(other))
    .slice(0, NEIGHBOURS);
}

// Each is a centre for the thing, and the line that it then meets.
function stops(thing, axis, others, wall, clearance) {
  const half = sides(thing)[axis] / 2;
  const found = [
    { centre: half, line: 0 },
    { centre: wall - half, line: wall },
  ];
  for (const other of others) {
    const apart = isMachine(thing) && isMachine(other) ? clearance : 0;
    found.push({ centre: other[axis], line: other[axis] });
    for (const side of [-1, 1]) {
      const edge = other[axis] + (side * sides(other)[axis]) / 2;
      found.push({ centre: edge - side * half, line: edge });
      found.push({ centre: edge + side * (apart + half), line: edge + side * apart });
    }
  }
  return found;
}

// The place for a thing that is dragged to `wanted`, and the lines that it has snapped to.
export function snap(thing, wanted, things, hall, reach) {
  const others = neighbours(thing, wanted, things);
  const place = {};
  const lines = {};
  for (const [axis, wall] of Object.entries({ x: hall.length, y: hall.width })) {
    const miss = (stop) => Math.abs(stop.centre - wanted[axis]);
    const nearest = stops(thing, axis, others, wall, hall.clearance).reduce((best, stop) =>
      miss(stop) < miss(best) ? stop : best,
    );
    if (miss(nearest) <= reach) {
      place[axis] = nearest.centre;
      lines[axis] = nearest.line;
    } else {
      place[axis] = Math.round(wanted[axis] / GRID_METRES) * GRID_METRES;
    }
  }
  return { place, lines };
}

// The nearest place at which it is inside the hall.
export function inside(thing, place, hall) {
  const size = sides(thing);
  const within = (axis, wall) =>
    tidy(Math.max(size[axis] / 2, Math.min(place[axis], wall - size[axis] / 2)));
  return { x: within("x", hall.length), y: within("y", hall.width) };
}
