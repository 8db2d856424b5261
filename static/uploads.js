// Forms that send files: the limit on their size, and how far the server has got with them.
(() => {
  const MEGABYTE = 1024 * 1024;
  // A quick import is over before the first look, and shows no progress at all.
  const MILLISECONDS_BETWEEN_LOOKS = 700;
  let progressTimer;

  // Files over an input's data-most-megabytes are refused before they are sent.
  document.addEventListener("change", (event) => {
    const input = event.target;
    const limit = input.dataset.mostMegabytes;
    if (!limit) {
      return;
    }
    let megabytes = 0;
    for (const file of input.files) {
      megabytes += file.size / MEGABYTE;
    }
    const refusal = `The files hold ${megabytes.toFixed(1)} MB, and the limit is ${limit} MB.`;
    input.setCustomValidity(megabytes > limit ? refusal : "");
    input.reportValidity();
  });

  // Not in a subfolder, not hidden, and not the lock that Excel keeps beside an open workbook.
  function isSpreadsheetAtTop(file, suffixes) {
    const name = file.name.toLowerCase();
    const isAtTop = file.webkitRelativePath.split("/").length === 2;
    const isHidden = name.startsWith(".") || name.startsWith("~$");
    return isAtTop && !isHidden && suffixes.some((suffix) => name.endsWith(suffix));
  }

  // A folder's spreadsheets go into the files' input. Its name, which browsers drop, goes beside them.
  function takeFolder(chooser) {
    const { files, folder } = chooser.form.elements;
    const suffixes = chooser.dataset.suffixes.split(",");
    const wanted = new DataTransfer();
    for (const file of chooser.files) {
      if (isSpreadsheetAtTop(file, suffixes)) {
        wanted.items.add(file);
      }
    }
    const name = chooser.files[0]?.webkitRelativePath.split("/")[0] ?? "";
    files.files = wanted.files;
    files.dispatchEvent(new Event("change", { bubbles: true }));
    folder.value = name;
  }

  document.addEventListener("change", (event) => {
    const input = event.target;
    if (input.webkitdirectory) {
      takeFolder(input);
    } else if (input.name === "files" && input.form.elements.folder) {
      input.form.elements.folder.value = "";
    }
  });

  async function showProgress(notice) {
    notice.hidden = false;
    try {
      const response = await fetch(notice.dataset.progress);
      const answer = await response.json();
      if (answer.message) {
        notice.querySelector("span").textContent = answer.message;
      }
    } catch {
      // The last message stays until the next look.
    }
  }

  document.addEventListener("submit", (event) => {
    const notice = event.target.querySelector("[data-progress]");
    if (notice && progressTimer === undefined) {
      progressTimer = setInterval(() => showProgress(notice), MILLISECONDS_BETWEEN_LOOKS);
    }
  });

  // The browser's Back button brings the page back as it was left.
  addEventListener("pagehide", () => {
    clearInterval(progressTimer);
    progressTimer = undefined;
    for (const notice of document.querySelectorAll("[data-progress]")) {
      notice.hidden = true;
    }
  });
})();
