// The step that is held and where it is aimed, shown on the chart and in the panel under it.
// The server times every move, so no consequence is worked out here.

// A move is timed once it has rested this long.
const REST_MILLISECONDS = 180;

const byId = (id) => document.getElementById(id);
export const nameOf = (step) => `${step.order}, step ${step.step}`;

export function announce(text) {
  byId("move-announcer").textContent = text.replace(/\s+/g, " ").trim();
}

export function say(text, className) {
  const paragraph = Object.assign(document.createElement("p"), { textContent: text, className });
  byId("move-words").replaceChildren(paragraph);
}

export class Mover {
  // The step that the keyboard is on, and the one that is picked up.
  chosen = null;
  held = null;
  place = 0;
  start = 0;
  // The server's answer for the present aim, once it has come.
  answer = null;
  #timer = null;
  #isAsking = false;
  #keepsOnceAnswered = false;

  constructor(surface, { places, rowCount }) {
    this.surface = surface;
    this.places = places;
    this.rowCount = rowCount;
    this.form = byId("move");
    this.placeNumbers = new Map(places.map((place, at) => [`${place.copy} ${place.machine}`, at]));
  }

  get allowedPlaces() {
    return [...this.places.keys()].filter((at) => this.held.machines.includes(this.places[at].machine));
  }

  describe(step) {
    const where = `on ${this.places[step.place].name}, ${this.surface.toWords(step.start)}`;
    return `${nameOf(step)}, ${where}${step.state === "planned" ? "" : `, ${step.state}`}.`;
  }

  choose(step) {
    this.chosen = step;
    this.#reveal(step.place, step.start);
    this.draw();
  }

  pickUp(step) {
    this.letGo();
    this.chosen = step;
    if (step.state !== "planned") {
      const refusal = `${nameOf(step)} is ${step.state} already, so it stays.`;
      say(refusal, "worse");
      announce(refusal);
      return false;
    }
    this.held = step;
    this.place = step.place;
    this.start = step.start;
    byId("move-step").value = nameOf(step);
    const options = this.allowedPlaces.map((at) => new Option(this.places[at].name, at));
    byId("move-place").replaceChildren(...options);
    say(`${this.describe(step)} Keeping it pins it for every later schedule.`, "muted");
    announce(`Picked up ${this.describe(step)} The arrows move it, Enter keeps it, Escape lets go.`);
    this.#show();
    return true;
  }

  letGo() {
    this.held = null;
    this.answer = null;
    this.#keepsOnceAnswered = false;
    byId("move-step").value = "";
    say(byId("move-help").textContent, "muted");
    this.#show();
  }

  cancel() {
    if (this.held) {
      announce(`${nameOf(this.held)} stays where it was.`);
      this.letGo();
    }
  }

  aim(place, start, { reveals = false } = {}) {
    if (place === this.place && start === this.start) {
      return;
    }
    this.place = place;
    this.start = start;
    this.answer = null;
    this.#keepsOnceAnswered = false;
    byId("move-words").setAttribute("aria-busy", "true");
    if (reveals) {
      this.#reveal(place, start);
    }
    this.#show();
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#ask(), REST_MILLISECONDS);
  }

  keep() {
    if (!this.answer) {
      this.#keepsOnceAnswered = true;
      this.#ask();
    } else if (this.answer.refusal) {
      announce(`It cannot go there. ${this.answer.refusal}`);
    } else {
      for (const [name, value] of Object.entries(this.#fields())) {
        const input = Object.assign(document.createElement("input"), { type: "hidden", name, value });
        this.form.append(input);
      }
      this.form.dispatchEvent(new CustomEvent("move-kept"));
      // Nothing is held any more, so a second Enter sends nothing.
      this.held = null;
      byId("move-controls").disabled = true;
      say("Checking and keeping the move.", "muted");
      this.form.submit();
    }
  }

  #reveal(place, start) {
    if (this.surface.isByMachine && place < this.rowCount) {
      this.surface.reveal(place, start, byId("mover").offsetHeight);
    }
  }

  #fields() {
    const { machine, copy } = this.places[this.place];
    return { order: this.held.order, step: this.held.step, machine, copy, along: this.start };
  }

  // One question at a time. If the aim has changed meanwhile, its answer is dropped.
  async #ask() {
    if (this.#isAsking || !this.held || this.answer) {
      return;
    }
    const fields = this.#fields();
    const body = new URLSearchParams([...new FormData(this.form), ...Object.entries(fields)]);
    this.#isAsking = true;
    let answer;
    try {
      const response = await fetch(this.form.dataset.preview, { method: "POST", body });
      answer = await response.json();
    } catch {
      answer = { refusal: "Cellwright gave no answer. Reload the page and try again." };
    }
    this.#isAsking = false;
    if (this.held && JSON.stringify(fields) === JSON.stringify(this.#fields())) {
      this.#take(answer);
    } else {
      this.#ask();
    }
  }

  #take(answer) {
    this.answer = answer;
    const words = byId("move-words");
    if (answer.refusal) {
      say(`It cannot go there. ${answer.refusal}`, "worse");
    } else {
      words.innerHTML = answer.words;
    }
    const offer = Number.isFinite(answer.earliest) ? " Home goes there." : "";
    announce(words.querySelector("p").textContent + offer);
    this.#show();
    if (this.#keepsOnceAnswered && !answer.refusal) {
      this.keep();
    }
  }

  #show() {
    for (const control of this.form.querySelectorAll("[data-while-held]")) {
      control.hidden = !this.held;
    }
    for (const control of this.form.querySelectorAll("[data-unless-held]")) {
      control.hidden = Boolean(this.held);
    }
    if (this.answer || !this.held) {
      byId("move-words").removeAttribute("aria-busy");
    }
    byId("move-keep").disabled = Boolean(this.answer?.refusal);
    byId("move-earliest").hidden = !Number.isFinite(this.answer?.earliest);
    byId("move-place").value = this.place;
    const start = byId("move-start");
    if (document.activeElement !== start) {
      const position = this.surface.toPosition(this.start);
      start.value = start.type === "number" ? position : position.slice(0, "YYYY-MM-DDTHH:MM".length);
    }
    this.draw();
  }

  draw() {
    const { held, chosen, answer } = this;
    const bars = [];
    if (held) {
      bars.push(...this.allowedPlaces.map((row) => ({ row, kind: "allowed" })));
      for (const { machine, copy, start, end, becomesLate } of answer?.moved ?? []) {
        const row = this.placeNumbers.get(`${copy || 1} ${machine}`);
        bars.push({ row, start, end, kind: becomesLate ? "late" : "moved" });
      }
      bars.push({ row: held.place, start: held.start, end: held.end, kind: "left" });
      const end = answer?.step?.end ?? this.start + held.end - held.start;
      bars.push({ row: this.place, start: this.start, end, kind: answer?.refusal ? "refused" : "held" });
    } else if (chosen && document.activeElement === this.surface.chart) {
      bars.push({ row: chosen.place, start: chosen.start, end: chosen.end, kind: "chosen" });
    }
    this.surface.draw(bars.filter((bar) => bar.row < this.rowCount));
  }
}
