// The token, and the changes that need it.

import { messageOf, Refusal, request } from "./api.js";
import { element, find, setText } from "./dom.js";

const dialog = find("#unlock", HTMLDialogElement);
const input = find("#token", HTMLInputElement);
const button = element("#access");

let token = withStorage((storage) => storage.getItem("token")) ?? "";

/**
 * Where a browser forbids storage, the token lasts until the page is reloaded.
 * @template T
 * @param {(storage: Storage) => T} use
 */
function withStorage(use) {
  try {
    return use(sessionStorage);
  } catch {
    return null;
  }
}

/** @param {string} value */
function setToken(value) {
  token = value;
  withStorage((storage) => storage.setItem("token", value));
  document.dispatchEvent(new Event("access"));
}

/**
 * Why nothing can be changed now; empty if it can.
 * @param {Site} site @param {Pack} pack
 */
export function lockOf(site, pack) {
  if (pack.state === "unavailable") {
    return "Unavailable";
  }
  if (!site.writable) {
    return "Read-only: the bridge has no token";
  }
  return token ? "" : "Read-only: unlock at the top of the page";
}

/** @param {Site} site */
export function showAccess(site) {
  button.hidden = site.link !== "live";
  const locked = site.writable ? "Read-only · Unlock" : "Read-only";
  setText(button, site.writable && token ? "Lock" : locked);
  button.onclick = () => (site.writable && token ? setToken("") : dialog.showModal());
  element("#no-token").hidden = site.writable;
  element("#token-field").hidden = !site.writable;
  element("#token-use").hidden = !site.writable;
}

/** @param {HTMLElement} result @param {string} text @param {Tone} tone */
export function report(result, text, tone = "") {
  result.className = `result ${tone}`;
  setText(result, text);
}

/**
 * Asks for a change, and says in `result` how it went.
 * @param {string} pack @param {string} action @param {object} body
 * @param {HTMLElement} result @param {string} success
 * @returns {Promise<boolean>} whether it was made
 */
export async function change(pack, action, body, result, success) {
  report(result, "Sending…");
  try {
    await request(`api/packs/${encodeURIComponent(pack)}/${action}`, {
      method: "POST",
      headers: { "Authorization": `Bearer ${token}`, "Content-Type": "application/json" },
      body: JSON.stringify(body),
    });
    report(result, success, "good");
    return true;
  } catch (error) {
    if (error instanceof Refusal && error.status === 401) {
      report(result, "The token is wrong. Unlock again with the right one.", "danger");
      setToken("");
    } else {
      report(result, `Failed: ${messageOf(error)}`, "danger");
    }
    return false;
  }
}

element("#token-form").addEventListener("submit", () => setToken(input.value.trim()));
element("#token-cancel").addEventListener("click", () => dialog.close());
dialog.addEventListener("close", () => {
  input.value = "";
});
