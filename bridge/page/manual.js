// Bleeds chosen cells for a set time.

import { change, report } from "./access.js";
import { element, find, rows, setText } from "./dom.js";
import { cellList, duration, isKnown } from "./format.js";

const form = find("#manual", HTMLFormElement);
const result = element("#manual-result");
const state = element("#manual-state");
const invitation = state.textContent ?? "";

let packName = "";

/** @param {Pack} pack */
function requestOf({ requested_cells, remaining_time }) {
  const left = remaining_time[requested_cells[0] - 1];
  const end = isKnown(left) ? `, with ${duration(left)} left` : "";
  return `A request for ${cellList(requested_cells)} is in force${end}.`;
}

/** @param {Pack} pack @param {string} lock */
export function showManual(pack, lock) {
  if (pack.name !== packName) {
    packName = pack.name;
    form.reset();
    report(result, "");
  }
  form.hidden = !pack.can_balance;
  rows("#manual-cells", "#choice-template", pack.cell_count).forEach((row, index) => {
    find("input", HTMLInputElement, row).value = String(index + 1);
    setText(element("span", row), String(index + 1));
  });
  const requested = pack.requested_cells.length > 0;
  setText(state, requested ? requestOf(pack) : invitation);
  setText(element("#manual-lock"), lock);
  find("#manual-fields", HTMLFieldSetElement).disabled = lock !== "";
  find("#manual-stop", HTMLButtonElement).disabled = !requested;
}

form.addEventListener("submit", (event) => {
  event.preventDefault();
  const cells = [...element("#manual-cells").querySelectorAll("input")]
    .filter((box) => box.checked)
    .map((box) => Number(box.value));
  const seconds = 60 * find("#minutes", HTMLInputElement).valueAsNumber;
  if (cells.length === 0) {
    report(result, "Choose at least one cell.", "danger");
  } else {
    change(packName, "balance", { cells, seconds }, result, "Started.");
  }
});

element("#manual-stop").addEventListener("click", () =>
  change(packName, "stop", {}, result, "Stopped. The policy is in charge again."));
