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
