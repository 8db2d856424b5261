// A grid marked data-saves-changes posts each input as it changes, and marks those that are refused.
(() => {
  // Saves take turns, so that each knows what the one before it stored.
  let lastSave = Promise.resolve();

  // The server refuses a change if it no longer holds this value.
  function lastKnownValue(input) {
    const valueAtLoad = input.defaultValue ?? input.querySelector("[selected]")?.value ?? "";
    return input.dataset.was ?? valueAtLoad;
  }

  async function post(address, fields) {
    const headers = JSON.parse(document.body.getAttribute("hx-headers"));
    const body = new URLSearchParams(fields);
    try {
      const response = await fetch(address, { method: "POST", body, headers });
      return await response.json();
    } catch {
      return {};
    }
  }

  async function save(address, input, value) {
    const answer = await post(address, { entry: input.name, value, was: lastKnownValue(input) });
    if (answer.now !== undefined) {
      input.value = answer.now;
      input.dataset.was = answer.now;
    }
    if (answer.reload) {
      location.reload();
    }
    input.setAttribute("aria-invalid", !answer.saved);
    const status = document.getElementById("grid-status");
    status.className = answer.saved ? "muted" : "worse";
    status.textContent = answer.message ?? "That was not saved. Reload the page and try again.";
  }

  document.addEventListener("change", (event) => {
    const input = event.target;
    const grid = input.closest("[data-saves-changes]");
    if (grid) {
      const value = input.value;
      lastSave = lastSave.then(() => save(grid.dataset.savesChanges, input, value));
    }
  });
})();
