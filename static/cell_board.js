// Moves machines and parts between the cells of "Change by hand": by dragging, by two clicks, or by
// keyboard. The server measures every move and sends the form back, so no figure is worked out here.
(() => {
  const MEMBER = "#board [data-kind]";
  const CELL = "#board [data-cell]";
  const ARROWS = { ArrowLeft: -1, ArrowUp: -1, ArrowRight: 1, ArrowDown: 1 };
  // A press that travels less than this is a click.
  const DRAG_FROM_PIXELS = 5;
  const SCROLL_EDGE_PIXELS = 40;
  const SCROLL_STEP_PIXELS = 14;

  let held = null;
  let target = null;
  let press = null;
  let ghost = null;
  let dragJustEnded = false;
  // The move that the server is measuring.
  let sent = null;

  const byId = (id) => document.getElementById(id);
  const textOf = (element) => element.textContent.replace(/\s+/g, " ").trim();
  const isBusy = () => Boolean(document.querySelector("#draft .htmx-request"));

  function announce(text) {
    byId("announcer").textContent = text;
  }

  function aimAt(cell) {
    target?.removeAttribute("data-target");
    target = cell;
    target?.setAttribute("data-target", "");
  }

  function pickUp(member) {
    letGo();
    held = member;
    held.setAttribute("data-held", "");
    aimAt(member.closest(CELL));
    announce(`Picked up ${textOf(member)} in ${target.dataset.name}. The arrows choose a cell.`);
  }

  function letGo() {
    held?.removeAttribute("data-held");
    ghost?.remove();
    held = null;
    ghost = null;
    press = null;
    aimAt(null);
  }

  function cancel() {
    if (held) {
      announce(`${textOf(held)} stays in ${held.closest(CELL).dataset.name}.`);
    }
    letGo();
  }

  function drop() {
    const source = held.closest(CELL);
    if (!target || target === source) {
      cancel();
      return;
    }
    const { kind, code } = held.dataset;
    sent = { kind, code, to: target.dataset.cell, label: textOf(held) };
    letGo();
    byId("drop").value = `${kind}:${source.dataset.cell}:${sent.to}:${code}`;
    byId("drop").click();
  }

  // Keyboard and clicks

  function neighbour(elements, element, step) {
    const list = [...elements];
    return list.at((list.indexOf(element) + step) % list.length);
  }

  function followArrow(member, step) {
    if (held) {
      aimAt(neighbour(document.querySelectorAll(CELL), target, step));
      target.scrollIntoView({ block: "nearest" });
      announce(`Over ${target.dataset.name}. Enter puts it here.`);
    } else {
      neighbour(member.parentElement.children, member, step).focus();
    }
  }

  document.addEventListener("keydown", (event) => {
    const isUndo = (event.ctrlKey || event.metaKey) && !event.shiftKey && event.key === "z";
    if (event.key === "Escape" || event.key === "Tab") {
      cancel();
    } else if (event.key in ARROWS && event.target.matches(MEMBER) && !event.altKey) {
      event.preventDefault();
      followArrow(event.target, ARROWS[event.key]);
    } else if (isUndo && !event.target.matches("input")) {
      event.preventDefault();
      byId("undo").focus({ preventScroll: true });
      byId("undo").click();
    }
  });

  // Enter and Space on a button arrive here too.
  document.addEventListener("click", (event) => {
    if (dragJustEnded || isBusy()) {
      return;
    }
    const member = event.target.closest(MEMBER);
    const cell = event.target.closest(CELL);
    if (held && member === held) {
      drop();
    } else if (held && cell && cell !== held.closest(CELL) && !event.target.matches("input")) {
      aimAt(cell);
      drop();
    } else if (member) {
      pickUp(member);
    } else {
      cancel();
    }
  });

  // Each list is one stop for Tab, or a large plant would have hundreds.
  function makeTabStop(member) {
    for (const other of member.parentElement.children) {
      other.tabIndex = other === member ? 0 : -1;
    }
  }

  document.addEventListener("focusin", (event) => {
    if (event.target.matches(MEMBER)) {
      makeTabStop(event.target);
    }
  });

  // Dragging. A finger that scrolls cancels it, so on a touch screen two taps make the move.

  function followPointer() {
    if (!ghost) {
      return;
    }
    if (press.y < SCROLL_EDGE_PIXELS) {
      scrollBy(0, -SCROLL_STEP_PIXELS);
    } else if (press.y > innerHeight - SCROLL_EDGE_PIXELS) {
      scrollBy(0, SCROLL_STEP_PIXELS);
    }
    ghost.style.left = `${press.x}px`;
    ghost.style.top = `${press.y}px`;
    aimAt(cellAt(press.x, press.y));
    requestAnimationFrame(followPointer);
  }

  function cellAt(x, y) {
    return document.elementFromPoint(x, y)?.closest(CELL) ?? null;
  }

  function startDrag(member) {
    pickUp(member);
    ghost = document.createElement("div");
    ghost.className = "dragged";
    ghost.textContent = textOf(member);
    ghost.setAttribute("aria-hidden", "true");
    document.body.append(ghost);
    requestAnimationFrame(followPointer);
  }

  document.addEventListener("pointerdown", (event) => {
    const member = event.target.closest(MEMBER);
    if (member && event.button === 0 && !isBusy()) {
      press = { member, x: event.clientX, y: event.clientY };
    }
  });

  document.addEventListener("pointermove", (event) => {
    if (!press) {
      return;
    }
    const { member, x, y } = press;
    if (!ghost && Math.hypot(event.clientX - x, event.clientY - y) >= DRAG_FROM_PIXELS) {
      startDrag(member);
    }
    if (ghost) {
      press = { member, x: event.clientX, y: event.clientY };
    }
  });

  document.addEventListener("pointerup", (event) => {
    if (ghost) {
      // The browser follows this with a click, which must not pick the member up again.
      dragJustEnded = true;
      setTimeout(() => (dragJustEnded = false));
      aimAt(cellAt(event.clientX, event.clientY));
      drop();
    }
    press = null;
  });

  document.addEventListener("pointercancel", cancel);

  // The server's answer

  function focusArrival() {
    const cell = document.querySelector(`#board [data-cell="${sent.to}"]`);
    const members = [...cell.querySelectorAll("[data-kind]")];
    const isIt = ({ dataset }) => dataset.kind === sent.kind && dataset.code === sent.code;
    (members.find(isIt) ?? members.at(-1) ?? byId("search")).focus();
    return `${sent.label} moved to ${cell.dataset.name}.`;
  }

  function reportChange(button) {
    const figures = [...document.querySelectorAll("#draft [data-spoken]")].map(textOf).join(". ");
    if (byId("refusal")) {
      announce("");
    } else if (button.id === "drop") {
      announce(`${focusArrival()} ${figures}`);
    } else {
      announce(`${button.id === "undo" ? "Undone." : "Moved."} ${figures}`);
    }
  }

  function setTabStops() {
    document.querySelectorAll(`${MEMBER}:first-child`).forEach(makeTabStop);
  }

  document.addEventListener("htmx:afterSwap", (event) => {
    const cause = event.detail.requestConfig.elt;
    if (cause.id === "part") {
      return;
    }
    letGo();
    setTabStops();
    if (cause.id === "search") {
      const shown = document.querySelectorAll(`${MEMBER}:not([data-kind=parts])`).length;
      announce(`${shown} shown.`);
    } else {
      reportChange(cause);
    }
  });

  setTabStops();
})();
