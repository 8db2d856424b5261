// Small behaviours that pages ask for with data attributes.

// A table of inputs marked data-grows always ends in a blank row.
document.addEventListener("input", (event) => {
  const row = event.target.closest("[data-grows] tbody tr");
  if (!row || row.nextElementSibling) return;
  const blank = row.cloneNode(true);
  blank.querySelectorAll("input").forEach((input) => (input.value = ""));
  blank.querySelectorAll(".errorlist").forEach((errors) => errors.remove());
  row.after(blank);
});

// Enter in such a table goes on to the next row, where it would otherwise save half a routing.
document.addEventListener("keydown", (event) => {
  const row = event.target.closest("[data-grows] tbody tr");
  if (!row || event.key !== "Enter") return;
  event.preventDefault();
  row.nextElementSibling?.querySelector("input").focus();
});

document.addEventListener("submit", (event) => {
  const question = event.submitter?.dataset.confirm;
  if (question && !confirm(question)) event.preventDefault();
});

document.addEventListener("click", (event) => {
  if (event.target.closest("[data-print]")) print();
});

addEventListener("beforeprint", () => {
  document.querySelectorAll("details[data-prints]").forEach((details) => (details.open = true));
});

// A grid marked data-saves-changes posts each input as it changes, and marks those that are refused.
let lastSave = Promise.resolve();
document.addEventListener("change", ({ target }) => {
  const grid = target.closest("[data-saves-changes]");
  if (!grid) return;
  const status = document.getElementById("grid-status");
  const body = new URLSearchParams({ entry: target.name, value: target.value });
  const headers = JSON.parse(document.body.getAttribute("hx-headers"));
  lastSave = lastSave.then(async () => {
    const loaded = target.defaultValue ?? target.querySelector("[selected]")?.value ?? "";
    body.set("was", target.dataset.was ?? loaded);
    const response = await fetch(grid.dataset.savesChanges, { method: "POST", body, headers }).catch(() => null);
    const answer = await response?.json().catch(() => null);
    if (answer?.now !== undefined) target.value = target.dataset.was = answer.now;
    if (answer?.reload) location.reload();
    target.setAttribute("aria-invalid", !answer?.saved);
    status.className = answer?.saved ? "muted" : "worse";
    status.textContent = answer?.message ?? "That was not saved. Reload the page and try again.";
  });
});

// A form with a data-progress element shows how far the server has got, if that takes a while.
let watching;
document.addEventListener("submit", ({ target }) => {
  const box = target.querySelector("[data-progress]");
  if (!box) return;
  watching ??= setInterval(async () => {
    box.hidden = false;
    const answer = await fetch(box.dataset.progress).then((r) => r.json()).catch(() => null);
    if (answer?.message) box.firstChild.textContent = answer.message;
  }, 700);
});
addEventListener("pagehide", () => {
  watching = clearInterval(watching);
  document.querySelectorAll("[data-progress]").forEach((box) => (box.hidden = true));
});

// Files over the limit are refused before they are sent.
document.addEventListener("change", ({ target }) => {
  const most = target.dataset.mostMegabytes;
  if (!most) return;
  const megabytes = [...target.files].reduce((sum, file) => sum + file.size, 0) / 2 ** 20;
  const refusal = `The files hold ${megabytes.toFixed(1)} MB, and the limit is ${most} MB.`;
  target.setCustomValidity(megabytes > most ? refusal : "");
  target.reportValidity();
});

// htmx shows nothing when a request fails.
document.addEventListener("htmx:afterRequest", ({ detail }) => {
  const trouble = document.getElementById("trouble");
  trouble.hidden = !detail.failed;
  trouble.textContent = `That did not work (error ${detail.xhr.status}). Reload the page and try again.`;
});
document.addEventListener("htmx:sendError", () => {
  const trouble = document.getElementById("trouble");
  trouble.hidden = false;
  trouble.textContent = "Cellwright cannot be reached. Is it still running?";
});
