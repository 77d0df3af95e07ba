// The four tiles.

import { element, setBar, setText } from "./dom.js";
import { dash, duration, energy, isKnown, milli, quantity } from "./format.js";
import { marked } from "./marks.js";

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
function timeLeftOf({ time_to_empty, time_to_full }) {
  if (isKnown(time_to_empty)) {
    return `Empty in ${duration(time_to_empty)}`;
  }
  return isKnown(time_to_full) ? `Full in ${duration(time_to_full)}` : "";
}

/** @param {Pack} pack */
function showCharge(pack) {
  showFigure("#charge", quantity(pack.state_of_charge, 0, "%"));
  setBar(element("#charge-bar"), pack.state_of_charge);
  element("#charge-track").hidden = !isKnown(pack.state_of_charge);
  showNote("#time-left", timeLeftOf(pack));
  showNote("#charge-note", `Give or take ${quantity(pack.state_of_charge_uncertainty, 1, "%")}`);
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
  const voltage = quantity(pack.voltage, 2, "V");
  setText(element("#power-title"), pack.measures_current ? "Power" : "Voltage");
  if (pack.measures_current) {
    const large = isKnown(pack.power) && Math.abs(pack.power) >= 100;
    showFigure("#power", quantity(pack.power, large ? 0 : 1, "W"));
    showNote("#flow", flowOf(pack), openFetsOf(pack));
    showNote("#power-note", voltage, quantity(pack.current, 2, "A"));
  } else {
    showFigure("#power", voltage);
    showNote("#flow", "No current is measured");
    showNote("#power-note");
  }
  showNote("#today",
    `Today ${energy(pack.energy_in_today)} in, ${energy(pack.energy_out_today)} out`);
}

/** @param {Pack} pack */
function showSpread(pack) {
  const place = (/** @type {Extreme} */ { voltage, cell, pack: name }) =>
    `${quantity(voltage, 3, "V")}, ${pack.bank ? `${name} ` : ""}cell\u00a0${cell}`;
  const count = pack.active_cells.length;
  const bleeding = ["No cell bleeding", "1 cell bleeding"][count] ?? `${count} cells bleeding`;
  showFigure("#spread", quantity(milli(pack.spread), 0, "mV"));
  showNote("#bleeding", pack.state === "online" && !pack.bank ? bleeding : "");
  showNote("#lowest", `Lowest ${place(pack.lowest_cell)}`);
  showNote("#highest", `Highest ${place(pack.highest_cell)}`);
}

/** @param {Pack} pack @param {number[]} known */
function sensorsOf({ temperatures, bank }, known) {
  const mostListed = 4;
  const coldest = quantity(Math.min(...known), 1, "°C");
  if (bank) {
    return `The coldest is ${coldest}`;
  }
  if (temperatures.length > mostListed) {
    return `Warmest of ${known.length}; the coldest is ${coldest}`;
  }
  const each = temperatures.map((value) => (isKnown(value) ? quantity(value, 1, "°C") : "failed"));
  return each.length > 1 ? `Warmest of ${each.join(", ")}` : "At the cells";
}

/** @param {Pack} pack */
function showTemperatures(pack) {
  const known = pack.state === "online" ? pack.temperatures.filter(isKnown) : [];
  const die = quantity(pack.die_temperature, 1, "°C");
  if (known.length > 0) {
    showFigure("#temperature", quantity(Math.max(...known), 1, "°C"));
    showNote("#sensors", sensorsOf(pack, known));
    showNote("#die-temperature", `Chip ${die}`);
  } else {
    showFigure("#temperature", die);
    showNote("#sensors", isKnown(pack.die_temperature) ? "In the chip" : "");
    showNote("#die-temperature");
  }
  const mostNamed = 3;
  const named = pack.bank ? [] : [...marked(pack, "sensors")].slice(0, mostNamed);
  showNote("#marked-sensors", ...named.map((sensor) => {
    const reading = pack.temperatures[sensor - 1];
    return `Sensor\u00a0${sensor}: ${isKnown(reading) ? quantity(reading, 1, "°C") : "no reading"}`;
  }));
}

/** @param {Pack} pack */
export function showOverview(pack) {
  showCharge(pack);
  showPower(pack);
  showSpread(pack);
  showTemperatures(pack);
}
