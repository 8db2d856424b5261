// Entering today's places, the obstacles and the hall.
import { bindBoxes, setUpControls, showText } from "./controls.js";
import { byId, Editor } from "./editor.js";
import { gap, isMachine, isPlaced } from "./rules.js";
import { ask, laterVersions, refuse, setUpSaving } from "./saving.js";
import { inside } from "./snapping.js";
import { distanceInWords } from "./travel.js";

const NEW_OBSTACLE_METRES = 2;
// How many places along each wall are tried for a thing that is added by a click.
const PLACES_TRIED = 40;

const editor = new Editor({ isProposal: false });
const asOpened = structuredClone(editor.things);
const hallAsOpened = JSON.stringify(editor.typedHall);
const isWaiting = (thing) => isMachine(thing) && !isPlaced(thing);

function showTravel() {
  const waiting = editor.things.filter(isWaiting);
  const missing = waiting.filter((thing) => editor.travel.isVisited(thing)).length;
  const travel = `${distanceInWords(editor.travel.total)} ${editor.given.period}`;
  const machines = missing === 1 ? "1 machine that lots visit has" : `${missing} machines that lots visit have`;
  showText(byId("travel"), missing ? `${machines} no place yet` : `Today lots travel ${travel}`);
  const note = missing ? `Between the others they travel ${travel}.` : "";
  const hasBegun = editor.things.filter(isMachine).some(isPlaced);
  showText(byId("travel-note"), hasBegun ? note : "Drag each to where it stands.");
}

function fillTray() {
  const buttons = editor.things.filter(isMachine).map((thing) => {
    const button = Object.assign(document.createElement("button"), { type: "button" });
    button.textContent = thing.name;
    button.dataset.thing = editor.things.indexOf(thing);
    button.disabled = !editor.mayEdit;
    return button;
  });
  byId("tray").replaceChildren(...buttons);
}

function showTray() {
  for (const button of byId("tray").children) {
    button.hidden = !isWaiting(editor.things[button.dataset.thing]);
  }
  byId("tray-card").hidden = !editor.things.some(isWaiting);
}

function showChosen() {
  const thing = editor.chosen;
  const isObstacle = Boolean(thing) && !isMachine(thing);
  byId("name-field").hidden = !isObstacle;
  showText(byId("remove"), isObstacle ? "Remove" : "Back to the tray");
  for (const side of ["length", "width"]) {
    byId(side).required = isObstacle;
    byId(side).placeholder = thing?.usual?.[side] ?? "";
  }
}

// The first, in rows from the top left, that is clear of everything. Otherwise the middle.
function freePlace(thing) {
  const { hall } = editor;
  const others = editor.things.filter(isPlaced);
  for (let row = PLACES_TRIED; row >= 0; row--) {
    for (let column = 0; column <= PLACES_TRIED; column++) {
      const x = Math.round((hall.length * column) / PLACES_TRIED);
      const y = Math.round((hall.width * row) / PLACES_TRIED);
      const tried = { ...thing, ...inside(thing, { x, y }, hall) };
      if (others.every((other) => gap(tried, other) >= hall.clearance)) {
        return { x: tried.x, y: tried.y };
      }
    }
  }
  return inside(thing, { x: hall.length / 2, y: hall.width / 2 }, hall);
}

function putOnFloor(thing) {
  Object.assign(thing, freePlace(thing));
  editor.chosen = thing;
  editor.redraw();
  editor.focus();
}

function addObstacle() {
  let number = 1;
  while (editor.things.some((thing) => thing.name === `Obstacle ${number}`)) {
    number += 1;
  }
  const size = { length: NEW_OBSTACLE_METRES, width: NEW_OBSTACLE_METRES };
  const thing = { kind: "obstacle", id: null, name: `Obstacle ${number}`, x: null, y: null, ...size };
  editor.remember();
  editor.things.push(thing);
  putOnFloor(thing);
}

function remove() {
  const thing = editor.chosen;
  editor.remember();
  Object.assign(thing, isMachine(thing) ? { x: null, y: null, fixed: false } : { removed: true });
  editor.redraw();
  byId("chosen").focus();
}

function store(owner, values) {
  Object.assign(owner, values, "name" in values ? { wrappings: null } : {});
  editor.redraw();
}

function row(record) {
  const version = laterVersions.get(`${record.kind} ${record.id}`) ?? record.version;
  return { ...record, code: record.name, version };
}

// Only what has changed, so that two people can work on different machines.
function changes() {
  const changed = editor.things.filter(
    (thing, number) => JSON.stringify(thing) !== JSON.stringify(asOpened[number]),
  );
  const hall = editor.typedHall;
  const settings = { ...hall, floor_length: hall.length, floor_width: hall.width };
  return {
    machines: changed.filter(isMachine).map(row),
    obstacles: changed.filter((thing) => !isMachine(thing) && (thing.id || !thing.removed)).map(row),
    hall: JSON.stringify(hall) === hallAsOpened ? [] : [row(settings)],
  };
}

async function sendPicture(file) {
  const body = new FormData();
  body.set(file ? "picture" : "remove", file ?? "yes");
  const answer = await ask(byId("picture").dataset.address, body);
  if (answer) {
    editor.picture = answer.picture;
    byId("remove-picture").hidden = !answer.picture;
    editor.redraw();
  }
}

function choosePicture({ target }) {
  const [file] = target.files;
  if (file?.size > Number(target.dataset.mostBytes)) {
    refuse(target.dataset.tooLarge);
  } else if (file) {
    sendPicture(file);
  }
  target.value = "";
}

setUpControls(editor, store);
setUpSaving(editor, changes);
bindBoxes(editor, "data-of-hall", () => editor.typedHall, store);
byId("tray").addEventListener("click", (event) => {
  const thing = editor.things[event.target.dataset.thing];
  if (thing && isWaiting(thing)) {
    editor.remember();
    putOnFloor(thing);
  }
});
byId("remove").addEventListener("click", remove);
byId("add-obstacle").addEventListener("click", addObstacle);
byId("picture").addEventListener("change", choosePicture);
byId("remove-picture").addEventListener("click", () => {
  if (confirm("Remove the picture? This cannot be undone.")) {
    sendPicture(null);
  }
});
editor.addEventListener("redraw", fillTray);
for (const show of [showTravel, showTray, showChosen]) {
  editor.addEventListener("change", show);
}
editor.redraw();
