// Labels and arrows that follow a box. They look like those of cells/charts/floor_shapes.py.
// A box is a centre, a width and a height, in the drawing's units.

const LETTER_WIDTH = 0.6;
const LINE_HEIGHT = 1.1;
const LARGEST_FONT = 14;
const WORTH_TURNING = 1.25;
const ARROW_INSET = 0.75;

export function set(element, attributes) {
  for (const [name, value] of Object.entries(attributes)) {
    element.setAttribute(name, value);
  }
  return element;
}

export function add(parent, tag, attributes = {}, text = "") {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  element.textContent = text;
  return parent.appendChild(set(element, attributes));
}

function bestFit(wrappings, width, height) {
  const fits = wrappings.map((lines) => {
    const letters = Math.max(...lines.map((line) => line.length)) + 0.5;
    const high = height / (LINE_HEIGHT * lines.length);
    return { lines, size: Math.min(LARGEST_FONT, width / (LETTER_WIDTH * letters), high) };
  });
  return fits.reduce((best, fit) => (fit.size > best.size ? fit : best));
}

// `wrappings` are the ways to break the name into lines.
export function fitLabel(label, wrappings, box) {
  const upright = bestFit(wrappings, box.width, box.height);
  const turned = bestFit(wrappings, box.height, box.width);
  const isTurned = turned.size > WORTH_TURNING * upright.size;
  const { lines, size } = isTurned ? turned : upright;
  const transform = `translate(${box.x} ${box.y}) rotate(${isTurned ? -90 : 0})`;
  set(label, { transform, "font-size": size }).replaceChildren();
  lines.forEach((line, number) => {
    const y = size * (LINE_HEIGHT * (number - (lines.length - 1) / 2) + 1 / 3);
    add(label, "tspan", { x: 0, y }, line);
  });
}

export function arrowPoints(origin, target, width) {
  const distance = Math.hypot(target.x - origin.x, target.y - origin.y);
  if (!distance) {
    return "";
  }
  const alongX = (target.x - origin.x) / distance;
  const alongY = (target.y - origin.y) / distance;
  const reach = (box) => 0.5 / Math.max(Math.abs(alongX) / box.width, Math.abs(alongY) / box.height);
  const inset = (box) => Math.min(ARROW_INSET * reach(box), distance * 0.4);
  const start = inset(origin);
  const tip = distance - inset(target);
  const neck = tip - Math.min(5 + 1.2 * width, (tip - start) * 0.7);
  const shaft = width / 2;
  const barb = shaft + 2 + width / 4;
  const point = (ahead, aside) => {
    const right = aside + shaft + 1;
    return [origin.x + ahead * alongX - right * alongY, origin.y + ahead * alongY + right * alongX];
  };
  const half = (side) => [point(start, side * shaft), point(neck, side * shaft), point(neck, side * barb)];
  return [...half(1), point(tip, 0), ...half(-1).reverse()].join(" ");
}
