// What any page may ask for with a data attribute, and the notice of a request that failed.

// A button with data-confirm asks that question before its form is sent.
document.addEventListener("submit", (event) => {
  const question = event.submitter?.dataset.confirm;
  if (question && !confirm(question)) {
    event.preventDefault();
  }
});

document.addEventListener("click", (event) => {
  if (event.target.closest("[data-print]")) {
    print();
  }
});

// What is folded away would be missing on paper.
addEventListener("beforeprint", () => {
  for (const details of document.querySelectorAll("details[data-prints]")) {
    details.open = true;
  }
});

// htmx shows nothing when a request fails.
document.addEventListener("htmx:afterRequest", (event) => {
  const trouble = document.getElementById("trouble");
  const status = event.detail.xhr.status;
  trouble.hidden = !event.detail.failed;
  trouble.textContent = `That did not work (error ${status}). Reload the page and try again.`;
});

document.addEventListener("htmx:sendError", () => {
  const trouble = document.getElementById("trouble");
  trouble.hidden = false;
  trouble.textContent = "Cellwright cannot be reached. Is it still running?";
});
