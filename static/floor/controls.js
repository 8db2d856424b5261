// The buttons and boxes that both editors have, and what they say of the chosen thing.
import { byId } from "./editor.js";
import { followKeys, followPointer } from "./gestures.js";
import { isMachine, isPlaced } from "./rules.js";
import { distanceInWords } from "./travel.js";

const MOST_COLLISIONS_LISTED = 5;
const ZOOM_STEP = 1.5;
const LARGEST_ZOOM = 12;

export function showText(element, text) {
  if (element.textContent !== text) {
    element.textContent = text;
  }
}

// Boxes for the values of `owner()`, each named in its data attribute. `store` takes a new value.
export function bindBoxes(editor, attribute, owner, store) {
  const boxes = [...document.querySelectorAll(`[${attribute}]`)];
  for (const box of boxes) {
    // A click on another thing chooses that before the box says that it has changed.
    let ownerOfText = null;
    const show = () => (box.value = owner()?.[box.getAttribute(attribute)] ?? "");
    box.addEventListener("input", () => (ownerOfText = owner()));
    box.addEventListener("change", () => {
      const typed = ownerOfText;
      ownerOfText = null;
      if (typed && box.reportValidity()) {
        const value = box.type === "number" ? box.valueAsNumber : box.value.trim();
        editor.remember();
        store(typed, { [box.getAttribute(attribute)]: Number.isNaN(value) ? null : value });
      }
    });
    box.addEventListener("blur", () => {
      ownerOfText = null;
      show();
    });
    editor.addEventListener("change", () => ownerOfText || show());
  }
}

function factsOf(editor, thing) {
  if (!thing || !isMachine(thing)) {
    return "";
  }
  const facts = thing.cell ? [`In ${thing.cell}.`] : [];
  if (isPlaced(thing)) {
    facts.push(`Lots travel ${distanceInWords(editor.travel.of(thing))} to and from it.`);
  }
  if (thing.locked) {
    facts.push("It is fixed in the plant's data, so it stays.");
  }
  return facts.join(" ");
}

function showChosen(editor) {
  const thing = editor.chosen;
  const partner = editor.swapPartner();
  byId("chosen").value = thing ? editor.things.indexOf(thing) : "";
  byId("chosen-tools").disabled = !(editor.mayMove(thing) && isPlaced(thing));
  byId("fixed").checked = Boolean(thing?.fixed);
  byId("fixed").disabled = Boolean(thing) && !isMachine(thing);
  byId("swap").hidden = !partner;
  showText(byId("swap"), `Swap with ${partner?.name}`);
  showText(byId("chosen-facts"), factsOf(editor, thing));
}

function listThings(editor) {
  const options = editor.things.flatMap((thing, number) =>
    thing.removed ? [] : [new Option(thing.name, number)],
  );
  byId("chosen").replaceChildren(new Option("", ""), ...options);
}

function showCollisions(editor) {
  // The chosen thing's come first.
  const things = new Set(editor.chosen ? [editor.chosen, ...editor.things] : editor.things);
  const lines = editor.collisions.among([...things]);
  const rest = lines.splice(MOST_COLLISIONS_LISTED).length;
  byId("collisions").hidden = !lines.length;
  showText(byId("collisions"), [...lines, ...(rest ? [`And ${rest} more.`] : [])].join("\n"));
}

function speak(editor) {
  const thing = editor.chosen;
  const place = thing && isPlaced(thing) ? `${thing.name} at ${thing.x}, ${thing.y} m` : "";
  const state = [place, thing?.rotated && "turned", thing?.fixed && "fixed"].filter(Boolean);
  const texts = [byId("collisions"), byId("travel")].map((element) => element.textContent);
  editor.announce([state.join(", "), ...texts].filter(Boolean).join(". "));
}

function followZoom({ svg }) {
  const frame = svg.parentElement;
  let zoom = 1;
  function zoomBy(factor) {
    const next = Math.min(LARGEST_ZOOM, Math.max(1, zoom * factor));
    const left = ((frame.scrollLeft + frame.clientWidth / 2) * next) / zoom - frame.clientWidth / 2;
    const top = ((frame.scrollTop + frame.clientHeight / 2) * next) / zoom - frame.clientHeight / 2;
    zoom = next;
    svg.style.setProperty("--zoom", zoom);
    frame.scrollTo(left, top);
    svg.querySelector(".chosen")?.scrollIntoView({ block: "nearest", inline: "nearest" });
  }
  byId("zoom-in").addEventListener("click", () => zoomBy(ZOOM_STEP));
  byId("zoom-out").addEventListener("click", () => zoomBy(1 / ZOOM_STEP));
}

// `store(thing, values)` takes what is typed for a thing.
export function setUpControls(editor, store) {
  followPointer(editor);
  followKeys(editor);
  followZoom(editor.canvas);
  bindBoxes(editor, "data-of-chosen", () => editor.chosen, store);
  const clicks = {
    undo: () => editor.undo(),
    redo: () => editor.redo(),
    turn: () => editor.turn(editor.chosen),
    fixed: () => editor.toggleFixed(editor.chosen),
    swap: () => editor.swap(),
  };
  for (const [id, action] of Object.entries(clicks)) {
    byId(id).addEventListener("click", () => {
      action();
      speak(editor);
    });
  }
  byId("chosen").addEventListener("change", ({ target }) => editor.choose(editor.things[target.value]));
  editor.addEventListener("redraw", () => listThings(editor));
  editor.addEventListener("settled", () => speak(editor));
  editor.addEventListener("change", () => {
    byId("undo").disabled = !editor.past.length;
    byId("redo").disabled = !editor.future.length;
    showChosen(editor);
    showCollisions(editor);
  });
}
