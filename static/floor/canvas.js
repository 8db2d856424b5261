// The editor's drawing. `draw` builds all of it; a move touches only one thing and its arrows.
import { isMachine, isPlaced, sides } from "./rules.js";
import { add, arrowPoints, fitLabel, set } from "./shapes.js";
import { isDrawn } from "./travel.js";

const WIDEST = 1000;
const TALLEST = 700;
const MARGIN = 14;
const RULER = 26;
const MOST_GRID_LINES = 25;
const MOST_ARROWS = 60;
// Beside those, the chosen machine's heaviest.
const MOST_OWN_ARROWS = 15;
const THINNEST_ARROW = 0.8;
const WIDEST_ARROW = 9;

function gridStep(longest) {
  const power = 10 ** Math.floor(Math.log10(longest / MOST_GRID_LINES));
  return [1, 2, 5, 10].map((step) => step * power).find((step) => longest / step <= MOST_GRID_LINES);
}

export class Canvas {
  constructor(svg) {
    this.svg = svg;
  }

  draw(things, hall, picture) {
    const placed = things.filter(isPlaced);
    const furthest = (axis) => placed.map((thing) => thing[axis] + sides(thing)[axis] / 2);
    const length = Math.max(hall.length, ...furthest("x"));
    const width = Math.max(hall.width, ...furthest("y"));
    this.scale = Math.min(WIDEST / length, TALLEST / width);
    const around = MARGIN + RULER;
    const frame = [-RULER, -width * this.scale - MARGIN, length * this.scale + around, width * this.scale + around];
    set(this.svg, { viewBox: frame.join(" ") }).replaceChildren();
    this.drawHall(hall, picture);
    this.halo = add(this.svg, "rect", { class: "halo" });
    const obstacles = add(this.svg, "g");
    const machines = add(this.svg, "g");
    this.arrowLayer = add(this.svg, "g", { class: "flows" });
    const labels = add(this.svg, "g", { class: "labels", "aria-hidden": true });
    this.guides = add(this.svg, "path", { class: "guides" });
    this.arrows = [];
    this.shapes = new Map();
    things.forEach((thing, number) => {
      const attributes = { "data-thing": number, role: "button", tabindex: -1 };
      const rect = add(isMachine(thing) ? machines : obstacles, "rect", attributes);
      rect.style.setProperty("--tint", thing.colour ?? "");
      this.shapes.set(thing, { rect, title: add(rect, "title"), label: add(labels, "text") });
      this.place(thing);
    });
  }

  drawHall(hall, picture) {
    const [right, top] = [hall.length * this.scale, -hall.width * this.scale];
    const outline = { x: 0, y: top, width: right, height: -top };
    add(this.svg, "rect", { class: "hall", ...outline });
    if (picture) {
      add(this.svg, "image", { href: picture, preserveAspectRatio: "none", ...outline });
    }
    const ruler = add(this.svg, "g", { class: "ruler", "aria-hidden": true });
    const step = gridStep(Math.max(hall.length, hall.width));
    const figure = (metres) => String(Number(metres.toFixed(3)));
    let lines = "";
    for (let metres = step; metres <= hall.length; metres += step) {
      lines += `M${metres * this.scale} 0V${top}`;
      add(ruler, "text", { x: metres * this.scale, y: 16 }, figure(metres));
    }
    for (let metres = step; metres <= hall.width; metres += step) {
      lines += `M0 ${-metres * this.scale}H${right}`;
      add(ruler, "text", { x: -RULER / 2, y: 4 - metres * this.scale }, figure(metres));
    }
    add(ruler, "text", { x: -RULER / 2, y: 16 }, "0 m");
    add(ruler, "path", { d: lines });
    add(this.svg, "rect", { class: "walls", ...outline });
  }

  boxOf(thing, margin = 0) {
    const size = sides(thing);
    return {
      x: thing.x * this.scale,
      y: -thing.y * this.scale,
      width: (size.x + 2 * margin) * this.scale,
      height: (size.y + 2 * margin) * this.scale,
    };
  }

  fit(rect, { x, y, width, height }) {
    set(rect, { x: x - width / 2, y: y - height / 2, width, height });
  }

  place(thing) {
    const { rect, title, label } = this.shapes.get(thing);
    rect.style.display = label.style.display = isPlaced(thing) ? "" : "none";
    if (isPlaced(thing)) {
      const box = this.boxOf(thing);
      this.fit(rect, box);
      fitLabel(label, thing.wrappings ?? [[thing.name]], box);
      title.textContent = thing.name;
      rect.classList.add(thing.kind);
      rect.classList.toggle("locked", Boolean(thing.locked));
      rect.classList.toggle("fixed", Boolean(thing.fixed));
      rect.classList.toggle("unsized", thing.length === null || thing.width === null);
    }
    for (const arrow of this.arrows) {
      if (arrow.flow.from === thing || arrow.flow.to === thing) {
        this.aim(arrow);
      }
    }
  }

  mark(thing, kind, isOn) {
    this.shapes.get(thing).rect.classList.toggle(kind, isOn);
  }

  // Around the chosen machine: the clearance that others must keep.
  showClearance(thing, clearance) {
    const isShown = thing && isMachine(thing) && isPlaced(thing) && clearance > 0;
    this.fit(this.halo, isShown ? this.boxOf(thing, clearance) : { x: 0, y: 0, width: 0, height: 0 });
  }

  showGuides({ x, y }) {
    const upright = x === undefined ? "" : `M${x * this.scale} 0V${-TALLEST}`;
    const level = y === undefined ? "" : `M0 ${-y * this.scale}H${WIDEST}`;
    set(this.guides, { d: upright + level });
  }

  // `flows` come heaviest first. Returns what the key says of them.
  showFlows(flows, chosen) {
    const isOwn = (flow) => flow.from === chosen || flow.to === chosen;
    const heaviest = flows.filter(isDrawn).slice(0, MOST_ARROWS);
    const own = flows.filter(isOwn).slice(0, MOST_OWN_ARROWS);
    this.arrowLayer.replaceChildren();
    this.arrows = [...new Set([...heaviest, ...own])].map((flow) => ({
      flow,
      width: Math.max(THINNEST_ARROW, (WIDEST_ARROW * flow.lots) / flows[0].lots),
      polygon: add(this.arrowLayer, "polygon", { class: isOwn(flow) ? "own" : "" }),
    }));
    this.arrows.forEach((arrow) => this.aim(arrow));
    const isCut = heaviest.length === MOST_ARROWS && flows.length > MOST_ARROWS;
    return isCut ? `The ${MOST_ARROWS} heaviest flows are drawn, and the chosen machine's.` : "";
  }

  aim({ flow, width, polygon }) {
    const points = isDrawn(flow) ? arrowPoints(this.boxOf(flow.from), this.boxOf(flow.to), width) : "";
    set(polygon, { points });
  }

  metresAt({ clientX, clientY }) {
    const point = new DOMPoint(clientX, clientY).matrixTransform(this.svg.getScreenCTM().inverse());
    return { x: point.x / this.scale, y: -point.y / this.scale };
  }

  metresInPixels(pixels) {
    return pixels / (this.svg.getScreenCTM().a * this.scale);
  }
}
