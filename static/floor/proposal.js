// Changing a floor plan by hand.
import { setUpControls, showText } from "./controls.js";
import { byId, Editor } from "./editor.js";
import { isMachine, overlap } from "./rules.js";
import { ask, refuse, setUpSaving } from "./saving.js";
import { distanceInWords } from "./travel.js";

const editor = new Editor({ isProposal: true });

function showTravel() {
  const { period, travel: before, today_travel: today } = editor.given;
  const { total } = editor.travel;
  const todays = today === null ? "" : `; today they travel ${distanceInWords(today)}`;
  showText(byId("travel"), `Lots travel ${distanceInWords(total)} ${period}${todays}`);
  const change = total - before;
  const isSame = Math.abs(change) < 0.5;
  const comparison = `${distanceInWords(Math.abs(change))} ${change < 0 ? "less" : "more"} than`;
  showText(byId("travel-note"), `${isSame ? "The same as" : comparison} in the saved plan.`);
  // Less travel is no gain while machines collide.
  const isSound = !editor.things.some((thing) => editor.collisions.has(thing));
  byId("travel-note").className = isSame || !isSound ? "muted" : change < 0 ? "better" : "worse";
}

// The run would refuse these too, but only after this page and its changes had been left.
function stopIfFixedOnesCollide(event) {
  const { collisions, things } = editor;
  const stays = (thing) => thing.fixed || !isMachine(thing);
  const isStuck = (thing) =>
    collisions.isOutside(thing) ||
    [...collisions.partners.get(thing)].some((other) => stays(other) && overlap(thing, other));
  const stuck = things.filter((thing) => stays(thing) && isStuck(thing));
  if (stuck.length) {
    event.stopImmediatePropagation();
    refuse(["The fixed machines cannot stay where they are.", ...collisions.among(stuck)].join("\n"));
  }
}

function placeOf({ machine, copy, x, y, rotated, fixed, locked }) {
  return { machine, copy, x, y, rotated, held: fixed && !locked };
}

async function filterFlows(event) {
  event.preventDefault();
  const query = new URLSearchParams(new FormData(byId("flow-filter")));
  const answer = await ask(`${byId("flow-filter").action}?${query}`);
  if (answer) {
    editor.filteredTrips = answer.trips;
    editor.redraw();
  }
}

setUpControls(editor, (thing, values) => editor.change(thing, values));
byId("optimise").addEventListener("click", stopIfFixedOnesCollide);
setUpSaving(editor, () => ({ places: editor.things.filter(isMachine).map(placeOf) }));
byId("flow-filter").addEventListener("change", filterFlows);
byId("flow-filter").addEventListener("submit", filterFlows);
editor.addEventListener("change", showTravel);
editor.redraw();
