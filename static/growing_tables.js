// A table of inputs marked data-grows always ends in a blank row.

document.addEventListener("input", (event) => {
  const row = event.target.closest("[data-grows] tbody tr");
  if (!row || row.nextElementSibling) {
    return;
  }
  const blankRow = row.cloneNode(true);
  for (const input of blankRow.querySelectorAll("input")) {
    input.value = "";
  }
  for (const errors of blankRow.querySelectorAll(".errorlist")) {
    errors.remove();
  }
  row.after(blankRow);
});

// Enter goes on to the next row, where it would otherwise save half a routing.
document.addEventListener("keydown", (event) => {
  const row = event.target.closest("[data-grows] tbody tr");
  if (!row || event.key !== "Enter") {
    return;
  }
  event.preventDefault();
  row.nextElementSibling?.querySelector("input").focus();
});
