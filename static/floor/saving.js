// Talking to the server. A refusal leaves the page as it is, so that no work is lost.
import { byId } from "./editor.js";

// After a conflict, the other person's version of that record. Saving again overwrites it.
export const laterVersions = new Map();

export function refuse(text) {
  byId("refusal").textContent = text;
  byId("refusal").hidden = !text;
  if (text) {
    byId("refusal").scrollIntoView({ block: "nearest" });
  }
}

// The server's answer, or null after showing why there is none. With a `body` it posts.
export async function ask(address, body) {
  // The cookie's token, because logging in again in another tab outdates the page's.
  const headers = { "X-CSRFToken": document.cookie.match(/(?:^|; )csrftoken=(\w+)/)?.[1] };
  let response;
  try {
    response = await fetch(address, body ? { method: "POST", headers, body } : {});
  } catch {
    refuse("Cellwright cannot be reached. Is it still running? Your changes are still on this page.");
    return null;
  }
  const failure = response.redirected
    ? "You have been logged out. Log in again in another tab, then try again here."
    : `That did not work (error ${response.status}). Your changes are still on this page.`;
  const answer = await response.json().catch(() => ({ refusal: failure }));
  refuse(answer.refusal ?? "");
  if (answer.version) {
    laterVersions.set(answer.record, answer.version);
  }
  return answer.refusal ? null : answer;
}

// Each button with data-send posts `content()` there, and goes on to the page that is answered.
export function setUpSaving(editor, content) {
  let isSending = false;
  let isSaved = false;
  for (const button of document.querySelectorAll("[data-send]")) {
    button.addEventListener("click", async () => {
      if (isSending) {
        return;
      }
      isSending = true;
      const answer = await ask(button.dataset.send, JSON.stringify(content()));
      isSending = isSaved = Boolean(answer);
      if (answer) {
        location.assign(answer.next);
      }
    });
  }
  addEventListener("beforeunload", (event) => {
    if (editor.hasChanges && !isSaved) {
      event.preventDefault();
    }
  });
  // The Back button may bring the page back as it was left.
  addEventListener("pageshow", () => (isSending = isSaved = false));
}
