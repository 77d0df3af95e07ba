// Whether all is well, in plain words. The daemon words the alarms and the cuts of a current.

import { element, rows, setText } from "./dom.js";
import { sentence, toneOf } from "./format.js";

/** @typedef {[tone: Tone, headline: string, detail: string]} Message */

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

/** @param {Pack} pack @returns {Message[]} */
function packMessages(pack) {
  /** @type {Message[]} */
  const messages = pack.notices.map(({ pack: name, severity, text, advice }) =>
    [toneOf(severity), pack.bank ? `${name}: ${text}` : text, advice]);
  if (pack.state === "starting") {
    return [["", "Starting.", sentence(pack.problem) || "Waiting for a reading."], ...messages];
  }
  if (pack.state !== "online") {
    return [["danger", "Readings are unavailable.", sentence(pack.problem)], ...messages];
  }
  if (pack.problem) {
    messages.push(["warning", "What cellkeeper has found:", pack.problem]);
  }
  if (pack.inhibitors.length > 0) {
    const causes = pack.inhibitors.map((name) => inhibitors.get(name) ?? name);
    messages.push(["warning", "Balancing is on hold,", `because ${causes.join(" and ")}.`]);
  }
  const isWell = messages.every(([tone]) => tone === "");
  return isWell ? [["good", "All is well.", "There are no alarms."], ...messages] : messages;
}

/** @param {Site} site @param {Pack | undefined} pack @returns {Message[]} */
function messagesOf(site, pack) {
  if (site.link === "connecting") {
    return [["", "Connecting…", ""]];
  }
  if (site.link === "lost") {
    return [["danger", "Readings are unavailable.", "The bridge does not answer. Trying again…"]];
  }
  if (!site.daemon) {
    return [["danger", "Readings are unavailable.", "The service cellkeeperd does not answer."]];
  }
  return pack ? packMessages(pack) : [["warning", "There is no such pack.", ""]];
}

/** @param {Site} site @param {Pack | undefined} pack */
export function showStatus(site, pack) {
  const messages = messagesOf(site, pack);
  rows("#status", "#notice-template", messages.length).forEach((row, index) => {
    const [tone, headline, detail] = messages[index];
    row.className = `notice ${tone}`;
    setText(element("strong", row), headline);
    setText(element("span", row), detail);
  });
}
