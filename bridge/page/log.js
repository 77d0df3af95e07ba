// Past alarms and cuts of a current, newest first.

import { messageOf, request } from "./api.js";
import { element, rows, setText } from "./dom.js";
import { dateText, duration, isKnown, toneOf } from "./format.js";

const refreshMs = 60000;

/** @type {Pack | undefined} */
let shown;
let latestRequest = 0;

/** @param {LogEvent} event */
function timeOf({ began, ended, count }) {
  const start = dateText(began, { dateStyle: "medium", timeStyle: "short" });
  const times = count > 1 ? `, ${count} times` : "";
  if (!isKnown(ended)) {
    return `${start}${times}, still in force`;
  }
  const length = `${count > 1 ? " in" : ", for"} ${duration(ended - began)}`;
  return `${start}${times}${ended > began ? length : ""}`;
}

/** @param {LogEvent[]} events @param {string} noteIfNone */
function showEvents(events, noteIfNone) {
  setText(element("#log-note"), events.length > 0 ? "" : noteIfNone);
  rows("#log", "#event-template", events.length).forEach((row, index) => {
    const event = events[events.length - 1 - index];
    row.className = toneOf(event.severity);
    setText(element(".when", row), timeOf(event));
    setText(element("strong", row), shown?.bank ? `${event.pack}: ${event.text}` : event.text);
    setText(element(".detail", row), event.detail);
  });
}

async function refresh() {
  if (!shown || document.hidden) {
    return;
  }
  const thisRequest = ++latestRequest;
  const [events, note] = await request(`api/log?${new URLSearchParams({ pack: shown.name })}`)
    .then((response) => response.json())
    .then((log) => [log.events, "No alarm and no cut of a current has been logged."])
    .catch((error) => [[], `The log is unavailable: ${messageOf(error)}`]);
  if (thisRequest === latestRequest) {
    showEvents(events, note);
  }
}

/**
 * The log changes together with these.
 * @param {Pack} pack
 */
function newsOf({ name, state, notices }) {
  return JSON.stringify([name, state, notices]);
}

/** @param {Pack} pack */
export function showLog(pack) {
  const hasNews = !shown || newsOf(shown) !== newsOf(pack);
  shown = pack;
  if (hasNews) {
    refresh();
  }
}

setInterval(refresh, refreshMs);
