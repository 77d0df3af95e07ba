// Fetches the history of the pack on show, and keeps it fresh.

import { messageOf, request } from "./api.js";
import { canDraw, drawCharts } from "./charts.js";
import { element, find, setText } from "./dom.js";
import { isKnown } from "./format.js";

const refreshMs = 60000;

let packName = "";
let wasOnline = false;
let latestRequest = 0;

/**
 * Shows the charts, or a note in their place.
 * @param {string} note
 */
function showNote(note) {
  setText(element("#history-note"), note);
  element("#charts").hidden = note !== "";
}

/** @param {PackHistory} history @param {string} span */
function show(history, span) {
  if (history.spread.some(isKnown)) {
    showNote("");
    drawCharts(history, span);
  } else {
    showNote("Nothing has been recorded in this span yet.");
  }
}

async function refresh() {
  if (!packName || document.hidden) {
    return;
  }
  const span = find("#spans :checked", HTMLInputElement).value;
  const query = new URLSearchParams({ pack: packName, span });
  find("#export", HTMLAnchorElement).href = `api/history.csv?${query}`;
  if (!canDraw()) {
    showNote("The charts need Chart.js. Install the package libjs-chart.js, then reload.");
    return;
  }
  const thisRequest = ++latestRequest;
  try {
    const history = await (await request(`api/history?${query}`)).json();
    if (thisRequest === latestRequest) {
      show(history, span);
    }
  } catch (error) {
    if (thisRequest === latestRequest) {
      showNote(`The history is unavailable: ${messageOf(error)}`);
    }
  }
}

/** @param {Pack} pack */
export function showHistory(pack) {
  const online = pack.state === "online";
  const isOther = pack.name !== packName;
  if (isOther) {
    packName = pack.name;
    showNote("Loading…");
  }
  if (isOther || (online && !wasOnline)) {
    refresh();
  }
  wasOnline = online;
}

element("#spans").addEventListener("change", refresh);
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", refresh);
setInterval(refresh, refreshMs);
