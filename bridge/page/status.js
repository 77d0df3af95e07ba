// Whether all is well, in plain words.

import { element, rows, setText } from "./dom.js";
import { cellList } from "./format.js";

/** @typedef {[tone: Tone, headline: string, detail: string]} Notice */

const jointAdvice = "Check its terminals and busbars: a bad joint is a fire risk.";

/** @type {Map<string, [headline: string, detail: string]>} */
const alarms = new Map([
  ["communication", ["The monitor chip does not answer.", "Check its power and its cable."]],
  ["chain-broken", ["The chain of monitor chips is broken.", "Check the cables between them."]],
  ["implausible-reading", ["The readings make no sense.", "Check the wiring and the cell count."]],
  ["wiring", ["A cell's sense wire seems loose.", "Check the taps."]],
  ["thermistor-failed", ["A temperature sensor has failed.", "It is open or shorted."]],
  ["chip-fault", ["The monitor chip reports a fault of its own.", ""]],
  ["permanent-failure", ["The monitor chip has latched a permanent failure.", ""]],
  ["fuse-triggered", ["The pack's fuse has been triggered.", "Check the cells and the fuse."]],
  ["current-reversed", ["The current seems to be measured backwards.", "Check the shunt."]],
  ["chip-unconfigured", ["The monitor chip is not set up.", "cellkeeper may not configure it."]],
  ["cell-low", ["A cell holds less charge than the others.", ""]],
  ["cell-self-discharge", ["A cell is losing charge by itself.", "That can be an internal short."]],
  ["cell-resistance-high", ["A cell's resistance is far above the others'.", jointAdvice]],
  ["cell-resistance-rising", ["A cell's resistance is rising.", jointAdvice]],
  ["bleeder-ineffective", ["Bleeding a cell has no effect.", "Check it with cellctl selftest."]],
  ["cell-overvoltage", ["A cell's voltage is too high.", "Stop charging."]],
  ["cell-undervoltage", ["A cell's voltage is too low.", "Switch the loads off."]],
  ["charge-overcurrent", ["The charging current was too high.", "The chip has tripped."]],
  ["discharge-overcurrent", ["The load drew too much current.", "The chip has tripped."]],
  ["short-circuit", ["There was a short circuit.", "The chip has tripped."]],
  ["overtemperature", ["The cells are too hot.", "The chip has tripped."]],
  ["undertemperature", ["The cells are too cold.", "The chip has tripped."]],
  ["die-overtemperature", ["The monitor chip is too hot.", "It has tripped."]],
]);

const inhibitors = new Map([
  ["no-data", "there are no fresh readings"],
  ["implausible-reading", "the readings make no sense"],
  ["wiring", "a sense wire seems loose"],
  ["thermistor-failed", "a temperature sensor has failed"],
  ["chip-fault", "the chip has a fault"],
  ["chip-unconfigured", "the chip is not set up"],
  ["too-hot", "the cells are too hot"],
  ["too-cold", "the cells are too cold"],
  ["die-too-hot", "the chip is too hot"],
]);

/** @param {Pack} pack @param {string} name @returns {Notice} */
function alarmNotice(pack, name) {
  const [headline, detail] = alarms.get(name) ?? [`Alarm: ${name}.`, ""];
  const cells = {
    "cell-low": pack.low_cells,
    "cell-self-discharge": pack.leaking_cells,
    "cell-resistance-high": pack.high_resistance_cells,
    "cell-resistance-rising": pack.rising_resistance_cells,
    "bleeder-ineffective": pack.ineffective_bleeders,
  }[name];
  return ["danger", headline, cells?.length ? `${detail} Look at ${cellList(cells)}.` : detail];
}

/** A full pack stops its charge every day, which is no news. @param {Pack} pack */
function limitNotices({ limits, bank }) {
  /** @type {Notice[]} */
  const notices = [];
  if (limits?.held) {
    notices.push(["warning", "The last limits are being held.", "They last for the ride-through."]);
  }
  if (limits?.discharge_current === 0) {
    notices.push(["danger", "Discharging is stopped:", `${limits.discharge_reason}.`]);
  }
  if (limits?.charge_current === 0 && !limits.charge_reason.endsWith("a cell is high")) {
    notices.push(["warning", "Charging is stopped:", `${limits.charge_reason}.`]);
  }
  if (bank?.packs_out_of_service.length) {
    notices.push(["warning", "Out of service:", bank.packs_out_of_service.join(", ")]);
  }
  return notices;
}

/** @param {Pack} pack @returns {Notice[]} */
function packNotices(pack) {
  const notices = [...pack.alarms.map((name) => alarmNotice(pack, name)), ...limitNotices(pack)];
  if (pack.state === "starting") {
    return [["", "Starting.", pack.problem || "Waiting for the first reading."], ...notices];
  }
  if (pack.state !== "online") {
    return [["danger", "Readings are unavailable.", pack.problem], ...notices];
  }
  if (pack.problem) {
    notices.push(["warning", "What cellkeeper has found:", pack.problem]);
  }
  if (pack.inhibitors.length > 0) {
    const causes = pack.inhibitors.map((name) => inhibitors.get(name) ?? name);
    notices.push(["warning", "Balancing is on hold,", `because ${causes.join(" and ")}.`]);
  }
  return notices.length > 0 ? notices : [["good", "All is well.", "There are no alarms."]];
}

/** @param {Site} site @param {Pack | undefined} pack @returns {Notice[]} */
function noticesOf(site, pack) {
  if (site.link === "connecting") {
    return [["", "Connecting…", ""]];
  }
  if (site.link === "lost") {
    return [["danger", "Readings are unavailable.", "The bridge does not answer. Trying again…"]];
  }
  if (!site.daemon) {
    return [["danger", "Readings are unavailable.", "The service cellkeeperd does not answer."]];
  }
  return pack ? packNotices(pack) : [["warning", "There is no such pack.", ""]];
}

/** @param {Site} site @param {Pack | undefined} pack */
export function showStatus(site, pack) {
  const notices = noticesOf(site, pack);
  rows("#status", "#notice-template", notices.length).forEach((row, index) => {
    const [tone, headline, detail] = notices[index];
    row.className = `notice ${tone}`;
    setText(element("strong", row), headline);
    setText(element("span", row), detail);
  });
}
