// Moves a step of the Gantt chart by machine: with the mouse, by keyboard, or in the panel's fields.
import { Surface } from "./drag_chart.js";
import { Mover, announce, nameOf, say } from "./drag_move.js";

// A press that travels less than this is a click.
const DRAG_FROM_PIXELS = 5;
// A bar is caught from this far off, and a start is drawn to the end of other work.
const REACH_PIXELS = 2;
const SNAP_PIXELS = 6;
// An arrow key moves a step by the first of these minutes that is this wide on the chart.
const ROUND_MINUTES = [1, 5, 15, 30, 60, 120, 240, 480, 1440];
const ARROW_PIXELS = 6;
const STEPS_WITH_SHIFT = 10;
const VIEW_KEY = "cellwright-gantt-view";

const byId = (id) => document.getElementById(id);
const chart = byId("gantt");
const form = byId("move");
let steps;
let surface;
let mover;

const lowest = (items, measure) =>
  items.reduce((best, item) => (measure(item) < measure(best) ? item : best), items[0]);

function roundMinutes(pixels) {
  const least = pixels * surface.frame().minutesPerPixel;
  return ROUND_MINUTES.find((minutes) => minutes >= least) ?? ROUND_MINUTES.at(-1);
}

// To a round time on the clock, which the schedule's start need not be.
function rounded(minutes, unit, round = Math.round) {
  const offset = (surface.zero ?? 0) / 60_000;
  return round((minutes + offset) / unit) * unit - offset;
}

// Where the held step would fit without a gap: its own start, or the end of work that it may follow.
function edges(place) {
  const { held } = mover;
  const near = steps.filter((step) => step !== held && (step.place === place || step.order === held.order));
  return [held.start, ...near.flatMap((step) => (step.place === place ? [step.start, step.end] : step.end))];
}

function snapped(place, minutes) {
  const edge = lowest(edges(place), (each) => Math.abs(each - minutes));
  const isNear = Math.abs(edge - minutes) <= SNAP_PIXELS * surface.frame().minutesPerPixel;
  return isNear ? edge : rounded(minutes, roundMinutes(1));
}

function stepUnder(event) {
  if (!surface.isByMachine || !byId("move-by-dragging").checked || !event.target.closest(".nsewdrag")) {
    return undefined;
  }
  const frame = surface.frame();
  const row = frame.rowAt(event.clientY);
  const minutes = frame.minutesAt(event.clientX);
  const distance = ({ start, end }) => Math.max(start - minutes, minutes - end);
  const isCaught = (bar) => bar.place === row && distance(bar) <= REACH_PIXELS * frame.minutesPerPixel;
  const { held, place, start } = mover;
  if (held && isCaught({ place, start, end: start + held.end - held.start })) {
    return held;
  }
  return lowest(steps.filter(isCaught), distance);
}

async function explain({ order, step }) {
  const panel = byId("chart-panel");
  const address = `${form.dataset.why}?${new URLSearchParams({ order, step })}`;
  await htmx.ajax("GET", address, { target: panel, swap: "innerHTML" });
  panel.showPopover();
}

// Plotly never hears of a press on a bar, or it would zoom.
function press(down) {
  const step = down.button === 0 && stepUnder(down);
  if (!step) {
    return;
  }
  down.stopPropagation();
  down.preventDefault();
  const grip = surface.frame().minutesAt(down.clientX) - (step === mover.held ? mover.start : step.start);
  const listening = new AbortController();
  let isDragging = false;

  function follow(event) {
    if (!isDragging) {
      if (Math.hypot(event.clientX - down.clientX, event.clientY - down.clientY) < DRAG_FROM_PIXELS) {
        return;
      }
      isDragging = true;
      chart.focus({ preventScroll: true });
      Plotly.Fx.unhover(chart);
      if (step !== mover.held) {
        mover.pickUp(step);
      }
    }
    event.stopPropagation();
    if (mover.held) {
      const frame = surface.frame();
      const place = Math.max(0, Math.min(mover.rowCount - 1, frame.rowAt(event.clientY)));
      mover.aim(place, snapped(place, frame.minutesAt(event.clientX) - grip));
    }
  }

  function release() {
    listening.abort();
    if (!isDragging) {
      explain(step);
    }
  }

  addEventListener("mousemove", follow, { capture: true, signal: listening.signal });
  addEventListener("mouseup", release, { signal: listening.signal });
}

// Left and right go along a machine, and up and down to the nearest step on the next.
function neighbour(from, across, down) {
  if (!from) {
    return lowest(steps.filter((step) => step.place === 0), (step) => step.start);
  }
  const inRow = steps.filter((step) => step.place === from.place + down);
  if (down) {
    return lowest(inRow, (step) => Math.abs(step.start - from.start));
  }
  inRow.sort((first, second) => first.start - second.start);
  return inRow[inRow.indexOf(from) + across];
}

// It stops wherever it would fit without a gap, as well as at round times.
function nudged(direction, isFar) {
  const unit = roundMinutes(ARROW_PIXELS) * (isFar ? STEPS_WITH_SHIFT : 1);
  const round = direction > 0 ? Math.floor : Math.ceil;
  const next = rounded(mover.start + direction * unit * 1.001, unit, round);
  const ahead = (minutes) => (minutes - mover.start) * direction;
  const stops = isFar ? [] : edges(mover.place).filter((edge) => ahead(edge) > 0);
  return lowest([next, ...stops], ahead);
}

function arrow(event, across, down) {
  if (mover.held) {
    const places = mover.allowedPlaces;
    const beyond = places.filter((place) => (place - mover.place) * down > 0);
    const place = beyond.at(down > 0 ? 0 : -1) ?? mover.place;
    if (down && !beyond.length) {
      announce(`Its routing allows no machine ${down > 0 ? "below" : "above"}.`);
    }
    mover.aim(place, across ? nudged(across, event.shiftKey) : mover.start, { reveals: true });
    return;
  }
  const step = neighbour(mover.chosen, across, down) ?? mover.chosen;
  mover.choose(step);
  say(`${mover.describe(step)} Enter picks it up.`, "muted");
  announce(mover.describe(step));
}

function tryEarliest() {
  if (Number.isFinite(mover.answer?.earliest)) {
    mover.aim(mover.place, mover.answer.earliest, { reveals: true });
    chart.focus({ preventScroll: true });
  }
}

const KEYS = {
  ArrowLeft: (event) => arrow(event, -1, 0),
  ArrowRight: (event) => arrow(event, 1, 0),
  ArrowUp: (event) => arrow(event, 0, -1),
  ArrowDown: (event) => arrow(event, 0, 1),
  Home: tryEarliest,
  Enter: () => (mover.held ? mover.keep() : mover.chosen && mover.pickUp(mover.chosen)),
};

function listenToTheChart() {
  chart.tabIndex = 0;
  chart.setAttribute("role", "application");
  chart.setAttribute("aria-describedby", "move-help");
  chart.addEventListener("mousedown", press, { capture: true });
  chart.addEventListener("mousemove", (event) => chart.classList.toggle("on-a-bar", Boolean(stepUnder(event))));
  chart.addEventListener("keydown", (event) => {
    if (event.key in KEYS && surface.isByMachine && event.target === chart && !event.altKey) {
      event.preventDefault();
      KEYS[event.key](event);
    }
  });
  addEventListener("keydown", (event) => event.key === "Escape" && mover.cancel());
  for (const name of ["chart-drawn", "focus", "blur"]) {
    chart.addEventListener(name, () => mover.draw());
  }
  chart.on("plotly_afterplot", () => mover.draw());
  new ResizeObserver(() => mover.draw()).observe(document.body);
}

function listenToThePanel() {
  const named = new Map(steps.map((step) => [nameOf(step), step]));
  const names = [...named.keys()].sort(new Intl.Collator("en", { numeric: true }).compare);
  const options = document.createDocumentFragment();
  names.forEach((name) => options.append(new Option(name)));
  byId("move-steps").append(options);
  byId("move-step").addEventListener("change", ({ target }) => {
    const step = named.get(target.value);
    if (step && mover.pickUp(step)) {
      mover.choose(step);
    }
  });
  // Enter would go on to send the form, and so pin the step where it stands.
  byId("move-step").addEventListener("keydown", (event) => {
    if (event.key === "Enter") {
      event.preventDefault();
      chart.focus({ preventScroll: true });
    }
  });
  byId("move-place").addEventListener("change", ({ target }) => {
    mover.aim(Number(target.value), mover.start, { reveals: true });
  });
  byId("move-start").addEventListener("input", ({ target }) => {
    if (target.value) {
      mover.aim(mover.place, surface.toMinutes(target.value));
    }
  });
  byId("move-earliest").addEventListener("click", tryEarliest);
  byId("move-cancel").addEventListener("click", () => {
    mover.cancel();
    chart.focus({ preventScroll: true });
  });
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    if (mover.held) {
      mover.keep();
    }
  });
  form.addEventListener("move-kept", () => rememberView(`${nameOf(mover.held)} is moved and pinned.`));
  byId("undo-move").addEventListener("submit", () => rememberView("The move is undone."));
  byId("move-controls").disabled = false;
}

// Keeping and undoing load the page again, and the planner goes on where they were.
function rememberView(news) {
  const { first, last, box } = surface.frame();
  const view = { first, last, top: box.top, step: mover.chosen && nameOf(mover.chosen), news };
  sessionStorage.setItem(VIEW_KEY, JSON.stringify(view));
}

async function restoreView(view) {
  await surface.showRange(view.first, view.last);
  if (document.querySelector(".notice.error:not([hidden])")) {
    return;
  }
  scrollBy(0, surface.frame().box.top - view.top);
  mover.chosen = steps.find((step) => nameOf(step) === view.step);
  chart.focus({ preventScroll: true });
  const news = `${view.news} ${document.querySelector(".notice.success")?.textContent ?? ""}`;
  say(news, "better");
  announce(news);
}

async function begin() {
  const view = JSON.parse(sessionStorage.getItem(VIEW_KEY));
  sessionStorage.removeItem(VIEW_KEY);
  const drawn = chart.dataset.drawn || new Promise((done) => chart.addEventListener("chart-drawn", done));
  const handles = await (await fetch(form.dataset.steps)).json();
  if (handles.refusal) {
    say(`${handles.refusal} Replan, or make a new schedule.`, "muted");
    return;
  }
  await drawn;
  steps = handles.steps;
  surface = new Surface(chart, handles.zero);
  mover = new Mover(surface, handles);
  mover.letGo();
  listenToTheChart();
  listenToThePanel();
  if (view) {
    await restoreView(view);
  }
}

begin().catch((error) => {
  say("Steps cannot be moved just now. Reload the page to try again.", "muted");
  console.warn(error);
});
