// The four tiles.

import { element, setBar, setText } from "./dom.js";
import { dash, isKnown, milli, quantity } from "./format.js";

/** @param {string} selector @param {string} text */
function showFigure(selector, text) {
  const figure = element(selector);
  figure.classList.toggle("unknown", text === dash);
  setText(figure, text === dash ? "Unavailable" : text);
}

/**
 * Leaves out what is unknown.
 * @param {string} selector @param {...string} parts
 */
function showNote(selector, ...parts) {
  setText(element(selector), parts.filter((part) => part && !part.includes(dash)).join(" · "));
}

/** @param {Pack} pack */
function lacksCurrent({ state, current }) {
  return state === "online" && !isKnown(current);
}

/** @param {Pack} pack */
function showCharge(pack) {
  showFigure("#charge", quantity(pack.state_of_charge, 0, "%"));
  setBar(element("#charge-bar"), pack.state_of_charge);
  const known = isKnown(pack.state_of_charge);
  element("#charge-track").hidden = !known;
  showNote("#charge-note", `Give or take ${quantity(pack.state_of_charge_uncertainty, 1, "%")}`,
    !known && lacksCurrent(pack) ? "It needs the current" : "");
}

/**
 * At rest is what the daemon calls so.
 * @param {Pack} pack
 */
function flowOf({ current, capacity }) {
  if (!isKnown(current)) {
    return "";
  }
  if (Math.abs(current) < Math.max(0.02, (capacity ?? 0) / 500)) {
    return "At rest";
  }
  return current > 0 ? "Charging" : "Discharging";
}

/** @param {Pack} pack */
function openFetsOf({ charge_fet, discharge_fet }) {
  if (charge_fet === false) {
    return discharge_fet === false ? "FETs\u00a0off" : "charge FET off";
  }
  return discharge_fet === false ? "discharge FET off" : "";
}

/** @param {Pack} pack */
function showPower(pack) {
  const large = isKnown(pack.power) && Math.abs(pack.power) >= 100;
  showFigure("#power", quantity(pack.power, large ? 0 : 1, "W"));
  showNote("#flow", lacksCurrent(pack) ? "No current is measured" : flowOf(pack));
  showNote("#power-note", quantity(pack.voltage, 2, "V"), quantity(pack.current, 2, "A"),
    openFetsOf(pack));
}

/** @param {Pack} pack */
function showSpread(pack) {
  if (pack.bank) {
    const place = (/** @type {Bank["lowest_cell"]} */ { voltage, cell, pack: name }) =>
      `${quantity(voltage, 3, "V")}, ${name} cell\u00a0${cell}`;
    showFigure("#spread", quantity(milli(pack.spread), 0, "mV"));
    showNote("#bleeding", `Lowest ${place(pack.bank.lowest_cell)}`);
    showNote("#spread-note", `Highest ${place(pack.bank.highest_cell)}`);
    return;
  }
  const count = pack.active_cells.length;
  const bleeding = ["No cell bleeding", "1 cell bleeding"][count] ?? `${count} cells bleeding`;
  const voltages = pack.cell_voltages.filter(isKnown);
  const range = `${Math.min(...voltages).toFixed(3)} to ${quantity(Math.max(...voltages), 3, "V")}`;
  showFigure("#spread", quantity(milli(pack.spread), 0, "mV"));
  showNote("#bleeding", pack.state === "online" ? bleeding : "");
  showNote("#spread-note", isKnown(pack.spread) ? range : "");
}

/** @param {Pack} pack */
function showTemperatures({ temperatures, die_temperature, bank, state }) {
  const known = temperatures.filter(isKnown);
  const die = quantity(die_temperature, 1, "°C");
  if (known.length === 0 || state !== "online") {
    showFigure("#temperature", die);
    showNote("#sensors", isKnown(die_temperature) ? "In the chip" : "");
    showNote("#die-temperature");
    return;
  }
  const each = temperatures.map((value) => (isKnown(value) ? quantity(value, 1, "°C") : "failed"));
  showFigure("#temperature", quantity(Math.max(...known), 1, "°C"));
  const coldest = quantity(Math.min(...known), 1, "°C");
  const isLong = each.length > 4;
  const all = isLong ? `${known.length}; the coldest is ${coldest}` : each.join(", ");
  const failed = each.length - known.length;
  const others = bank ? `The coldest is ${coldest}` : `Warmest of ${all}`;
  showNote("#sensors", each.length > 1 ? others : "At the cells",
    isLong && failed > 0 ? `${failed} failed` : "");
  showNote("#die-temperature", `Chip ${die}`);
}

/** @param {Pack} pack */
export function showOverview(pack) {
  showCharge(pack);
  showPower(pack);
  showSpread(pack);
  showTemperatures(pack);
}
