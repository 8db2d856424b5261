// Where things may stand. A thing is a machine or an obstacle, by its centre, in metres.
// The server checks a plan again when it is saved; this only has to be quick.

const TOLERANCE = 1e-6;

export const isPlaced = (thing) => thing.x !== null && thing.y !== null && !thing.removed;
export const isMachine = (thing) => thing.kind === "machine";

// Its extent along x and y. A machine with no size has the usual one.
export function sides(thing) {
  const length = thing.length ?? thing.usual.length;
  const width = thing.width ?? thing.usual.width;
  return thing.rotated ? { x: width, y: length } : { x: length, y: width };
}

// The larger of the gaps along x and y. It is below 0 where the two overlap.
export function gap(one, other) {
  const [own, others] = [sides(one), sides(other)];
  const along = (axis) => Math.abs(one[axis] - other[axis]) - (own[axis] + others[axis]) / 2;
  return Math.max(along("x"), along("y"));
}

export const overlap = (one, other) => gap(one, other) < -TOLERANCE;

// Who collides with whom. `update` looks at one thing's pairs only.
export class Collisions {
  constructor(things, hall, clearance) {
    this.things = things;
    this.hall = hall;
    this.clearance = clearance;
    this.partners = new Map(things.map((thing) => [thing, new Set()]));
    things.filter(isMachine).forEach((thing) => this.update(thing));
  }

  // Returns the things whose state may have changed.
  update(thing) {
    const own = this.partners.get(thing);
    const touched = new Set([thing, ...own]);
    own.forEach((other) => this.partners.get(other).delete(thing));
    own.clear();
    for (const other of this.things) {
      if (other !== thing && this.collide(thing, other)) {
        own.add(other);
        this.partners.get(other).add(thing);
        touched.add(other);
      }
    }
    return touched;
  }

  collide(one, other) {
    if (!isPlaced(one) || !isPlaced(other) || !(isMachine(one) || isMachine(other))) {
      return false;
    }
    const keepsClear = isMachine(one) && isMachine(other) && !(one.locked && other.locked);
    return gap(one, other) < (keepsClear ? this.clearance : 0) - TOLERANCE;
  }

  isOutside(thing) {
    if (!isMachine(thing) || !isPlaced(thing)) {
      return false;
    }
    const size = sides(thing);
    const beyond = (axis, wall) => Math.abs(thing[axis] - wall / 2) - (wall - size[axis]) / 2;
    return Math.max(beyond("x", this.hall.length), beyond("y", this.hall.width)) > TOLERANCE;
  }

  has(thing) {
    return this.partners.get(thing).size > 0 || this.isOutside(thing);
  }

  // In words, each pair once.
  among(things) {
    const lines = [];
    const waiting = new Set(things);
    for (const thing of things) {
      if (this.isOutside(thing)) {
        lines.push(`${thing.name} reaches outside the hall.`);
      }
      waiting.delete(thing);
      for (const other of this.partners.get(thing)) {
        if (waiting.has(other)) {
          lines.push(this.inWords(thing, other));
        }
      }
    }
    return lines;
  }

  inWords(one, other) {
    if (overlap(one, other)) {
      return `${one.name} overlaps ${other.name}.`;
    }
    const allowed = one.fixed && other.fixed ? " Both are fixed, so this can be saved." : "";
    return `${one.name} is less than ${this.clearance} m from ${other.name}.${allowed}`;
  }
}
