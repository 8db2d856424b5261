// Moving things with the pointer and with the keyboard.
import { isPlaced } from "./rules.js";
import { snap } from "./snapping.js";

// A press that travels less than this is a click.
const DRAG_FROM_PIXELS = 4;
const SNAP_PIXELS = 7;
const STEP_METRES = 0.5;
const FINE_STEP_METRES = 0.1;
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

function thingAt(editor, event) {
  return editor.things[event.target.closest("[data-thing]")?.dataset.thing];
}

function isOver(element, { clientX, clientY }) {
  const { left, right, top, bottom } = element.getBoundingClientRect();
  return left <= clientX && clientX <= right && top <= clientY && clientY <= bottom;
}

export function followPointer(editor) {
  const { canvas } = editor;
  let press = null;

  function end() {
    press = null;
    canvas.showGuides({});
  }

  function cancel() {
    const before = press?.before;
    end();
    if (before) {
      editor.restore(before);
    }
  }

  document.addEventListener("pointerdown", (event) => {
    const thing = thingAt(editor, event);
    if (event.button !== 0 || !(thing || canvas.svg.contains(event.target))) {
      return;
    }
    editor.choose(thing);
    if (editor.mayMove(thing)) {
      const at = canvas.metresAt(event);
      const grip = isPlaced(thing) ? { x: thing.x - at.x, y: thing.y - at.y } : { x: 0, y: 0 };
      press = { thing, grip, x: event.clientX, y: event.clientY };
    }
  });

  document.addEventListener("pointermove", (event) => {
    if (!press) {
      return;
    }
    const { thing, grip, x, y } = press;
    const isClick = Math.hypot(event.clientX - x, event.clientY - y) < DRAG_FROM_PIXELS;
    if (!press.before && (isClick || !isOver(canvas.svg.parentElement, event))) {
      return;
    }
    press.before ??= editor.state();
    const at = canvas.metresAt(event);
    const wanted = { x: at.x + grip.x, y: at.y + grip.y };
    const reach = event.altKey ? 0 : canvas.metresInPixels(SNAP_PIXELS);
    const { place, lines } = snap(thing, wanted, editor.things, editor.hall, reach);
    canvas.showGuides(lines);
    editor.move(thing, place);
  });

  document.addEventListener("pointerup", () => {
    if (press?.before && press.before !== editor.state()) {
      editor.remember(press.before);
      editor.report();
      editor.focus({ preventScroll: true });
      editor.dispatchEvent(new Event("settled"));
    }
    end();
  });

  document.addEventListener("pointercancel", cancel);
  // While a drag lasts, Escape is the only key: any other step would be undone with it.
  document.addEventListener(
    "keydown",
    (event) => {
      if (press) {
        event.stopPropagation();
        if (event.key === "Escape") {
          cancel();
        }
      }
    },
    { capture: true },
  );
}

function chooseNext(editor, step) {
  const placed = editor.things.filter(isPlaced);
  editor.choose(placed.at((placed.indexOf(editor.chosen) + step) % placed.length));
  editor.focus();
}

function nudge(editor, thing, event) {
  const [right, up] = ARROWS[event.key];
  const step = event.shiftKey ? FINE_STEP_METRES : STEP_METRES;
  // A key that is held down is one step to undo.
  if (!event.repeat) {
    editor.remember();
  }
  editor.move(thing, { x: thing.x + right * step, y: thing.y + up * step });
  editor.canvas.shapes.get(thing).rect.scrollIntoView({ block: "nearest", inline: "nearest" });
}

function actionFor(editor, event) {
  const thing = editor.chosen;
  const looking = { n: () => chooseNext(editor, 1), p: () => chooseNext(editor, -1) };
  const changing = {
    r: () => editor.turn(thing),
    f: () => editor.toggleFixed(thing),
    s: () => editor.swap(),
  };
  const letter = event.key.toLowerCase();
  if (letter in looking || !editor.mayMove(thing)) {
    return looking[letter];
  }
  return event.key in ARROWS ? () => nudge(editor, thing, event) : changing[letter];
}

export function followKeys(editor) {
  const { svg } = editor.canvas;
  // On the document, because Chromium makes an <svg> that listens for focus a stop for Tab.
  document.addEventListener("focusin", (event) => {
    const thing = thingAt(editor, event);
    if (thing && thing !== editor.chosen) {
      editor.choose(thing);
    }
  });

  document.addEventListener("keydown", (event) => {
    // Picking from a list of suggestions sends this event with no key.
    const letter = event.key?.toLowerCase();
    let action = null;
    if (!(event.ctrlKey || event.metaKey || event.altKey)) {
      action = svg.contains(event.target) && actionFor(editor, event);
    } else if (!event.altKey && !event.target.matches("input") && ["z", "y"].includes(letter)) {
      action = letter === "y" || event.shiftKey ? () => editor.redo() : () => editor.undo();
    }
    if (action) {
      event.preventDefault();
      action();
      editor.dispatchEvent(new Event("settled"));
    }
  });
}
