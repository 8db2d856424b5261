// Lots times metres, along x plus along y. A move looks only at the flows of the machine that moved.
import { isPlaced } from "./rules.js";

export function flowsOf(trips, things) {
  return trips.map(([from, to, lots]) => ({ from: things[from], to: things[to], lots }));
}

export const isDrawn = (flow) => isPlaced(flow.from) && isPlaced(flow.to);

export class Travel {
  constructor(trips, things) {
    this.total = 0;
    this.byMachine = new Map(things.map((thing) => [thing, []]));
    for (const flow of flowsOf(trips, things)) {
      flow.metres = 0;
      this.measure(flow);
      this.byMachine.get(flow.from).push(flow);
      this.byMachine.get(flow.to).push(flow);
    }
  }

  measure(flow) {
    const { from, to, lots } = flow;
    const metres = isDrawn(flow) ? lots * (Math.abs(from.x - to.x) + Math.abs(from.y - to.y)) : 0;
    this.total += metres - flow.metres;
    flow.metres = metres;
  }

  update(thing) {
    this.byMachine.get(thing).forEach((flow) => this.measure(flow));
  }

  of(thing) {
    return this.byMachine.get(thing).reduce((sum, flow) => sum + flow.metres, 0);
  }

  isVisited(thing) {
    return this.byMachine.get(thing).length > 0;
  }
}

// As the saved plan's page gives it.
export function distanceInWords(metres) {
  const figure = (number, digits) =>
    Math.abs(number).toLocaleString("en", { maximumFractionDigits: digits });
  if (metres < 1000) {
    return `${figure(metres, metres < 100 ? 1 : 0)} m`;
  }
  return `${figure(metres / 1000, metres < 10_000 ? 2 : metres < 100_000 ? 1 : 0)} km`;
}
