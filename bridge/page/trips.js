// The levels at which the chip opens a FET.

import { element, rows, setText } from "./dom.js";
import { sentence } from "./format.js";

const trips = [
  ["cell_overvoltage", "Cell overvoltage", "V"],
  ["cell_undervoltage", "Cell undervoltage", "V"],
  ["charge_overcurrent", "Charge overcurrent", "A"],
  ["discharge_overcurrent", "Discharge overcurrent", "A"],
  ["short_circuit_current", "Short circuit", "A"],
  ["charge_min_temperature", "Too cold to charge", "°C"],
  ["charge_max_temperature", "Too hot to charge", "°C"],
  ["discharge_min_temperature", "Too cold to discharge", "°C"],
  ["discharge_max_temperature", "Too hot to discharge", "°C"],
  ["fet_max_temperature", "FETs too hot", "°C"],
];

/** @param {Pack} pack */
export function showTrips(pack) {
  const levels = pack.trips ?? {};
  const inForce = trips.filter(([key]) => key in levels);
  element("#trips").hidden = !pack.trips;
  setText(element("#trips-note"), inForce.length > 0 ? "The chip opens a FET at these" : "None");
  rows("#trip-levels", "#trip-template", inForce.length).forEach((row, index) => {
    const [key, label, unit] = inForce[index];
    const level = String(Number(levels[key].toPrecision(4))).replace("-", "−");
    setText(element("dt", row), label);
    setText(element("dd", row), `${level}\u00a0${unit}`);
  });
  rows("#trip-warnings", "#notice-template", pack.trip_warnings.length).forEach((row, index) => {
    row.className = "notice warning";
    setText(element("span", row), sentence(pack.trip_warnings[index]));
  });
}
