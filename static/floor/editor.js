// What is on the floor, what is chosen, and what can be undone. It sends "change" after each step.
import { Canvas } from "./canvas.js";
import { Collisions, isMachine, isPlaced, overlap } from "./rules.js";
import { inside } from "./snapping.js";
import { flowsOf, Travel } from "./travel.js";

export const byId = (id) => document.getElementById(id);

export class Editor extends EventTarget {
  // In a proposal the clearance is a rule, and a machine that is moved is held where it is put.
  constructor({ isProposal }) {
    super();
    this.isProposal = isProposal;
    this.given = JSON.parse(byId("floor-data").textContent);
    this.mayEdit = this.given.may_edit;
    this.picture = this.given.picture;
    this.things = this.given.things;
    this.typedHall = this.given.hall;
    this.canvas = new Canvas(byId("floor"));
    this.chosen = null;
    this.filteredTrips = null;
    this.past = [];
    this.future = [];
    this.saved = this.state();
  }

  get hall() {
    const side = (name) => this.typedHall[name] ?? this.given.assumed_hall[name];
    return { length: side("length"), width: side("width"), clearance: side("clearance") };
  }

  get hasChanges() {
    return this.state() !== this.saved;
  }

  state() {
    return JSON.stringify([this.things, this.typedHall]);
  }

  mayMove(thing) {
    return Boolean(this.mayEdit && thing && !thing.locked);
  }

  announce(text) {
    byId("announcer").textContent = text;
  }

  redraw() {
    const hadFocus = this.canvas.svg.contains(document.activeElement);
    this.travel = new Travel(this.given.trips, this.things);
    const clearance = this.isProposal ? this.hall.clearance : 0;
    this.collisions = new Collisions(this.things, this.hall, clearance);
    this.flows = flowsOf(this.filteredTrips ?? this.given.trips, this.things);
    this.flows.sort((one, other) => other.lots - one.lots);
    const visited = new Set(this.flows.flatMap((flow) => [flow.from, flow.to]));
    this.canvas.draw(this.things, this.hall, this.picture);
    for (const thing of this.things) {
      this.canvas.mark(thing, "collides", this.collisions.has(thing));
      const isFilteredOut = Boolean(this.filteredTrips) && isMachine(thing) && !visited.has(thing);
      this.canvas.mark(thing, "faint", isFilteredOut);
    }
    this.dispatchEvent(new Event("redraw"));
    this.choose(this.chosen?.removed ? null : this.chosen);
    if (hadFocus) {
      this.focus();
    }
  }

  choose(thing) {
    this.chosen = thing ?? null;
    this.pickedUpAt = thing && isPlaced(thing) ? { x: thing.x, y: thing.y } : null;
    // The drawing is one stop for Tab, or a large plant would have hundreds.
    const tabStop = thing && isPlaced(thing) ? thing : this.things.find(isPlaced);
    for (const [other, { rect }] of this.canvas.shapes) {
      rect.classList.toggle("chosen", other === thing);
      rect.tabIndex = other === tabStop ? 0 : -1;
    }
    byId("flows-key").textContent = this.canvas.showFlows(this.flows, thing);
    this.report();
  }

  focus(options = {}) {
    this.canvas.shapes.get(this.chosen)?.rect.focus(options);
  }

  report() {
    this.canvas.showClearance(this.chosen, this.collisions.clearance);
    this.dispatchEvent(new Event("change"));
  }

  // Call it once before each step that Undo is to take back.
  remember(state = this.state()) {
    this.past.push(state);
    this.future = [];
  }

  undo() {
    this.goBack(this.past, this.future);
  }

  redo() {
    this.goBack(this.future, this.past);
  }

  goBack(from, to) {
    if (from.length) {
      byId("refusal").hidden = true;
      to.push(this.state());
      this.restore(from.pop());
    }
  }

  restore(state) {
    const chosenNumber = this.things.indexOf(this.chosen);
    [this.things, this.typedHall] = JSON.parse(state);
    this.chosen = this.things[chosenNumber];
    this.redraw();
  }

  change(thing, values) {
    Object.assign(thing, this.isProposal ? { fixed: true } : {}, values);
    this.travel.update(thing);
    this.canvas.place(thing);
    for (const touched of this.collisions.update(thing)) {
      this.canvas.mark(touched, "collides", this.collisions.has(touched));
    }
    this.report();
  }

  move(thing, place) {
    this.change(thing, inside(thing, place, this.hall));
  }

  turn(thing) {
    const { rotated, length, width } = thing;
    const turned = isMachine(thing) ? { rotated: !rotated } : { length: width, width: length };
    this.remember();
    this.change(thing, { ...turned, ...inside({ ...thing, ...turned }, thing, this.hall) });
  }

  toggleFixed(thing) {
    if (isMachine(thing)) {
      this.remember();
      this.change(thing, { fixed: !thing.fixed });
    }
  }

  // The machine that the chosen one has been put on, and which could go where that came from.
  swapPartner() {
    if (!this.pickedUpAt || !isMachine(this.chosen)) {
      return null;
    }
    const { chosen } = this;
    const distance = (other) => Math.hypot(other.x - chosen.x, other.y - chosen.y);
    const beneath = [...this.collisions.partners.get(chosen)]
      .filter((other) => isMachine(other) && this.mayMove(other) && overlap(chosen, other))
      .sort((one, other) => distance(one) - distance(other));
    return beneath[0] ?? null;
  }

  swap() {
    const other = this.swapPartner();
    if (other) {
      this.remember();
      this.move(this.chosen, { x: other.x, y: other.y });
      this.move(other, this.pickedUpAt);
      this.choose(this.chosen);
    }
  }
}
